import { execFileSync, spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { hasNatsServer, startBroker, startWorker, until, works } from '../support/broker.js';
import { MAIN } from '../support/command.js';
import { skipUnless } from '../support/skip.js';
import { expectSameAnswer } from './support.js';

const RUN = 'run --servers 200 --dispatchers 3 --latency 0.1 --warmup 10 --duration 200 --json --quiet';

const ip = (line: string) => execFileSync('ip', line.split(' '), { encoding: 'utf8' });
const inside = (name: string) => ['ip', 'netns', 'exec', name];
const on = (name: string) => ({ command: [...inside(name), process.execPath, MAIN] });

test('one of three hosts is cut off for a while', async () => {
  // The network exists only in these namespaces, and has no link to the machine's own.
  const [hub, ...hosts] = ['hub', 'a', 'b', 'c'].map((name) => `supermarket-${process.pid}-${name}`);
  onTestFinished(() => {
    for (const name of [hub, ...hosts]) spawnSync('ip', ['netns', 'delete', name]);
  });
  skipUnless(hasNatsServer() && works('ip', 'netns', 'add', hub), 'Linux, root, ip and nats-server');
  for (const line of ['link set lo up', 'link add lan type bridge', 'addr add 10.77.0.1/24 dev lan', 'link set lan up'])
    ip(`-n ${hub} ${line}`);
  for (const [i, host] of hosts.entries()) {
    ip(`netns add ${host}`);
    ip(`-n ${hub} link add port${i} type veth peer name eth0 netns ${host}`);
    ip(`-n ${hub} link set port${i} master lan up`);
    ip(`-n ${host} addr add 10.77.0.${i + 2}/24 dev eth0`);
    ip(`-n ${host} link set eth0 up`);
  }
  const { url } = await startBroker({ host: '10.77.0.1', prefix: inside(hub) });
  const workers = await Promise.all(hosts.map((host) => startWorker(url, [], on(host))));
  const split = `--nats ${url} --workers 3 --partitions 3`;

  const answer = expectSameAnswer(RUN, split, on(hub));
  // Batches are under way once the host has sent more than any greeting takes.
  await until(() => JSON.parse(ip(`-n ${hub} -s -j link show port1`))[0].stats64.rx.bytes > 50_000);
  // Taken off the bridge, the host sees no error: its packets vanish.
  ip(`-n ${hub} link set port1 nomaster`);
  const { reason, partitions } = await answer;
  expect({ reason, partitions }).toEqual({ reason: expect.stringContaining('had to start again'), partitions: 2 });
  await until(() => workers[1].output.stderr.includes('Lost the broker'));

  ip(`-n ${hub} link set port1 master lan`);
  await until(() => workers[1].output.stderr.includes('The broker is back'));
  expect(await expectSameAnswer(`${RUN} --duration 5`, split, on(hub))).toMatchObject({ workers: 3, partitions: 3 });
});
