import { pathToFileURL } from 'node:url';
import { InputError, RunError } from '../errors.js';
import { changedFiles, type Digests, moduleDigests } from '../inputs/digests.js';
import { definePolicy, type PolicyDefinition } from '../policies/policy.js';
import type { Model } from '../scenario/model.js';
import { ruleOf } from '../scenario/policy-traits.js';

function adviceOn(cause: unknown): string {
  // Node keeps the line of a module's syntax error to itself.
  if (cause instanceof SyntaxError) return '. Run node --check on the file to see the line.';
  return String(cause).includes("package 'supermarket-sim'")
    ? '. Install the package beside the file, or drop the import: a plain object works without definePolicy.'
    : '';
}

/** Numbers are stored under the digests that the files had at the start, so no other version may run. */
function checkUnchanged(path: string, digests: Digests): void {
  let changed: string | undefined = path;
  try {
    [changed] = changedFiles(digests, moduleDigests(path));
  } catch {
    // The file is gone.
  }
  if (changed) throw new RunError(`${changed} has changed since the run started. Restore it, or start again.`);
}

/** The modules that this thread holds. An edit no longer reaches them. */
const held = new Map<string, PolicyDefinition>();

/** The model's policy: a built-in one, or the default export of the user's module. */
export async function loadPolicy(model: Model): Promise<PolicyDefinition> {
  const { module } = model.policy;
  if (module === null) return ruleOf(model);
  // The digest keeps a long-lived process from running a cached, older version of the file.
  const url = `${pathToFileURL(module.path)}?${module.digest}`;
  let definition = held.get(url);
  if (definition) return definition;
  const check = (): void => checkUnchanged(module.path, { ...model.inputs, [module.path]: module.digest });
  check();
  definition = await importPolicy(url, model.scenario.policy).finally(check);
  held.set(url, definition);
  return definition;
}

async function importPolicy(url: string, name: string): Promise<PolicyDefinition> {
  try {
    const loaded: { default?: PolicyDefinition } = await import(url);
    if (loaded.default === undefined)
      throw new Error('it has no default export; write export default { name, create }');
    return definePolicy(loaded.default);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new InputError(`--policy ${name} could not be loaded: ${reason}${adviceOn(cause)}`, { cause });
  }
}
