import { readFileSync } from 'node:fs';
import { EngineError } from '../errors.js';
import { ZIGGURAT_EDGE, ZIGGURAT_HEIGHT } from '../random/ziggurat.js';
import { ticksPerSecond } from '../scenario/timeline.js';
import type { HostCandidates } from './candidates.js';
import type { Step, Table } from './protocol.js';
import type { Settings, Setup } from './settings.js';

type Counters =
  'secondProbes' | 'charged' | 'informed' | 'stale' | 'hashA' | 'hashB' | 'fastest' | 'slowest' | 'ownServers';

/** What `assembly/index.ts` exports, and explains. Addresses come as signed numbers. */
export interface Exports extends Record<Counters, { value: number | bigint }> {
  begin(): void;
  advance(limit: number): Step;
  time(): number;
  outgoingStart(): number;
  takeOutgoing(): number;
  placeIncoming(partition: number, bytes: number): number;
  hear(): void;
  arrivedBy(time: number): number;
  measuredBy(time: number): number;
  secondJobsSentBy(time: number): number;
  settle(time: number): void;
  takeCensus(time: number): void;
  unfinished(): number;
  handOverJobs(): void;
}

let compiled: WebAssembly.Module | undefined;

function compile(): WebAssembly.Module {
  if (typeof WebAssembly === 'undefined') throw new EngineError('this Node runs without WebAssembly');
  const bytes = readFileSync(new URL('./engine.wasm', import.meta.url));
  if (!WebAssembly.validate(bytes)) throw new EngineError('this processor has no WebAssembly SIMD');
  return new WebAssembly.Module(bytes);
}

function noMemory(): never {
  throw new EngineError('WebAssembly memory could not be had');
}

/** V8 reserves some 10 GB of addresses for it, which `ulimit -v` may forbid. */
function newMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 16 });
  } catch {
    return noMemory();
  }
}

/** One instance of the module, which serves one partition once. */
export class Instance {
  readonly exports: Exports;
  private readonly memory: WebAssembly.Memory;

  constructor(
    { model }: Setup,
    settings: Settings,
    candidates: HostCandidates | null,
    addToTable: (table: Table, index: number, term: number) => void,
  ) {
    compiled ??= compile();
    const memory = newMemory();
    const { speeds, trace } = model;
    const perSecond = ticksPerSecond(model.meanService);
    const perSize = perSecond * model.sizeFactor;
    const host = {
      exp: Math.exp,
      log: Math.log,
      zigguratEdge: (layer: number) => ZIGGURAT_EDGE[layer],
      zigguratHeight: (layer: number) => ZIGGURAT_HEIGHT[layer],
      classSpeed: (index: number) => speeds[index].speed,
      classStart: (index: number) => speeds[index].first,
      rowTime: (row: number) => Math.round((trace?.times[row] ?? 0) * perSecond),
      rowSize: (row: number) => Math.round((trace?.sizes?.[row] ?? 0) * perSize),
      nameCandidates: (from: number, to: number) =>
        candidates?.name(new Int32Array(memory.buffer, from >>> 0, (to - from) >>> 2)),
      addToTable,
      outOfMemory: noMemory,
    };
    this.memory = memory;
    this.exports = new WebAssembly.Instance(compiled, { env: { memory }, settings, host })
      .exports as unknown as Exports;
    this.exports.begin();
  }

  read(name: Counters): number {
    return Number(this.exports[name].value);
  }

  /** The replies of this window. Valid until the module next runs. */
  takeReplies(): Uint8Array {
    const { exports } = this;
    return new Uint8Array(this.memory.buffer, exports.outgoingStart() >>> 0, exports.takeOutgoing() >>> 0);
  }

  /** Takes what each partition's `takeReplies` gave. */
  hear(replies: Uint8Array[]): void {
    // Making room may move the memory, and with it bytes that an exchange has handed back uncopied.
    const { buffer } = this.memory;
    for (const [partition, bytes] of replies.map((part) => (part.buffer === buffer ? part.slice() : part)).entries()) {
      const address = this.exports.placeIncoming(partition, bytes.length) >>> 0;
      new Uint8Array(this.memory.buffer, address, bytes.length).set(bytes);
    }
    this.exports.hear();
  }
}
