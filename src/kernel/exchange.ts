/** How the partitions of the vector engine reach each other. Threads and hosts both implement it. */
export interface Exchange {
  /**
   * Gives what each partition passed, by partition and this one included. All call it the same number of times.
   * `bytes` may have any length, and is valid until the answer is given. The answer is valid until the next call.
   */
  share(bytes: Uint8Array): Uint8Array[] | Promise<Uint8Array[]>;
}
