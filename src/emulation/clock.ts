import { setImmediate } from 'node:timers/promises';

/** Node's timers count whole milliseconds, so the last of a wait is spent in naps. */
const TIMER_MARGIN_MS = 1;
/** A nap blocks the thread's sockets, so this is also the longest that a message waits to be noticed. */
const NAP_MS = 0.1;
const neverSet = new Int32Array(new SharedArrayBuffer(4));

/** One thread's wall clock, in ticks since that thread started it. No two such clocks may be compared. */
export class WallClock {
  private readonly ticksPerMs: number;
  private origin = Number.NaN;
  private woken = false;
  private interrupt = (): void => {};

  constructor(ticksPerSecond: number) {
    this.ticksPerMs = ticksPerSecond / 1000;
  }

  /** Only the first call counts. */
  start(): void {
    if (Number.isNaN(this.origin)) this.origin = performance.now();
  }

  now(): number {
    return Math.floor((performance.now() - this.origin) * this.ticksPerMs);
  }

  /** Asks for a turn as soon as the input at hand has been read. */
  wake(): void {
    this.woken = true;
    this.interrupt();
  }

  /** Calls `turn` again at each time that it returns, and when woken, until it returns null. */
  async run(turn: (now: number) => number | null): Promise<void> {
    this.start();
    for (let due = turn(this.now()); due !== null; due = turn(this.now())) {
      this.woken = false;
      await this.sleepUntil(due);
    }
  }

  private async sleepUntil(due: number): Promise<void> {
    for (;;) {
      // Input is read here, and what was sent leaves, even when the clock is behind.
      await setImmediate();
      const left = (due - this.now()) / this.ticksPerMs;
      if (this.woken || left <= 0) return;
      if (left < TIMER_MARGIN_MS + 1) Atomics.wait(neverSet, 0, 0, Math.min(left, NAP_MS));
      else await this.sleep(Math.min(1000, Math.floor(left - TIMER_MARGIN_MS)));
    }
  }

  private async sleep(ms: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((wake) => {
      timer = setTimeout(wake, ms);
      this.interrupt = wake;
    });
    clearTimeout(timer);
    this.interrupt = () => {};
  }
}
