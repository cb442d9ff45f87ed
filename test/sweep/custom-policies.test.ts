import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../dist/index.js';
import { answerOf, ROOT, scratchFolder, supermarket } from '../support/command.js';
import { answer, expectRefused, SMALL, SMALL_FLAGS } from './support.js';

const EXAMPLE = join(ROOT, 'examples/remember.mjs');

/** The mean response time for n → ∞, from the fixed point in Luczak and Norris's "supermarket model with memory". */
function meanFieldWithMemory(load, d) {
  let [jobs, before, share, memory] = [0, 1, load, 1];
  while (share > 1e-12) {
    jobs += share;
    memory *= share ** d / (1 - d * (before - share) * share ** (d - 1));
    [before, share] = [share, load * share ** d * memory];
  }
  return jobs / load;
}

test('the guide shows the example file', () => {
  expect(readFileSync(join(ROOT, 'docs/custom-policies.md'), 'utf8')).toContain(readFileSync(EXAMPLE, 'utf8'));
});

test.each([1, 2])("the guide's example matches its mean field at d = %i", async (d) => {
  const servers = 500;
  const { responseTime, messages } = await simulate({
    servers,
    load: 0.7,
    policy: EXAMPLE,
    d,
    warmup: 100,
    duration: 1000,
  });
  expect(messages.perJob).toBe(2 * (d + 1) + 1);
  // A finite fleet adds a term in 1/n, which for SQ(2) at this load is about 1.2/n.
  expect(Math.abs(responseTime.mean - meanFieldWithMemory(0.7, d))).toBeLessThan(2 * responseTime.ci95 + 2 / servers);
});

test('a policy with state gives one answer on any threads', async () => {
  const scenario = { ...SMALL, dispatchers: 4, latency: 0.1, policy: EXAMPLE };
  const whole = await simulate(scenario, { threads: 1 });
  const split = await simulate(scenario, { threads: 2, partitions: 3 });
  expect(split.execution).toMatchObject({ threads: 2, partitions: 3 });
  expect(answerOf(split)).toEqual(answerOf(whole));
});

test("a user's copy of sq, made with definePolicy, is sq to the last bit", async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/supermarket-sim'));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(
    join(cwd, 'mine.js'),
    `import { definePolicy } from 'supermarket-sim';
     export default definePolicy({ name: 'mine', shape: { candidates: 'uniform', join: 'shortest' } });`,
  );
  const { results } = await answer(
    `sweep ${SMALL_FLAGS} --vary policy=sq,./mine.js --vary latency=0,0.1 --threads 2`,
    cwd,
  );
  const prints = results.map(({ fingerprint }) => fingerprint);
  expect(prints.slice(2)).toEqual(prints.slice(0, 2));
  expect(prints[0]).not.toBe(prints[1]);
  expect(results.map(({ execution }) => execution.engine)).toEqual(Array(4).fill('vector'));
});

test.each([
  ['export default {', /node --check/],
  ["import { definePolicy } from 'supermarket-sim';", /a plain object works/],
  ['export const policy = {};', /no default export/],
  ["export default { name: 'mine' };", /needs a name and a create function/],
])('the module %j is refused', async (source, message) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'mine.mjs'), source);
  await expectRefused(`run ${SMALL_FLAGS} --policy ./mine.mjs`, message, cwd);
});

test('a policy that fails is named, with its point', async () => {
  const cwd = scratchFolder();
  const source = "export default { name: 'mine', create: (it) => ({ onJob: (job) => it.assign(job, it.choices) }) };";
  writeFileSync(join(cwd, 'mine.mjs'), source);
  expect(await supermarket(`sweep ${SMALL_FLAGS} --policy ./mine.mjs --vary d=20`, { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: at d=20: Policy mine .*mine.mjs. failed: it named server 20.*\n$/),
  });
});
