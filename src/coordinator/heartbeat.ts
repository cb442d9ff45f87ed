/** A thread's progress, in memory that it writes and the coordinator reads. A busy thread cannot send it. */
export class Heartbeat {
  private readonly values: Float64Array;

  // The spare bytes keep two threads' heartbeats out of one cache line.
  constructor(readonly buffer = new SharedArrayBuffer(128)) {
    this.values = new Float64Array(buffer);
  }

  beat(share: number): void {
    this.values[0] = share;
    this.values[1]++;
  }

  /** A user's code starts to run. */
  enter(): void {
    this.values[1]++;
    this.values[2] = 1;
  }

  leave(): void {
    this.values[2] = 0;
  }

  get inUserCode(): boolean {
    return this.values[2] === 1;
  }

  get share(): number {
    return this.values[0];
  }

  get beats(): number {
    return this.values[1];
  }
}
