import { checkRun, runModels } from '../coordinator/coordinator.js';
import { checkOptions, type RunOptions, readingProgress } from '../coordinator/options.js';
import { InputError } from '../errors.js';
import { NothingFinished } from '../metrics/measurements.js';
import type { SizeDefinition, SizeInput, SizeResult } from '../result/size.js';
import type { SweepDefinition } from '../result/sweep.js';
import { type InputCache, resolveScenario } from '../scenario/resolve.js';
import { atPoint, gridOf, type Position, settingsAt } from '../sweep/grid.js';
import { VERSION } from '../version.js';
import { checkSizeDefinition } from './definition.js';
import { checkEvents } from './events.js';
import { checkGoals, checkMeasurable } from './goals.js';
import { type Question, questionOf, type Resolve, withCommonDuration } from './question.js';
import { Search } from './search.js';

const MOST_ANSWERS = 200;
/** Nothing tells how many runs a search will take, so each is shown as this share of what is left. */
const PROGRESS_PER_RUN = 0.12;

function positionsOf(sweep: SweepDefinition): Position[] {
  if (Object.keys(sweep.vary).length === 0 && !sweep.variants) return [{ values: {} }];
  const grid = gridOf(sweep);
  if (grid.length > MOST_ANSWERS)
    throw new InputError(`--vary: that is ${grid.length} searches. The limit is ${MOST_ANSWERS}.`);
  return grid;
}

/** `onStart` hears of the input files once all is checked, before the first run. */
export async function runSize(
  definition: SizeDefinition,
  givenOptions: RunOptions,
  onStart?: (inputs: string[]) => void,
): Promise<SizeResult> {
  const started = performance.now();
  const options = checkOptions(givenOptions);
  const { goal, find, ...sweep } = definition;
  const positions = positionsOf(sweep);
  const goals = checkGoals(goal);
  const placed = (i: number, error: unknown): unknown => (positions.length > 1 ? atPoint(positions[i], error) : error);
  const cache: InputCache = new Map();
  const resolve: Resolve = (settings) => resolveScenario(settings, cache, readingProgress(options));
  const questions: Question[] = [];
  for (const [i, position] of positions.entries()) {
    options.signal?.throwIfAborted();
    try {
      questions.push(await questionOf(settingsAt(sweep, position), find, resolve));
      checkRun(questions[i].model, options);
      checkMeasurable(goals, questions[i].model);
    } catch (error) {
      throw placed(i, error);
    }
  }
  const timed = questions.map((each) => withCommonDuration(each, questions));
  const eventWarnings = timed.map((question, i) => {
    try {
      return checkEvents(question);
    } catch (error) {
      throw placed(i, error);
    }
  });
  onStart?.(questions.flatMap(({ model }) => Object.keys(model.inputs)));

  const searches = timed.map((each) => new Search(each, goals, resolve));
  let runs = 0;
  // The searches take their steps together, so that their runs can go side by side.
  for (let round = 0; ; round++) {
    const next = await Promise.all(searches.map((search) => search.next()));
    const requests = next.flatMap((request, index) => (request ? { ...request, index } : []));
    if (requests.length === 0) break;
    runs += requests.length;
    await runModels(
      requests.map(({ model }) => model),
      {
        ...options,
        onProgress: ({ share }) => options.onProgress?.({ share: 1 - (1 - PROGRESS_PER_RUN) ** (round + share) }),
      },
      (finished, i) => requests[i].finish(finished),
      (error, i) => {
        if (!(error instanceof NothingFinished)) throw placed(requests[i].index, error);
        requests[i].finish(null);
      },
    );
  }
  options.onProgress?.({ share: 1 });
  return {
    format: 1,
    version: VERSION,
    size: definition,
    answers: searches.map((search, i) => {
      const answer = search.answer();
      return { ...positions[i], ...answer, warnings: [...eventWarnings[i], ...answer.warnings] };
    }),
    warnings: [],
    execution: { wallSeconds: (performance.now() - started) / 1000, runs },
  };
}

/**
 * Finds the fewest servers that meet every goal, or with `find: 'rate'` the highest rate, for each variant and varied
 * value. It rejects with an `InputError` before it starts if anything is wrong, and with a `RunError` if a run fails.
 * A goal that cannot be met is no error: the answer's `status` tells.
 */
export async function size(input: SizeInput, options: RunOptions = {}): Promise<SizeResult> {
  return runSize(checkSizeDefinition(input), options);
}
