import { loadPolicy } from '../dispatcher/load-policy.js';
import { PolicyError, RunError } from '../errors.js';
import type { Policy, PolicyDefinition } from '../policies/policy.js';
import { type CandidateRule, createOf, type Shape, shapeOf } from '../policies/shape.js';
import type { Model } from '../scenario/model.js';
import type { Heartbeat } from './heartbeat.js';

const POLL_MS = 100;
/** One call of a user's policy that takes this long is taken to be stuck. */
const STUCK_SECONDS = 10;

/** Each handler has a closure of its own, so that V8 can inline the policy's code through it. */
function watch(policy: Policy, heartbeat: Heartbeat): Policy {
  // The dispatcher tells the user what is missing.
  if (typeof policy?.onJob !== 'function') return policy;
  const handlers: Required<Policy> = {
    onJob(job) {
      heartbeat.enter();
      policy.onJob(job);
      heartbeat.leave();
    },
    onReplies(job, replies) {
      heartbeat.enter();
      policy.onReplies?.(job, replies);
      heartbeat.leave();
    },
    onIdle(server) {
      heartbeat.enter();
      policy.onIdle?.(server);
      heartbeat.leave();
    },
    onDone(server, elapsed) {
      heartbeat.enter();
      policy.onDone?.(server, elapsed);
      heartbeat.leave();
    },
    onReport(server, length, recentTime) {
      heartbeat.enter();
      policy.onReport?.(server, length, recentTime);
      heartbeat.leave();
    },
    onFailed(server, cause) {
      heartbeat.enter();
      policy.onFailed?.(server, cause);
      heartbeat.leave();
    },
    onTurn(job, server) {
      heartbeat.enter();
      policy.onTurn?.(job, server);
      heartbeat.leave();
    },
    onTimer(tag) {
      heartbeat.enter();
      policy.onTimer?.(tag);
      heartbeat.leave();
    },
  };
  const present = Object.entries(handlers).filter(([name]) => policy[name as keyof Policy]);
  return { onJob: handlers.onJob, ...Object.fromEntries(present) };
}

function watchShape(shape: Shape, heartbeat: Heartbeat): Shape {
  const rule = shape.candidates;
  if (typeof rule !== 'function') return shape;
  const candidates: CandidateRule = (dispatcher) => {
    heartbeat.enter();
    const fill = rule(dispatcher);
    heartbeat.leave();
    if (typeof fill !== 'function') return fill;
    return (servers) => {
      heartbeat.enter();
      fill(servers);
      heartbeat.leave();
    };
  };
  return { ...shape, candidates };
}

/** The model's policy. A user's tells the heartbeat of every call, so that a slow run is not mistaken for a stuck one. */
export async function loadWatched(model: Model, heartbeat: Heartbeat): Promise<PolicyDefinition> {
  if (model.policy.module === null) return loadPolicy(model);
  heartbeat.enter();
  const definition = await loadPolicy(model);
  heartbeat.leave();
  const shape = shapeOf(definition);
  if (shape) return { ...definition, create: createOf(watchShape(shape, heartbeat)) };
  return {
    name: definition.name,
    notices: definition.notices,
    needs: definition.needs,
    create(dispatcher) {
      heartbeat.enter();
      const policy = definition.create(dispatcher);
      heartbeat.leave();
      return watch(policy, heartbeat);
    },
  };
}

/**
 * Waits for `work`, which other threads do, and rejects if a user's policy is stuck on one of them. It counts polls
 * and not time, so a process that was suspended is not blamed.
 */
export function whileWatched<T>(
  model: Model,
  heartbeats: Heartbeat[],
  work: Promise<T>,
  onProgress?: (share: number) => void,
): Promise<T> {
  const seen = heartbeats.map(() => ({ beats: 0, silentPolls: 0 }));
  const stall = `Policy ${model.scenario.policy} stalled the clock: a call of it has not returned for ${STUCK_SECONDS} s.`;
  let timer: NodeJS.Timeout;
  return new Promise<T>((resolve, reject) => {
    work.then(resolve, reject);
    timer = setInterval(() => {
      onProgress?.(heartbeats[0].share);
      for (const [i, { beats, inUserCode }] of heartbeats.entries()) {
        seen[i] = { beats, silentPolls: inUserCode && beats === seen[i].beats ? seen[i].silentPolls + 1 : 0 };
        if (seen[i].silentPolls * POLL_MS > STUCK_SECONDS * 1000) reject(new PolicyError(stall));
      }
    }, POLL_MS);
  }).finally(() => clearInterval(timer));
}

/** For a thread that ended without an answer. A user's policy is the likely cause, so it is named. */
export function crashError({ policy, scenario }: Model, cause: string): RunError {
  return new RunError(`A thread crashed${policy.module ? ` while it ran policy ${scenario.policy}` : ''}: ${cause}`);
}
