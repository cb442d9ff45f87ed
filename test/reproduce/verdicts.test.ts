import { expect, test } from 'vitest';
import { ci95Of, computed, measured, responses } from '../../dist/reproduce/measured.js';
import { around, inequality, printed, verdictOf } from '../../dist/reproduce/verdict.js';
import { run } from '../engine/support.js';

// With 11 degrees of freedom, chance exceeds 2.20 standard errors once in 20, 3.11 once in 100 and 6.41 once in 20,000.
const ours = (mean: number) => ({ mean, error: 0.01, runs: 12 });
const known = (value: number) => ({ ...around(value, 0), source: 'a formula' });
const reason = 'a misprint';

test('a mean of runs has the t interval', () => {
  const value = measured([1, 2, 3, 6]);
  expect(value).toEqual({ mean: 3, error: expect.closeTo(Math.sqrt(14 / 3 / 4), 12), runs: 4 });
  expect(ci95Of(value) / value.error).toBeCloseTo(3.1824, 4);
});

test('each replication is one sample, and the batches of a single one are not', async () => {
  const flags = '--servers 10 --warmup 0 --duration 100';
  const single = await run(flags);
  expect(responses(single)).toEqual([single.responseTime.mean]);
  expect(responses(await run(flags, { replications: 3 }))).toHaveLength(3);
  expect(() => responses({ ...single, jobs: { unfinished: 2 } })).toThrow('did not finish');
});

test.each([
  ['agrees', 'within the last digit', printed('1.25'), computed(1.2599)],
  ['differs', 'beyond the last digit', printed('1.25'), computed(1.2601)],
  ['differs', 'a whole number that is out by one', printed('31'), computed(32)],
  ['differs', 'no number', printed('31'), computed(Number.NaN)],
  ['agrees', '3 standard errors away', printed('2'), ours(2.03)],
  ['undecided', '3.2 standard errors away', printed('2'), ours(1.968)],
  ['undecided', '6.3 standard errors away', printed('2'), ours(2.063)],
  ['differs', '6.5 standard errors away', printed('2'), ours(2.065)],
  ['agrees', '6.1 away from a value of a third as many runs', printed('2', 4), ours(2.061)],
  ['agrees', 'an interval inside a claim', inequality('under 1', { high: 1 }), ours(0.977)],
  ['undecided', 'an interval across the edge of a claim', inequality('under 1', { high: 1 }), ours(0.979)],
  ['differs', 'far outside a claim', inequality('under 1', { high: 1 }), ours(1.07)],
  ['differs', 'no difference at all', inequality('above 0', { low: 0 }), { mean: 0, error: 0, runs: 12 }],
  ['undecided', 'noise that would hide a factor of two', printed('0.120'), ours(0.12)],
])('%s: %s', (verdict, _, published, value) => {
  expect(verdictOf({ case: '', published, ours: value })).toBe(verdict);
});

const limit = { text: '2.9 to 3.1', ...around(3, 0.1) };
test.each([
  ['agrees', 'our limit is not needed', { published: printed('3'), limit, ours: ours(3.01) }],
  ['passes', 'only our limit is met', { published: printed('3'), limit, ours: ours(3.09) }],
  ['differs', 'our limit is missed', { published: printed('3'), limit, ours: ours(3.2) }],
  ['passes', 'the paper has only words', { limit: inequality('under 1', { high: 1 }), ours: ours(0.5) }],
  ['passes', 'the value is not from the paper', { reference: known(3), ours: ours(3) }],
  ['differs', 'that value is missed', { reference: known(3), ours: ours(3.1) }],
  ['undecided', 'our limit would hide a factor of two', { limit: { ...limit, high: 7 }, ours: ours(3) }],
])('%s where %s', (verdict, _, check) => {
  expect(verdictOf({ case: '', ...check })).toBe(verdict);
});

test.each([
  ['paper is wrong', 'the reference takes our side', { ours: ours(2), reference: known(2), reason }],
  ['differs', 'there is no reference', { ours: ours(2), reason }],
  ['differs', 'there is no reason', { ours: ours(2), reference: known(2) }],
  ['differs', "the reference takes the paper's side", { ours: ours(2), reference: known(3), reason }],
  ['differs', 'the reference refutes both', { ours: ours(2), reference: known(4), reason }],
  ['differs', 'we share the error of the paper', { ours: ours(3), reference: known(2), reason }],
  ['differs', 'the reference allows both', { ours: ours(2), reference: { ...known(2), high: 3 }, reason }],
  ['agrees', 'all three agree', { ours: ours(3), reference: known(3), reason }],
])('%s where a paper prints 3 and %s', (verdict, _, check) => {
  expect(verdictOf({ case: '', published: printed('3'), ...check })).toBe(verdict);
});

test.each([
  ['agrees', 3.01, 3.01],
  ['undecided', 3.01, 3.04],
  ['undecided', 3.05, 3.05],
  ['paper is wrong', 3.1, 3.05],
  ['paper is wrong', 3.03, 3.07],
])('%s where a simulation as noisy as ours gave 3, we get %f and the truth is %f', (verdict, mean, truth) => {
  expect(verdictOf({ case: '', published: printed('3', 12), ours: ours(mean), reference: known(truth), reason })).toBe(
    verdict,
  );
});
