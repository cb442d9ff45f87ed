import { get } from 'node:http';
import { expect, test } from 'vitest';
import { emulate, InputError } from '../../dist/index.js';
import { until } from '../support/broker.js';
import { start } from '../support/command.js';
import { BRIEF, flagsOf, freePorts, serve } from './support.js';

const SCENARIO = { ...BRIEF, warmup: 0, policy: 'round-robin' };

test("a user's balancer carries the jobs, and what it fails is counted by cause", async () => {
  const backendPort = await freePorts(4);
  const paths = new Set();
  let requests = 0;
  const { url } = await serve((request, response) => {
    // The first request only checks the route.
    const turn = requests++;
    paths.add(request.url.split('supermarket=')[0]);
    if (turn === 3 || turn === 5) response.writeHead(503).end();
    else if (turn === 7) response.destroy();
    else if (turn === 9) response.end('a page of its own');
    else
      get({ host: '127.0.0.1', port: backendPort + (turn % 4), path: request.url }, (answer) =>
        answer.pipe(response),
      ).on('error', () => response.destroy());
  });
  const { measured, simulated, failures } = await emulate(SCENARIO, { target: `${url}/app?a=1`, backendPort });
  const { arrived } = simulated.jobs;
  expect(measured.jobs).toMatchObject({ arrived, completed: arrived - 4, dropped: 4, unfinished: 0 });
  expect(Object.fromEntries(failures.map(({ cause, jobs }) => [cause, jobs]))).toEqual({
    'HTTP 503': 2,
    ECONNRESET: 1,
    'an answer that is not from the back ends': 1,
  });
  expect(measured.warnings[0]).toMatch(`4 of ${arrived} measured jobs failed`);
  expect([...paths]).toEqual(['/app?a=1&']);
  // The back ends have let go of their ports.
  await serve(() => {}, backendPort);
});

test('a target that does not lead to the back ends gets no load', async () => {
  const asked = new Set();
  const { url } = await serve((request, response) => response.end(`${asked.add(request.url).size}`));
  const run = emulate(SCENARIO, { target: url, backendPort: await freePorts(4) });
  await expect(run).rejects.toThrow(/does not lead to the back ends.*ports \d+ to \d+ of 127\.0\.0\.1/);
  expect(asked.size).toBe(1);
});

/** A balancer for one back end, and a wait until jobs pass through it. */
async function underLoad() {
  const backendPort = await freePorts(1);
  let requests = 0;
  const { url: target } = await serve((request, response) => {
    requests++;
    const forward = get({ host: '127.0.0.1', port: backendPort, path: request.url }, (answer) => answer.pipe(response));
    forward.on('error', () => response.destroy());
  });
  return { backendPort, target, busy: () => until(() => requests > 50) };
}
const ENDLESS = { ...SCENARIO, servers: 1, cores: 10, duration: 3600 };

// Such a thread aborts the program only now and then, so stopping it would be no test.
test('no thread speaks HTTP, so none can be terminated inside the parser', async () => {
  const { busy, ...options } = await underLoad();
  const threads: unknown[] = [];
  process.once('worker', (thread) => threads.push(thread));
  const controller = new AbortController();
  const run = emulate(ENDLESS, { ...options, signal: controller.signal });
  await busy();
  controller.abort(new Error('enough'));
  await expect(run).rejects.toThrow('enough');
  expect(threads).toEqual([]);
});

test.each([
  [['SIGINT'], 130],
  [['SIGTERM', 'SIGINT'], expect.toBeOneOf([130, 143, null])],
  [['SIGKILL'], null],
])('%j under load ends it cleanly, and frees the ports', async (signals, code) => {
  const { backendPort, target, busy } = await underLoad();
  const { child, ended } = start(['emulate', ...flagsOf({ ...ENDLESS, target, 'backend-port': backendPort })]);
  await busy();
  for (const signal of signals) child.kill(signal);
  // The back ends hold the command's stderr, so this waits for them too.
  const end = await ended;
  expect([end.code, end.signal, end.stderr]).toEqual([
    code,
    expect.toBeOneOf([null, ...signals]),
    expect.not.stringMatching(/error/i),
  ]);
  await serve(() => {}, backendPort);
});

test('a port that is taken is named', async () => {
  const { url, port } = await serve(() => {});
  const run = emulate({ ...SCENARIO, servers: 1 }, { target: url, backendPort: port });
  await expect(run).rejects.toThrow(InputError);
  await expect(run).rejects.toThrow(`port ${port} of 127.0.0.1: it is in use`);
});
