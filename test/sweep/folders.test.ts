import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { InputError, PolicyError, sweep } from '../../dist/index.js';
import { MAIN, ROOT, scratchFolder, start, supermarket } from '../support/command.js';
import { answer, answersOf, expectRefused, readJson, SMALL, SMALL_FLAGS } from './support.js';

const GRID = { ...SMALL, vary: { d: [1, 2, 3] } };
const contents = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

test('after kill -9 the same command runs only what is missing, and gives the same answer', async () => {
  const cwd = scratchFolder();
  // The third point cannot start while the file `hold` exists.
  writeFileSync(
    join(cwd, 'held.mjs'),
    `import { existsSync } from 'node:fs';
    export default { name: 'held', create(dispatcher) {
      while (dispatcher.choices === 3 && existsSync('hold'));
      return { onJob: (job) => dispatcher.assign(job, dispatcher.sample(dispatcher.choices)[0]) };
    } };`,
  );
  writeFileSync(join(cwd, 'hold'), '');
  const command = `sweep ${SMALL_FLAGS} --policy ./held.mjs --vary d=1..4 --threads 1`;
  const { child, ended } = start(`${command} --out out`, { cwd });
  await vi.waitUntil(() => existsSync(join(cwd, 'out/point-0002.json')), { timeout: 60_000 });
  child.kill('SIGKILL');
  expect((await ended).signal).toBe('SIGKILL');
  rmSync(join(cwd, 'hold'));
  const before = contents(join(cwd, 'out'));
  writeFileSync(join(cwd, `out/.point-0003.json.${child.pid}.tmp`), '{ "format": 1, "scen');

  expect((await answer('report out', cwd)).warnings[0]).toMatch(/Only 2 of 4 points/);
  const { stdout, stderr } = await supermarket(`${command} --out out --json`, { cwd });
  expect(stderr).toContain('Resuming: 2 of 4 points');
  // A point that ran again would have another wall time.
  expect(contents(join(cwd, 'out'))).toEqual({
    ...before,
    'point-0003.json': expect.any(String),
    'point-0004.json': expect.any(String),
  });
  expect(answersOf(JSON.parse(stdout))).toEqual(answersOf(await answer(command, cwd)));
  expect(await answer('report out', cwd)).toEqual(JSON.parse(stdout));
  expect((await answer('run out/point-0003.json', cwd)).fingerprint).toBe(JSON.parse(stdout).results[2].fingerprint);
});

test('a write that runs out of room leaves whole files only, and the same command goes on', async () => {
  const cwd = scratchFolder();
  const command = `sweep ${SMALL_FLAGS} --vary sample-every=none,0.1 --threads 1 --out out`;
  // 100 blocks hold the first point, and a part of the second with its time series.
  const limited = spawnSync('sh', ['-c', `ulimit -f 100; exec "$0" "$1" ${command}`, process.execPath, MAIN], {
    cwd,
    encoding: 'utf8',
  });
  expect(limited.stderr).toMatch(/^error: --out out: cannot write: .* Stored points are safe/);
  expect(limited.status).toBe(1);
  expect(readdirSync(join(cwd, 'out'))).toEqual(['point-0001.json', 'sweep.json']);
  const { point: _, ...stored } = readJson(join(cwd, 'out/point-0001.json'));
  expect((await answer(command, cwd)).results).toMatchObject([stored, { fingerprint: stored.fingerprint }]);
});

test('a damaged point runs again', async () => {
  const out = scratchFolder();
  const first = await sweep(GRID, { out });
  writeFileSync(join(out, 'point-0001.json'), '');
  writeFileSync(join(out, 'point-0002.json'), '{ "format": 1 }');
  expect(answersOf(await sweep(GRID, { out }))).toEqual(answersOf(first));
  expect(readJson(join(out, 'point-0002.json')).fingerprint).toBe(first.results[1].fingerprint);
});

