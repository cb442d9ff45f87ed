import { loadPolicy } from '../dispatcher/load-policy.js';
import type { Policy, PolicyDefinition } from '../dispatcher/policy.js';
import { PolicyError } from '../errors.js';
import type { Model } from '../scenario/model.js';
import type { Pulse } from './pulse.js';

export const POLL_MS = 100;
/** One call of a user's policy that takes this long is taken to be stuck. */
const STUCK_SECONDS = 10;

/** Each handler has a closure of its own, so that V8 can inline the policy's code through it. */
function watch(policy: Policy, pulse: Pulse): Policy {
  // The dispatcher tells the user what is missing.
  if (typeof policy?.onJob !== 'function') return policy;
  const handlers: Required<Policy> = {
    onJob(job) {
      pulse.enter();
      policy.onJob(job);
      pulse.leave();
    },
    onReplies(job, replies) {
      pulse.enter();
      policy.onReplies?.(job, replies);
      pulse.leave();
    },
    onIdle(server) {
      pulse.enter();
      policy.onIdle?.(server);
      pulse.leave();
    },
    onDone(server, elapsed) {
      pulse.enter();
      policy.onDone?.(server, elapsed);
      pulse.leave();
    },
    onReport(server, length, recentTime) {
      pulse.enter();
      policy.onReport?.(server, length, recentTime);
      pulse.leave();
    },
    onTimer(tag) {
      pulse.enter();
      policy.onTimer?.(tag);
      pulse.leave();
    },
  };
  const present = Object.entries(handlers).filter(([name]) => policy[name as keyof Policy]);
  return { onJob: handlers.onJob, ...Object.fromEntries(present) };
}

/** The model's policy. A user's tells the pulse of every call, so that a slow run is not mistaken for a stuck one. */
export async function loadWatched(model: Model, pulse: Pulse): Promise<PolicyDefinition> {
  if (model.policy.module === null) return loadPolicy(model);
  pulse.enter();
  const definition = await loadPolicy(model);
  pulse.leave();
  return {
    name: definition.name,
    notices: definition.notices,
    create(dispatcher) {
      pulse.enter();
      const policy = definition.create(dispatcher);
      pulse.leave();
      return watch(policy, pulse);
    },
  };
}

/** Watches one thread from another. It counts polls and not time, so a process that was suspended is not blamed. */
export class Watchdog {
  private beats = 0;
  private silentPolls = 0;

  constructor(
    private readonly model: Model,
    private readonly pulse: Pulse,
  ) {}

  /** Call every `POLL_MS`. Gives an error once the policy is stuck. */
  poll(): PolicyError | null {
    const { beats, inUserCode } = this.pulse;
    this.silentPolls = inUserCode && beats === this.beats ? this.silentPolls + 1 : 0;
    this.beats = beats;
    if (this.silentPolls * POLL_MS <= STUCK_SECONDS * 1000) return null;
    return new PolicyError(
      `Policy ${this.model.scenario.policy} stalled the clock: a call of it has not returned for ${STUCK_SECONDS} s.`,
    );
  }
}
