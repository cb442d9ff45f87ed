/** Does a little work that needs nothing from the other partitions, and says whether there was any. */
export type Meanwhile = () => boolean;

/** How the partitions of the vector engine reach each other. Threads and hosts both implement it. */
export interface Exchange {
  /**
   * Gives what each partition passed, by partition and this one included. All call it the same number of times.
   * `bytes` may have any length, and is valid until the answer is given. The answer is valid until the next call.
   * `meanwhile` is called in place of waiting, for as long as it finds work.
   */
  share(bytes: Uint8Array, meanwhile?: Meanwhile): Uint8Array[] | Promise<Uint8Array[]>;
}