test('another sweep, a changed input or a folder of other files is refused, and nothing is touched', async () => {
  const [out, other] = [scratchFolder(), scratchFolder()];
  const trace = join(other, 'trace.csv');
  writeFileSync(trace, 'time\n0\n1\n2\n');
  const grid = { servers: 2, trace, vary: { d: [1, 2] } };
  const first = await sweep(grid, { out });
  const before = contents(out);
  const refused = async (input, folder, message) => {
    await expect(sweep(input, { out: folder })).rejects.toThrow(message);
    await expect(sweep(input, { out: folder })).rejects.toThrow(InputError);
  };
  expect(await sweep({ vary: { choices: '1..2' }, trace, servers: '2' }, { out, threads: 2 })).toEqual(first);
  await refused({ ...grid, seed: 2 }, out, /different sweep: seed is unset there and 2 here/);
  await refused({ ...grid, vary: { d: [1, 3] } }, out, /different sweep/);
  await refused({ ...grid, variants: { a: {} } }, out, /variants differ/);
  await refused(grid, other, /holds other files/);
  await refused(grid, trace, /a file, not a folder/);
  writeFileSync(trace, 'time\n0\n1\n3\n');
  await refused(grid, out, /trace.csv has changed/);
  expect(contents(out)).toEqual(before);
  expect(readdirSync(other)).toEqual(['trace.csv']);
});

test('a sweep that stored nothing leaves its folder free', async () => {
  const out = scratchFolder();
  await expect(sweep({ ...GRID, duration: 1e-6 }, { out })).rejects.toThrow(/No job arrived/);
  expect((await sweep(GRID, { out })).results).toHaveLength(3);
});

test('a report may not take the place of a stored point', async () => {
  const cwd = scratchFolder();
  await expectRefused(`sweep ${SMALL_FLAGS} --vary d=1,2 --out out --csv out/point-0002.json`, /would overwrite/, cwd);
  await sweep(GRID, { out: join(cwd, 'out') });
  await expectRefused('report out --html ./out/point-0001.json', /would overwrite/, cwd);
});

test('of two sweeps that want one new folder, one gets it', async () => {
  for (let attempt = 0; attempt < 5; attempt++) {
    const out = join(scratchFolder(), 'new');
    const ends: any[] = await Promise.allSettled([1, 2].map((seed) => sweep({ ...GRID, seed }, { out })));
    const [winner, loser] = ends[0].value ? ends : ends.toReversed();
    expect(loser.reason.message).toMatch(/holds a different sweep/);
    expect((await sweep(winner.value.sweep, { out })).results).toEqual(winner.value.results);
  }
});

test('a sweep stores nothing in a folder that another has taken over', async () => {
  const [out, other] = [scratchFolder(), scratchFolder()];
  await sweep({ ...GRID, seed: 20 }, { out: other });
  const onProgress = () => cpSync(other, out, { recursive: true });
  await expect(sweep(GRID, { out, onProgress })).rejects.toThrow(/holds a different sweep/);
  expect(contents(out)).toEqual(contents(other));
});

function edit(path, change) {
  const stored = readJson(path);
  change(stored);
  writeFileSync(path, JSON.stringify(Object.fromEntries(Object.entries(stored).reverse())));
}

test('an altered point is not shown and runs again, but one that is only laid out anew is kept', async () => {
  const cwd = scratchFolder();
  const command = `sweep ${SMALL_FLAGS} --vary d=1..3 --out out`;
  const first = await answer(command, cwd);
  edit(join(cwd, 'out/point-0001.json'), ({ responseTime }) => responseTime.p99++);
  edit(join(cwd, 'out/point-0002.json'), ({ point }) => delete point.checksum);
  edit(join(cwd, 'out/point-0003.json'), () => {});
  for (const path of ['out', 'out/point-0001.json']) await expectRefused(`report ${path}`, /0001.json: .*altered/, cwd);
  const { stdout, stderr } = await supermarket(`${command} --json`, { cwd });
  expect(stderr).toMatch(/0001.json: .*runs again.\n.*0002.json: .*runs again.\nResuming: 1 of 3/);
  expect(answersOf(JSON.parse(stdout))).toEqual(answersOf(first));
});

