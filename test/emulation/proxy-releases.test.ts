import { spawn } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { installedRelease, releaseOf } from '../../dist/emulation/http/release.js';
import { planEmulation } from '../../dist/emulation/run.js';
import { simulate } from '../../dist/index.js';
import { scratchFolder } from '../support/command.js';
import { skipWithout } from '../support/programs.js';
import { saved } from './support.js';

test.each([
  ['HA-Proxy version 2.2.9-2+deb11u6 2023/12/23', '2.2.9', 'haproxy'],
  ['HAProxy version 2.6.12-1+deb12u3 2025/10/03', '2.6.12', 'haproxy'],
  ['HAProxy version 3.0.11-1+deb13u1 2025/10/03', '3.0.11', 'haproxy-3.0'],
  ['HAProxy version 3.2.6-81568b2 2025/10/03', '3.2.6', 'haproxy-3.0'],
  ['HAProxy version 3.2.7-a4a3fb9 2025/10/23', '3.2.7', 'haproxy'],
  ['HAProxy version 3.3.0-7832fb2 2025/11/26', '3.3.0', 'haproxy'],
  ['HAProxy version 3.4.7-1 2026/10/14', '3.4.7', 'haproxy-3.4'],
  ['HAProxy version 3.10-dev2 2029/01/01', '3.10', 'haproxy-3.4'],
  ['HAProxy version 4.0.1', '4.0.1', 'haproxy-3.4'],
])('%s is %s, and is predicted with %s', (text, version, name) => {
  expect(releaseOf('haproxy', text)).toMatchObject({ version, policy: { name } });
});

test.each([
  ['HAProxy version 3.4.7', 'haproxy:100', 'haproxy-3.4:100', []],
  ['HAProxy version 2.6.12', 'haproxy-3.4', 'haproxy', [/release 2\.6\.12.*haproxy and not haproxy-3\.4/]],
  ['a patched build', 'haproxy-3.0', 'haproxy-3.0', [/does not tell its version/]],
])('a proxy that says "%s" turns --policy %s into %s', async (text, given, policy, patterns) => {
  const program = saved('haproxy', `#!/bin/sh\necho '${text}'\n`);
  chmodSync(program, 0o755);
  vi.stubEnv('PATH', dirname(program));
  onTestFinished(() => void vi.unstubAllEnvs());
  const { model, warnings } = await planEmulation({ policy: given }, { proxy: 'haproxy' });
  expect([model.scenario.policy, warnings]).toEqual([policy, patterns.map((each) => expect.stringMatching(each))]);
});

test('the rule for the installed HAProxy gives each server the share that it really gets', async () => {
  skipWithout('haproxy');
  const { policy } = await installedRelease('haproxy');
  const scenario = { policy: policy.name, choices: 1, servers: 20, load: 0.1, warmup: 0, duration: 300_000 };
  const { byServer, jobs } = await simulate(scenario);
  const folder = scratchFolder();
  const [front, back, config] = ['front.sock', 'back.sock', 'haproxy.cfg'].map((name) => join(folder, name));
  const lines = [
    ...['defaults', 'mode http', 'timeout client 30s', 'timeout server 30s', 'timeout connect 30s'],
    ...['frontend back', `bind unix@${back}`, 'http-request return status 200'],
    ...['listen front', `bind unix@${front}`, 'balance random(1)', 'http-response set-header server %[srv_id]'],
    ...byServer.map((_, i) => `server s${i} unix@${back}`),
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);
  const haproxy = spawn('haproxy', ['-db', '-f', config], { stdio: 'ignore' });
  onTestFinished(() => void haproxy.kill());
  const agent = new Agent({ keepAlive: true });
  const ask = () =>
    new Promise<number>((done, fail) =>
      get({ socketPath: front, agent }, (answer) => answer.resume().on('end', () => done(+answer.headers.server))).on(
        'error',
        fail,
      ),
    );
  await vi.waitFor(ask, 10_000);
  const counts = new Array(20).fill(0);
  const requests = 8000;
  for (let sent = 0; sent < requests; sent += 8)
    for (const id of await Promise.all(Array.from({ length: 8 }, ask))) counts[id - 1]++;
  const chiSquared = (shareOf) =>
    counts.reduce((sum, count, i) => sum + (count - requests * shareOf(i)) ** 2 / (requests * shareOf(i)), 0);
  // HAProxy cannot be seeded. With 19 degrees of freedom, chance passes 64 once in a million runs.
  expect(chiSquared((i) => byServer[i].jobs / jobs.completed)).toBeLessThan(64);
  expect(chiSquared(() => 1 / 20)).toBeGreaterThan(64);
});
