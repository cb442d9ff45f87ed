import type { WeightClass } from '../../policies/policy.js';
import type { Random } from '../../random/stream.js';
import type { Shared } from '../setup.js';
import type { Sampling } from './sampling.js';
import { Population, type Weights } from './weights.js';
import type { SamplingRoster } from './whole-roster.js';

/** Why a server is left out. Several may hold at once. */
export const enum Reason {
  Ejected = 1,
  Unhealthy = 2,
  /** The job in hand has been there. */
  Tried = 4,
}

/** After so many draws that had to be rejected, going through all servers is quicker. */
const MOST_REJECTIONS = 64;

/** Whom one dispatcher draws, where that depends on failures, zones or weights. */
export class LimitedRoster implements SamplingRoster {
  readonly classes: WeightClass[];
  private readonly weights: Weights;
  private readonly sampling: Sampling;
  private readonly everywhere: Population;
  private readonly zone: Population;
  /** With fewer servers left than this, all are used. */
  private readonly least: number;
  /** For each server. It is made when the first is left out. */
  private reasons: Uint8Array | null = null;
  /** Servers that are not left out: all, and those in the zone. */
  left: number;
  private leftInZone: number;
  private prefersZone = false;
  /** The most distinct servers that have been asked for at once for the attempt in hand. */
  private needed = 1;

  constructor(
    index: number,
    private readonly random: Random,
    { model, sampling, weights, failover }: Shared,
  ) {
    const { servers, zones = 1 } = model.scenario;
    this.classes = weights.classes;
    this.weights = weights;
    this.sampling = sampling;
    this.everywhere = new Population(weights, 0, 1);
    this.zone = new Population(weights, index % zones, zones);
    this.least = Math.ceil((failover.panicBelow ?? 0) * servers);
    this.left = servers;
    this.leftInZone = this.zone.size;
  }

  /** Call before the policy works on an attempt. */
  turnTo(prefersZone: boolean): void {
    this.prefersZone = prefersZone;
    this.needed = 1;
  }

  isOut(server: number, reason: Reason): boolean {
    return this.reasons !== null && (this.reasons[server] & reason) !== 0;
  }

  setOut(server: number, reason: Reason, out: boolean): void {
    this.reasons ??= new Uint8Array(this.everywhere.size);
    const { reasons } = this;
    const before = reasons[server];
    reasons[server] = out ? before | reason : before & ~reason;
    const change = +(reasons[server] === 0) - +(before === 0);
    this.left += change;
    if (this.isInZone(server)) this.leftInZone += change;
  }

  /** Where too few are left in the zone, the other zones join in. */
  get local(): boolean {
    return this.prefersZone && this.leftInZone >= this.needed && !this.usesAll();
  }

  get size(): number {
    return this.local ? this.leftInZone : this.usesAll() ? this.everywhere.size : this.left;
  }

  has(server: number): boolean {
    if (this.reasons !== null && this.reasons[server] !== 0) return this.usesAll();
    return !this.local || this.isInZone(server);
  }

  weight(server: number): number {
    return this.weights.of(server);
  }

  draw(): number {
    return this.drawBeside(null);
  }

  sample(count: number, first: number): Int32Array {
    const { sampling } = this;
    const sample = sampling.arrayOf(count);
    const taken = sampling.distinct ? sampling.marks() : null;
    if (taken !== null) this.needed = Math.max(this.needed, count);
    for (let i = 0; i < count; i++) {
      sample[i] = i === 0 && first >= 0 ? first : this.drawBeside(taken);
      if (taken !== null) taken[sample[i]] = 1;
    }
    if (taken !== null) for (let i = 0; i < count; i++) taken[sample[i]] = 0;
    return sample;
  }

  private usesAll(): boolean {
    return this.left < this.needed || this.left < this.least;
  }

  private isInZone(server: number): boolean {
    return server % this.zone.step === this.zone.offset;
  }

  private drawBeside(taken: Uint8Array | null): number {
    const population = this.local ? this.zone : this.everywhere;
    for (let draws = 0; draws < MOST_REJECTIONS; draws++) {
      const server = population.draw(this.random);
      if (this.has(server) && (taken === null || taken[server] === 0)) return server;
    }
    let chosen = 0;
    let total = 0;
    for (let server = population.offset; server < this.everywhere.size; server += population.step) {
      if (!this.has(server) || (taken !== null && taken[server] === 1)) continue;
      total += this.weight(server);
      if (this.random.uniform() * total <= this.weight(server)) chosen = server;
    }
    return chosen;
  }
}
