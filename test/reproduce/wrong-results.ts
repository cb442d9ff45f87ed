import { PAPERS } from '../../dist/reproduce/papers.js';
import { Simulations } from '../../dist/reproduce/simulations.js';
import { verdictOf } from '../../dist/reproduce/verdict.js';

export const checksOf = (exhibits) => exhibits.flatMap(({ tables }) => tables.flatMap(({ checks }) => checks));

/** Runs a paper, and gives a function that reads it with each result changed. */
export async function readerOf(name: string, scale: string) {
  let change = (result) => result;
  const simulations = new (class extends Simulations {
    add(scenario, resolve) {
      const result = super.add(scenario, resolve);
      return () => change(result());
    }
  })(scale, 1);
  const paper = PAPERS.find((each) => each.name === name);
  const readers = (await paper.load()).EXPERIMENTS.map((experiment) => experiment(simulations));
  await simulations.run({ threads: 1 });
  const read = async () => ({ paper, scale, seed: 1, exhibits: await Promise.all(readers.map((each) => each())) });
  const right = await read();
  return (wrong?) => {
    change = wrong;
    return wrong ? read() : right;
  };
}

const MEASURES = ['responseTime', 'queueLength', 'queueOnArrival', 'byType', 'delay', 'timeSeries'];

/** Every time, share and queue length of a result, times a factor. */
export function scaled(result, factor: number) {
  const times = (value, key?) => {
    if (typeof value === 'number') return key === 'time' ? value : factor * value;
    if (Array.isArray(value)) return value.map((each) => times(each));
    if (!value || typeof value !== 'object') return value;
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, times(each, name)]));
  };
  return { ...result, ...Object.fromEntries(MEASURES.map((name) => [name, times(result[name])])) };
}

/** Which runs are wrong. A comparison fails only if one of its sides is. */
const WRONG_RUNS = {
  vvedenskaya: [({ servers }) => [30, 100, 1000].includes(servers), ({ servers }) => servers === 100],
  gast: [],
  cardinaels: [({ policy }) => policy === 'affinity'],
  'garcia-carballeira': [({ policy }) => policy === 'sq-rr', ({ threshold }) => /strong:1|weak:2/.test(threshold)],
};

/** The checks that do not differ under any error of a factor of two: in the runs, or in a value that is computed. */
export async function survivors(read): Promise<string[]> {
  const { paper, exhibits } = await read();
  const checks = checksOf(exhibits);
  const failed = checks.map(() => false);
  for (const factor of [2, 0.5]) {
    for (const isWrong of [() => true, ...WRONG_RUNS[paper.name]]) {
      const wrong = await read((result) => (isWrong(result.scenario) ? scaled(result, factor) : result));
      for (const [i, check] of checksOf(wrong.exhibits).entries()) {
        const ours = check.ours.runs > 0 ? check.ours : { ...check.ours, mean: factor * check.ours.mean };
        failed[i] ||= verdictOf({ ...check, ours }) === 'differs';
      }
    }
  }
  return checks.filter((check, i) => !failed[i] || verdictOf(check) === 'differs').map((check) => check.case);
}
