import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../dist/index.js';
import { ROOT, scratchFolder } from '../support/command.js';

const QUICK = ['--prefer-offline', '--no-audit', '--no-fund'];
const SCENARIO = { servers: 50, latency: 0.5, duration: 50 };
// Variables that `npm test` sets would point the inner npm at this project.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local)/.test(name)),
);
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

/** The sources without anything built. Packing builds, and must not do so under the other tests. */
function freshCopy() {
  const folder = scratchFolder();
  const sources = [
    'src',
    'scripts',
    'examples',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    'scenario.schema.json',
  ];
  for (const name of [...sources, '.npmrc', '.gitignore'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  return folder;
}

const SOURCES = {
  'npm pack'(copy) {
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    return join(copy, run(copy, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
  },
  'a git URL'(copy) {
    run(copy, 'git', 'init');
    run(copy, 'git', 'add', '.');
    run(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
    return `git+file://${copy}`;
  },
};

const PROGRAM = `
import { definePolicy, type NatsOptions, type Result, simulate } from 'supermarket-sim';
export default definePolicy({ name: 'first', create: (dispatcher) => ({ onJob: (job) => dispatcher.assign(job, 0) }) });
export const broker: NatsOptions = { url: 'nats://127.0.0.1' };
// @ts-expect-error The types know the keys.
export const wrong = () => simulate({ severs: 1 });
const result: Result = await simulate(${JSON.stringify(SCENARIO)}, { partitions: 2, threads: 2 });
console.log(result.execution.engine, result.fingerprint);`;

test.each(Object.keys(SOURCES))('installed from %s, everything works', { timeout: 400_000 }, async (source) => {
  const folder = join(scratchFolder(), 'a user');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(folder, 'npm', 'install', ...QUICK, SOURCES[source](freshCopy()));
  const supermarket = (line) => run(folder, join(folder, 'node_modules/.bin/supermarket'), ...line.split(' '));
  const { fingerprint } = await simulate(SCENARIO);

  writeFileSync(join(folder, 'scenario.yaml'), JSON.stringify(SCENARIO));
  const result = JSON.parse(supermarket('run scenario.yaml --partitions 2 --threads 2 --json --html report.html'));
  expect(result).toMatchObject({ fingerprint, execution: { threads: 2, engine: 'vector' } });
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('<svg');
  expect(existsSync(join(folder, 'node_modules/supermarket-sim/scenario.schema.json'))).toBe(true);

  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  run(
    folder,
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'program.ts',
  );
  expect(run(folder, process.execPath, 'program.js').trim()).toBe(`vector ${fingerprint}`);
});
