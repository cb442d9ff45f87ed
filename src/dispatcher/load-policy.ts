import { pathToFileURL } from 'node:url';
import { InputError } from '../errors.js';
import type { Model } from '../scenario/model.js';
import { builtInPolicy } from './catalogue.js';
import { definePolicy, type PolicyDefinition } from './policy.js';

function adviceOn(cause: unknown): string {
  // Node keeps the line of a module's syntax error to itself.
  if (cause instanceof SyntaxError) return '. Run node --check on the file to see the line.';
  return String(cause).includes("package 'supermarket-sim'")
    ? '. Install the package beside the file, or drop the import: a plain object works without definePolicy.'
    : '';
}

/** The model's policy: a built-in one, or the default export of the user's module. */
export async function loadPolicy(model: Model): Promise<PolicyDefinition> {
  const { module } = model.policy;
  if (module === null) return builtInPolicy(model);
  try {
    // The digest keeps a long-lived process from running a cached, older version of the file.
    const loaded: { default?: PolicyDefinition } = await import(`${pathToFileURL(module.path)}?${module.digest}`);
    if (loaded.default === undefined)
      throw new Error('it has no default export; write export default { name, create }');
    return definePolicy(loaded.default);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new InputError(`--policy ${model.scenario.policy} could not be loaded: ${reason}${adviceOn(cause)}`, {
      cause,
    });
  }
}
