import { PolicyError } from '../errors.js';
import type { Model } from '../scenario/model.js';

/** Blames the policy of this name for what it threw. */
export function policyFailure({ policy, scenario }: Model, name: string, cause: unknown): PolicyError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new PolicyError(`Policy ${policy.module ? `${name} (${scenario.policy})` : name} failed: ${reason}`, {
    cause,
  });
}
