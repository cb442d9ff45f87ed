import { InputError } from '../errors.js';
import { createOf, faultOf, type Shape } from './shape.js';

declare const opaque: unique symbol;

/** A job that waits at its dispatcher. The handle is good until the job is assigned, and is then used again. */
export type Job = { readonly [opaque]: true };

/** A dispatcher's own random stream. A policy that uses no other source of chance gives one answer for one seed. */
export interface RandomStream {
  /** Uniform on 0 … count − 1. */
  below(count: number): number;
  /** Uniform on (0, 1). */
  uniform(): number;
}

/** Servers `first` … `first + count − 1` share a weight. */
export interface WeightClass {
  weight: number;
  first: number;
  count: number;
}

/**
 * The servers that the job in hand should go to. Ejection, health checks and a preferred zone narrow it, and it is
 * never empty. `sample` follows it, so only a policy that names servers by itself needs to ask.
 */
export interface Roster {
  readonly size: number;
  /** Whether it is now limited to the dispatcher's zone. */
  readonly local: boolean;
  /** Of all servers, in their order. */
  readonly classes: readonly WeightClass[];
  has(server: number): boolean;
  /** The server's speed under `weights: speed`, and otherwise 1. */
  weight(server: number): number;
  /** One of its servers, by weight. */
  draw(): number;
}

/** All that a policy can see and do. Servers are numbered from 0, and times are in seconds. */
export interface Dispatcher {
  /** This dispatcher's number, from 0. */
  readonly index: number;
  readonly dispatchers: number;
  readonly servers: number;
  /** The scenario's `choices`. */
  readonly choices: number;
  readonly now: number;
  readonly random: RandomStream;
  readonly roster: Roster;
  /**
   * `count` servers of the roster, drawn as the scenario's `sampling` says. With `first`, the sample starts with that
   * server. The array is valid until the next call.
   */
  sample(count: number, first?: number): Int32Array;
  /** Asks a server for its length on a job's behalf. `onReplies` follows when all the job's probes are answered. */
  probe(job: Job, server: number): void;
  /** Asks a server for its length without holding up any job. The answer goes to `onReport`. */
  poll(server: number): void;
  /** Sends a job to a server. */
  assign(job: Job, server: number): void;
  /** Calls `onTimer(tag)` after `delay`. The tag is a 32-bit integer, such as a server. */
  setTimer(delay: number, tag?: number): void;
}

/** The replies to a job's probes, in the order they came. There is at least one. Valid during `onReplies` only. */
export interface Replies {
  readonly count: number;
  /** Probes sent for this job so far. After a timeout it is more than `count`. */
  readonly asked: number;
  server(reply: number): number;
  /** The server's jobs when the probe reached it, those in service included. */
  length(reply: number): number;
  /** The server with the fewest jobs, or with weights the least (jobs + 1) / weight. Ties are broken at random. */
  shortest(): number;
}

/** One dispatcher's rule and its state. Handlers are synchronous. */
export interface Policy {
  /** A job has arrived, or is to be tried again. Assign it, probe for it, or keep it for a later handler to assign. */
  onJob(job: Job): void;
  /** The job's probes are answered, or have timed out. Assign it or probe again. */
  onReplies?(job: Job, replies: Replies): void;
  /** A server has a core to spare. Needs `notices.idle`. */
  onIdle?(server: number): void;
  /**
   * One of this dispatcher's jobs has finished, failed, passed its deadline or been cancelled. `elapsed` runs from
   * its `onJob` until now. Needs `notices.done`.
   */
  onDone?(server: number, elapsed: number): void;
  /** A server's answer to `poll`, or its report under `notices.reportEvery`. `recentTime` is 0 unless asked for. */
  onReport?(server: number, length: number, recentTime: number): void;
  onTimer?(tag: number): void;
}

export interface PolicyDefinition {
  /** Shown in error messages. */
  name: string;
  /** What servers send without being asked. Each notice is a message, takes time, and is counted. */
  notices?: {
    /** A server that turns idle tells one uniform dispatcher. */
    idle?: boolean;
    /** A server tells a job's dispatcher when the job has finished. */
    done?: boolean;
    /** Every server reports its length to every dispatcher at each multiple of this many seconds. */
    reportEvery?: number;
    /** Answers to `poll` and reports also tell how long the server's recent jobs took that found it at this length. */
    recentTime?: boolean;
  };
  /** Called once for each dispatcher of each replication. Keep all state in here: dispatchers share nothing. */
  create(dispatcher: Dispatcher): Policy;
}

/** A policy that gives a shape in place of handlers. */
export interface ShapedPolicy {
  name: string;
  shape: Shape;
}

function fromShape({ name, shape, ...others }: ShapedPolicy): PolicyDefinition {
  const fault = 'create' in others || 'notices' in others ? 'a shape goes without create and notices' : faultOf(shape);
  if (fault) throw new InputError(`Policy ${name}: ${fault}.`);
  return { name, create: createOf(shape) };
}

// Beside `create`, a field of that name may be the user's own.
function isShaped(policy: Partial<PolicyDefinition & ShapedPolicy>): policy is ShapedPolicy {
  const shape = policy?.shape;
  return typeof shape === 'object' && shape !== null && (policy.create === undefined || 'candidates' in shape);
}

/** Checks a policy and gives it its type. Make the result a module's default export to run it on threads. */
export function definePolicy(policy: PolicyDefinition | ShapedPolicy): PolicyDefinition {
  const definition = isShaped(policy) ? fromShape(policy) : policy;
  if (typeof definition?.name !== 'string' || definition.name === '' || typeof definition.create !== 'function')
    throw new InputError(
      'A policy needs a name and a create function, or a shape: definePolicy({ name, create(dispatcher) {…} }).',
    );
  const { idle, done, recentTime, reportEvery, ...others } = definition.notices ?? {};
  const wrong =
    Object.keys(others).length > 0 ||
    [idle, done, recentTime].some((flag) => flag !== undefined && typeof flag !== 'boolean') ||
    (reportEvery !== undefined && !(Number.isFinite(reportEvery) && reportEvery > 0));
  if (wrong)
    throw new InputError(
      `Policy ${definition.name}: notices may hold idle, done and recentTime (true or false) and reportEvery (seconds above 0).`,
    );
  return definition;
}
