/** In bytes. The first takes a quarter of a second at 1 Mbit/s. */
const WINDOW = { first: 32 * 1024, least: 4 * 1024 };
/** How long bytes may wait in queues on their way. Heartbeats wait behind them. */
const QUEUED_MS = { short: 100, long: 250 };

/** How many bytes a channel may have under way. It doubles or halves in a round trip, to keep the link's queue short. */
export class CongestionWindow {
  bytes: number;
  private quickestMs = Infinity;

  constructor(private readonly most: number) {
    this.bytes = Math.min(most, WINDOW.first);
  }

  /** `confirmed` bytes of the `inFlight` have arrived, and the last of them left `ms` ago. */
  adapt(confirmed: number, inFlight: number, ms: number): void {
    this.quickestMs = Math.min(this.quickestMs, ms);
    const queuedMs = ms - this.quickestMs;
    if (queuedMs > QUEUED_MS.long) this.bytes = Math.max(WINDOW.least, this.bytes - confirmed / 2);
    else if (queuedMs < QUEUED_MS.short && 2 * inFlight >= this.bytes) this.bytes += confirmed;
    this.bytes = Math.min(this.bytes, this.most);
  }
}
