import type { Comparison } from '../comparison.js';
import { Display, find, setSlider } from './display.js';
import { Faults } from './faults.js';
import type { Yield } from './live-run.js';
import { type Modules, Playback } from './playback.js';

/** The simulation gives the browser a turn after this long. */
const SLICE_MS = 12;
/** A message is on the screen for at least this many seconds. */
const LEAST_FLIGHT = 0.3;
/** With reduced motion the picture changes this seldom, in seconds. */
const CALM_FRAME = 1;

const SUPERSEDED = new Error('The runs have started anew.');
const calm = matchMedia('(prefers-reduced-motion: reduce)');
const nextFrame = (): Promise<number> => new Promise(requestAnimationFrame);

/** Moves a playback along with the wall clock. Only its loop touches the runs; controls leave it their wishes. */
export class Player {
  readonly display: Display;
  playback: Playback;
  private paused = false;
  /** Doublings of the comparison's own speed. */
  private doublings = 0;
  private replayTo: number | null = null;
  private steps = 0;
  private failed = false;

  constructor(
    first: Comparison,
    private readonly modules: Modules,
  ) {
    this.display = new Display(modules);
    this.playback = new Playback(first, modules);
    this.setPaused(calm.matches);
    this.show(first);
  }

  /** Simulated seconds in a second. */
  private get speed(): number {
    return this.playback.comparison.speed * this.playback.unit * 2 ** this.doublings;
  }

  show(comparison: Comparison): void {
    this.playback = new Playback(comparison, this.modules);
    this.setSpeed(0);
    this.restart();
  }

  restart(): void {
    this.playback.faults = new Faults();
    this.replayTo = this.playback.opening;
    this.display.say('');
  }

  setSpeed(doublings: number): void {
    this.doublings = doublings;
    setSlider('speed', doublings, `${Number(this.speed.toPrecision(2))} × real time`);
  }

  setPaused(paused = !this.paused): void {
    this.paused = paused;
    find('#pause').textContent = paused ? 'Play' : 'Pause';
  }

  step(): void {
    this.setPaused(true);
    this.steps++;
  }

  /** Slows, kills or restores a server on both sides, from now on. */
  cycle(server: number): void {
    const { playback } = this;
    if (playback.ended) return;
    const at = Number(Math.max(0, playback.time - playback.runs[0].model.scenario.warmup).toPrecision(6));
    this.display.say(`Server ${server} is ${playback.faults.cycle(server, at)}.`);
    this.replayTo ??= playback.runs[0].model.scenario.warmup + at + playback.unit * 1e-6;
  }

  draw(everything = false): void {
    this.display.showState(this.playback, calm.matches ? 0 : LEAST_FLIGHT * this.speed, everything);
  }

  async run(): Promise<never> {
    for (let last = await nextFrame(); ; ) {
      const now = await nextFrame();
      const elapsed = (now - last) / 1000;
      if (calm.matches && elapsed < CALM_FRAME && this.replayTo === null && this.steps === 0) continue;
      last = now;
      try {
        // A tab that was hidden, or a run that is slow, does not race to catch up.
        await this.turn(Math.min(elapsed, calm.matches ? CALM_FRAME : 0.1));
      } catch (error) {
        if (error === SUPERSEDED) continue;
        this.failed = true;
        this.display.showProblem(error);
      }
    }
  }

  private async turn(elapsed: number): Promise<void> {
    const { playback, replayTo, steps } = this;
    let yieldAt = performance.now() + SLICE_MS;
    const pause: Yield = () => {
      if (performance.now() < yieldAt) return undefined;
      if (playback !== this.playback) throw SUPERSEDED;
      return new Promise((resolve) => setTimeout(resolve)).then(() => {
        yieldAt = performance.now() + 4 * SLICE_MS;
      });
    };
    this.replayTo = null;
    this.steps = 0;
    if (replayTo !== null) {
      document.body.ariaBusy = 'true';
      find('#clock').textContent = 'Warming up…';
      await playback.replay(replayTo, pause).finally(() => {
        document.body.removeAttribute('aria-busy');
        if (playback.runs.length > 0) this.display.showSettings(playback);
        this.draw();
      });
      this.failed = false;
      this.display.showProblem(null);
    } else if (this.failed || playback.ended || (this.paused && steps === 0)) return;
    else await playback.advance(this.speed * (steps > 0 ? steps / 10 : elapsed), pause);
    if (playback.ended)
      this.display.say(
        `The runs have ended. Their fingerprints are ${playback.runs.map((run) => run.fingerprint).join(' and ')}.`,
      );
    this.draw();
  }
}
