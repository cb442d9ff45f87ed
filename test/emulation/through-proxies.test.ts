import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { until } from '../support/broker.js';
import { scratchFolder, start, supermarket } from '../support/command.js';
import { skipWithout } from '../support/programs.js';
import { BRIEF, expectEveryJobDone, flagsOf, messages, saved } from './support.js';

/** The processes that work in a folder below this one. */
function processesIn(folder: string): number[] {
  if (!existsSync('/proc/self')) {
    skipWithout('lsof');
    const { stdout } = spawnSync('lsof', ['-d', 'cwd', '-Fpn'], { encoding: 'utf8' });
    const found = [...stdout.matchAll(/^p(\d+)\n(?:fcwd\n)?n(.*)/gm)];
    return found.filter(([, , path]) => path.startsWith(folder)).map(([, pid]) => Number(pid));
  }
  const isInside = (pid: string): boolean => {
    try {
      return readlinkSync(`/proc/${pid}/cwd`).startsWith(folder);
    } catch {
      return false;
    }
  };
  return readdirSync('/proc').filter(isInside).map(Number);
}

function launch(proxy: string, scenario: object) {
  skipWithout(proxy);
  const folder = scratchFolder();
  const env = { ...process.env, TMPDIR: folder };
  const command = start(['emulate', '--json', '--proxy', proxy, ...flagsOf(scenario)], { env });
  return { ...command, folder, leftovers: () => [...readdirSync(folder), ...processesIn(folder)] };
}

test.each([
  ['nginx', { dispatchers: 4 }],
  ['haproxy', { dispatchers: 2, choices: 3 }],
])('every job passes through %s with %j, and nothing is left behind', async (proxy, settings) => {
  const { ended, leftovers } = launch(proxy, { ...BRIEF, ...settings });
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  const emulation = JSON.parse(stdout);
  const { measured, simulated } = emulation;
  const jobs = expectEveryJobDone(emulation);
  expect([emulation.through, simulated.scenario.policy]).toEqual([proxy, expect.stringContaining(proxy)]);
  expect(measured.messages.byKind).toEqual(messages({ job: jobs, done: jobs }));
  expect(measured.delay.service).toBe(simulated.delay.service);
  expect(measured.byDispatcher.map((each) => each.jobs)).toEqual(simulated.byDispatcher.map((each) => each.jobs));
  expect(leftovers()).toEqual([]);
});

test('NGINX splits open requests evenly over two servers, as its rule says', async () => {
  const trace = saved('jobs.csv', `time,size\n${'0,2\n'.repeat(200)}`);
  // The speeds tell the two servers apart.
  const { stdout } = await launch('nginx', { trace, servers: 2, cores: 200, speeds: '1:50%,1.01:50%' }).ended;
  expect(JSON.parse(stdout).measured.bySpeed.map(({ jobs }) => jobs)).toEqual([100, 100]);
});

test.each([
  ['nginx', 'SIGINT', 130, /random two least_conn/g],
  ['haproxy', 'SIGKILL', null, /balance random\(2\)/g],
])('%s has one balancer for each dispatcher, and goes after %s', async (proxy, signal, code, rule) => {
  const { child, ended, folder, leftovers } = launch(proxy, { ...BRIEF, dispatchers: 3, duration: 3600 });
  await until(() => processesIn(folder).length > 0);
  expect(readFileSync(join(folder, readdirSync(folder)[0], 'proxy.conf'), 'utf8').match(rule)).toHaveLength(3);
  child.kill(signal);
  expect((await ended).code).toBe(code);
  await until(() => leftovers().length === 0);
});

test('a proxy that dies fails the run', async () => {
  const { ended, folder, leftovers } = launch('haproxy', { ...BRIEF, duration: 3600 });
  process.kill(await until(() => processesIn(folder)[0]), 'SIGKILL');
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('haproxy ended early') });
  expect(leftovers()).toEqual([]);
});

test('a missing proxy gets a message on how to install it', async () => {
  const { code, stderr } = await supermarket('emulate --proxy nginx', { env: { PATH: scratchFolder() } });
  expect([code, stderr]).toEqual([2, expect.stringContaining('apt-get install nginx')]);
});
