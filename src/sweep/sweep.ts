import { runModels } from '../coordinator/coordinator.js';
import { checkOptions, type RunOptions } from '../coordinator/options.js';
import { checkPartitions } from '../coordinator/plan.js';
import type { SweepDefinition, SweepInput, SweepResult } from '../result/sweep.js';
import type { Model } from '../scenario/model.js';
import { type InputCache, resolveScenario } from '../scenario/resolve.js';
import { checked, text } from '../scenario/values.js';
import { commonLengths } from './common-length.js';
import { compare } from './compare.js';
import { checkDefinition } from './definition.js';
import { atPoint, gridOf, indicesBy, settingsAt } from './grid.js';
import { manifestOf } from './manifest.js';
import { type Outcome, outcomeOf } from './outcome.js';

export interface SweepOptions extends RunOptions {
  /** A folder in which each finished point is stored. The same sweep goes on from what it finds there. */
  out?: string;
}

/** The points in the order to run them. A user's policy may fail to load, and that should show at once. */
function runOrder(models: Model[], missing: number[]): number[] {
  const firsts = indicesBy(missing, (i) => models[i].policy.module).map(([first]) => missing[first]);
  return [...new Set([...firsts.filter((i) => models[i].policy.module), ...missing])];
}

/** `onStart` is called once all is checked, with the number of points and how many of them were found stored. */
export async function runSweep(
  definition: SweepDefinition,
  options: SweepOptions,
  onStart?: (points: number, stored: number) => void | Promise<void>,
): Promise<SweepResult> {
  const { out, ...runOptions } = checkOptions(options, ['out']);
  const grid = gridOf(definition);
  const cache: InputCache = new Map();
  const resolveAll = async (scenarios: unknown[]): Promise<Model[]> => {
    const models: Model[] = [];
    for (const [i, scenario] of scenarios.entries()) {
      options.signal?.throwIfAborted();
      try {
        models.push(await resolveScenario(scenario, cache));
        checkPartitions(models[i], runOptions.partitions);
      } catch (error) {
        throw atPoint(grid[i], error);
      }
    }
    return models;
  };
  const settings = grid.map((position) => settingsAt(definition, position));
  const lengths = commonLengths(await resolveAll(settings), settings);
  let models = await resolveAll(settings.map((each, i) => ({ ...each, ...lengths[i] })));

  const path = out === undefined ? undefined : checked('--out', out, text('the path of a folder'));
  const folder = path === undefined ? undefined : new (await import('./folder.js')).SweepFolder(path);
  let outcomes: (Outcome | undefined)[] = [];
  if (folder) {
    const points = grid.map((position, i) => ({ ...position, scenario: models[i].scenario }));
    const manifest = await folder.claim(await manifestOf(definition, points));
    models = await resolveAll(manifest.points.map(({ scenario }) => scenario));
    outcomes = await folder.finished(manifest);
  }
  const missing = runOrder(
    models,
    [...grid.keys()].filter((i) => !outcomes[i]),
  );
  const writes: Promise<void>[] = [];
  try {
    await onStart?.(grid.length, grid.length - missing.length);
    if (missing.length > 0)
      await runModels(
        missing.map((i) => models[i]),
        runOptions,
        ({ result, span }, position) => {
          const i = missing[position];
          outcomes[i] = outcomeOf(result, span);
          if (folder) writes.push(folder.store(i, outcomes[i]));
          return writes.at(-1);
        },
        (error, position) => {
          throw atPoint(grid[missing[position]], error);
        },
      );
  } catch (error) {
    await Promise.allSettled(writes);
    await folder?.release();
    throw error;
  }
  return compare(definition, grid, outcomes as Outcome[]);
}

/**
 * Simulates a scenario at every combination of `vary`, for each of its `variants`, and ranks the points.
 * It rejects with an `InputError` before it starts if any point is wrong.
 */
export async function sweep(input: SweepInput, options: SweepOptions = {}): Promise<SweepResult> {
  return runSweep(checkDefinition(input), options);
}
