import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { parse } from 'csv-parse/sync';
import { expect, test, vi } from 'vitest';
import { addReproduce } from '../../dist/cli/reproduce.js';
import { measured, responses } from '../../dist/reproduce/measured.js';
import { PAPERS } from '../../dist/reproduce/papers.js';
import { printed } from '../../dist/reproduce/verdict.js';
import { scratchFolder, supermarket } from '../support/command.js';

test('without a name it lists the papers', async () => {
  const names = ['vvedenskaya', 'gast', 'cardinaels', 'garcia-carballeira'];
  const [text, json] = await Promise.all([supermarket('reproduce'), supermarket('reproduce --json')]);
  expect(text.stdout.split('\n')).toEqual(expect.arrayContaining(names));
  expect(JSON.parse(json.stdout).papers.map(({ name }) => name)).toEqual(names);
});

test.each([
  ['gats', /unknown paper.*Did you mean gast/],
  ['--csv out.csv', /--csv needs the name of a paper/],
  ['gast --seed x', /--seed/],
  ['gast --threads 0', /--threads/],
  ['gast --workers 2', /needs --nats/],
  ['gast --partitions 2', /latency/],
  ['gast --html missing/page.html', /--html: cannot write/],
])('reproduce %s is refused', async (args, message) => {
  const { code, stdout, stderr } = await supermarket(`reproduce ${args}`, { cwd: scratchFolder() });
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

/** Runs the command on a quick paper, which says that an M/M/1 queue at load 0.5 takes `time`. */
async function reproduceClaim(time: string, flags: string[]) {
  const experiment = (simulations) => {
    const result = simulations.pooled({ policy: 'random', servers: 10, load: 0.5, warmup: 50, duration: 1000 }, 12);
    const check = () => ({ case: 'M/M/1', published: printed(time), ours: measured(responses(result())) });
    return () => ({
      title: 'Table 1',
      about: 'One queue.',
      tables: [{ title: 'Response', kind: 'number', source: 'Table 1', checks: [check()] }],
    });
  };
  const load = async () => ({ EXPERIMENTS: [experiment] });
  PAPERS.push({ name: 'quick', title: 'Quick', source: 'A test', covers: 'one queue', load });
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const program = new Command();
  addReproduce(program);
  const args = ['reproduce', 'quick', '--quiet', '--json', ...flags];
  const ended = await program.parseAsync(args, { from: 'user' }).catch((error) => error);
  const [[output]] = write.mock.calls;
  write.mockRestore();
  PAPERS.pop();
  return { answer: JSON.parse(output), error: ended instanceof Error ? ended.message : null };
}

test('a failure to reproduce is an error, after the answer and both files are written', async () => {
  const [csv, html] = ['out.csv', 'out.html'].map((name) => join(scratchFolder(), name));
  const { answer, error } = await reproduceClaim('3.00', ['--csv', csv, '--html', html]);
  expect(error).toBe('1 of 1 checks could not be reproduced.');
  expect(parse(readFileSync(csv), { columns: true })).toMatchObject([
    { exhibit: 'Table 1', case: 'M/M/1', published: '3.00', ours: String(answer.checks[0].ours), verdict: 'differs' },
  ]);
  expect(readFileSync(csv, 'utf8')).toMatch(
    /^exhibit,table,case,published,publishedLow,publishedHigh,ours,ci95,runs,allowance,referenceLow,referenceHigh,referenceSource,verdict,reason,/,
  );
  expect(readFileSync(html, 'utf8')).toContain('Printed numbers: 1 not reproduced.');
});

test('the seed and --full change the answer, and threads do not', async () => {
  const first = await reproduceClaim('2.00', ['--threads', '1']);
  expect(first).toMatchObject({ error: null, answer: { seed: 1, full: false, checks: [{ runs: 12 }] } });
  expect(await reproduceClaim('2.00', ['--threads', '2'])).toEqual(first);
  expect((await reproduceClaim('2.00', ['--seed', '2'])).answer.checks[0].ours).not.toBe(first.answer.checks[0].ours);
  expect((await reproduceClaim('2.00', ['--full'])).answer).toMatchObject({ full: true, checks: [{ runs: 48 }] });
});