test('a folder of release 1.0.0 goes on with a warning, and a point whose numbers do not add up runs again', async () => {
  const cwd = scratchFolder();
  cpSync(join(ROOT, 'test/compatibility/format-1'), cwd, { recursive: true });
  edit(join(cwd, 'sweep/point-0002.json'), ({ responseTime }) => responseTime.mean++);
  const { results, warnings } = await answer('sweep scenario.yaml --vary d=1,2 --out sweep', cwd);
  expect(results.map(({ version }) => version)).toEqual([undefined, readJson(join(ROOT, 'package.json')).version]);
  expect(warnings.join()).toMatch(/sweep was started by .*an earlier release/);
  expect((await answer('report sweep', cwd)).warnings.join()).toMatch(/different releases/);
});

test('a point that fails does not stop the others, and runs again next time', async () => {
  const cwd = scratchFolder();
  const policy = join(cwd, 'mine.mjs');
  writeFileSync(
    policy,
    `import { existsSync } from 'node:fs';
    export default { name: 'mine', create(dispatcher) {
      if (dispatcher.choices === 1 && !existsSync('mended')) throw new Error('no luck');
      if (dispatcher.choices === 3 && !existsSync('mended')) process.exit(0);
      return { onJob: (job) => dispatcher.assign(job, dispatcher.sample(1)[0]) };
    } };`,
  );
  const command = `sweep ${SMALL_FLAGS} --policy ./mine.mjs --vary d=1..4 --threads 1 --out out`;
  const { code, stdout, stderr } = await supermarket(`${command} --json`, { cwd });
  expect(code).toBe(1);
  expect(stderr).toMatch(/error: at d=1: .*no luck.*\nerror: at d=3: A thread crashed.*\nerror: 2 of 4 points failed/);
  const { points, failures } = JSON.parse(stdout);
  expect([points, failures].flat().map(({ values }) => values.choices)).toEqual([2, 4, 1, 3]);

  const error = await sweep({ ...GRID, policy, vary: { d: [1, 2] } }).catch((error) => error);
  expect(error).toBeInstanceOf(PolicyError);
  expect(error.sweep.results).toMatchObject([{ scenario: { choices: 2 } }]);

  writeFileSync(join(cwd, 'mended'), '');
  expect(await supermarket(command, { cwd })).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/2 of 4 points are/),
  });
});

test.each(['mine.mjs', 'pick.mjs'])('after an edit of %s during a sweep, no point runs the new code', async (file) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'pick.mjs'), 'export const pick = (dispatcher) => dispatcher.sample(1)[0];');
  // The second point makes the edit and ends its thread, so that the third loads the files anew.
  writeFileSync(
    join(cwd, 'mine.mjs'),
    `import { appendFileSync } from 'node:fs';
    import { pick } from './pick.mjs';
    export default { name: 'mine', create(dispatcher) {
      if (dispatcher.choices === 2) process.exit(appendFileSync('${file}', '// edited'));
      return { onJob: (job) => dispatcher.assign(job, pick(dispatcher)) };
    } };`,
  );
  const command = `sweep ${SMALL_FLAGS} --policy ./mine.mjs --vary d=1..3 --threads 1 --out out`;
  expect((await supermarket(command, { cwd })).stderr).toMatch(new RegExp(`at d=3: .*${file} has changed`));
  expect(readdirSync(join(cwd, 'out'))).toEqual(['point-0001.json', 'sweep.json']);
  await expectRefused(command, `${file} has changed since it started`, cwd);
  await expectRefused(`run --policy ./mine.mjs --csv ${file}`, /would overwrite/, cwd);
});
