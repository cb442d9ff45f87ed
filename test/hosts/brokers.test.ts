import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { InputError } from '../../dist/index.js';
import { addressOf, brokerSettings } from '../../dist/transport/broker-settings.js';
import { Broker } from '../../dist/transport/nats.js';
import { hasNatsServer, startBroker, startWorker, startWorkers, until } from '../support/broker.js';
import { supermarket } from '../support/command.js';
import { skipUnless } from '../support/skip.js';
import { certificates } from './certificates.js';
import { atBatch, expectError, expectSameAnswer, MANY_WINDOWS, sideBySide, startRelay } from './support.js';

const SHORT = `${MANY_WINDOWS} --warmup 1 --duration 3`;

async function connect(nats) {
  const broker = await Broker.connect(brokerSettings(nats));
  onTestFinished(() => broker.close());
  return broker;
}

async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** Three servers that know of each other. `configs` holds what each has besides. */
async function startCluster(configs = ['', '', '']) {
  skipUnless(hasNatsServer(), 'nats-server');
  const nodes: any[] = [];
  for (const config of configs) {
    const routes = nodes.map(({ routePort }) => `"nats://127.0.0.1:${routePort}"`);
    const node = await startBroker({
      config: `${config}cluster { name: c, listen: "127.0.0.1:-1", routes: [${routes}] }`,
    });
    // A server may say that it is ready before it listens for routes.
    const routePort = await until(() => /route connections on \S+:(\d+)/.exec(node.log())?.[1]);
    nodes.push({ ...node, routePort });
  }
  await until(() => nodes.every((node) => node.log().split('Route connection created').length > 2));
  return nodes;
}

test('a cluster goes on without a node that is killed in the middle of a split run', async () => {
  const [first, second] = await startCluster();
  // The workers are told of one node only, and learn the others from it.
  const relay = await startRelay(first);
  await startWorkers(relay.url, 2);
  let killed = false;
  relay.tap = atBatch(200, () => first.stop().then(() => (killed = true)));
  const split = `--nats ${first.url},${second.url} --workers 2 --partitions 2`;
  const whole = { partitions: 2, workers: 2, reason: expect.not.stringContaining('again') };
  expect(await expectSameAnswer(MANY_WINDOWS, split)).toMatchObject(whole);
  expect(killed).toBe(true);
  // New threads, and a new coordinator whose first URL is dead.
  expect(await expectSameAnswer(SHORT, split)).toMatchObject(whole);
  const emulated = await supermarket(
    `emulate --servers 4 --service exp:0.02 --warmup 0 --duration 1 --json --nats ${first.url},${second.url} --workers 2`,
  );
  expect(emulated.code, emulated.stderr).toBe(0);
});

test('a connection leaves a node that is frozen or a lame duck, also where each node has its own certificate', () =>
  sideBySide({
    async 'frozen, and then a lame duck'() {
      const nodes = await startCluster(Array(3).fill('lame_duck_grace_period: "10ms", lame_duck_duration: "30s"\n'));
      const broker = await connect(nodes[0].url);
      for (const signal of ['SIGSTOP', 'SIGUSR2']) {
        const { address } = broker;
        nodes.find(({ url }) => url.endsWith(address)).signal(signal);
        await until(() => broker.connected && broker.address !== address);
      }
    },
    async certificates() {
      const { file, tls } = certificates();
      const nodes = await startCluster([tls('name'), tls('address'), tls('name')]);
      // Both of the others are announced by address. One has that in its certificate, and one the name that we gave.
      const broker = await connect({ url: `tls://localhost:${nodes[0].port}`, ca: file('ca.pem') });
      for (const _ of [1, 2]) {
        const { address } = broker;
        await nodes.find(({ port }) => address.endsWith(`:${port}`)).stop();
        await until(() => broker.connected && broker.address !== address);
      }
    },
  }));

test("a broker's limits are reported in its own words", () =>
  sideBySide({
    async connections() {
      const { url } = await startBroker({ config: 'max_connections: 3' });
      await startWorkers(url, 2);
      // The threads of a split run find no room, so one worker runs it.
      const { reason } = await expectSameAnswer(SHORT, `--nats ${url} --workers 2 --partitions 2`);
      expect(reason).toContain('said: maximum connections exceeded');
      await connect(url);
      expectError(await supermarket(`run --nats ${url}`), 1, /broker at \S+ said: maximum connections exceeded/);
    },
    async 'connections, with TLS'() {
      const { file, tls, folder } = certificates();
      const { url } = await startBroker({ folder, config: `${tls('address')}max_connections: 1` });
      await connect({ url, ca: file('ca.pem') });
      await expect(connect({ url, ca: file('ca.pem') })).rejects.toThrow('said: maximum connections exceeded');
    },
    async subscriptions() {
      const message = /said: maximum subscriptions exceeded/;
      const [one, two] = await Promise.all([1, 2].map((most) => startBroker({ config: `max_subscriptions: ${most}` })));
      expectError(await supermarket(`worker --nats ${one.url}`), 1, message);
      const worker = await startWorker(two.url);
      expectError(await supermarket(`run --nats ${two.url}`), 1, message);
      expect(worker.child.exitCode).toBe(null);
    },
  }));

test('nats:// takes up TLS where the broker requires it, and checks the address that was given', async () => {
  const { file, start } = certificates();
  const [address, name] = await Promise.all([start('address'), start('name')]);
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: file('ca.pem') };
  await startWorker(address.url, [], { env });
  expectError(await supermarket(`worker --nats ${name.url}`, { env }), 1, /TLS .* failed.*does not match/);
});

test('allow_non_tls lets in a user who does not know the authority, unless TLS was asked for', async () => {
  const { file, tls, folder } = certificates();
  const { url } = await startBroker({ folder, config: `${tls('address')}allow_non_tls: true` });
  await connect(url);
  await connect({ url, ca: file('ca.pem') });
  await expect(connect(url.replace('nats', 'tls'))).rejects.toThrow(/TLS .* failed/);
  await expect(connect({ url, ca: file('other.pem') })).rejects.toThrow(/TLS .* failed/);
});

test('a broker that wants the TLS handshake before its greeting gets it', async () => {
  const { file, tls, folder } = certificates();
  // NATS 2.9 lacks handshake_first. To a client, a proxy that ends TLS is the same.
  const { host, port } = await startBroker({ folder, config: `${tls('address')}allow_non_tls: true` });
  const [cert, key] = ['address.pem', 'address.key'].map((name) => readFileSync(file(name)));
  const proxy = createTlsServer({ cert, key }, (client) => {
    const broker = createConnection({ host, port });
    for (const socket of [client, broker]) socket.on('error', () => {});
    client.pipe(broker).pipe(client);
  });
  const url = `tls://127.0.0.1:${await portOf(proxy)}`;
  const [broker] = await Promise.all([
    connect({ url, ca: file('ca.pem') }),
    expect(connect(url)).rejects.toThrow(/TLS .* failed/),
  ]);
  expect(broker.settings.servers[0].tlsFirst).toBe(true);
});

test('whatever a server greets with gives an error that names it', async () => {
  let greeting = '';
  const port = await portOf(
    createServer((socket) =>
      socket
        .on('error', () => {})
        .resume()
        .end(greeting),
    ),
  );
  const line = fc.tuple(
    fc.constantFrom('INFO ', '-ERR ', ''),
    fc.oneof(fc.json(), fc.string({ unit: 'binary-ascii' })),
    fc.constantFrom('\r\n', ''),
  );
  for (const parts of fc.sample(line, { seed: 1, numRuns: 40 })) {
    greeting = parts.join('');
    const error = await connect(`127.0.0.1:${port}`).catch((thrown) => thrown);
    expect(error, greeting).toMatchObject({ name: 'RunError', message: expect.stringContaining(`127.0.0.1:${port}`) });
    expect(error.message).not.toMatch(/\p{C}/u);
  }
});

test('--nats takes a list, and a comma in a password stays there', () => {
  const read = (url: string) => {
    const { servers, login, tls } = brokerSettings(url);
    return [servers.map(addressOf).join(' '), login.pass, tls !== undefined];
  };
  expect(read('a,b:1, tls://[::1]:2')).toEqual(['a:4222 b:1 [::1]:2', undefined, true]);
  expect(read('nats://u:p,q@a,b')).toEqual(['a:4222 b:4222', 'p,q', false]);
  expect(read('nats://a,nats://u:p@b')).toEqual(['a:4222 b:4222', 'p', false]);
  const pieces = fc.array(fc.constantFrom('nats://', 'tls://', 'a', '1', ':', ',', '@', '%', ' ', '[::1]', '/'));
  const property = fc.property(pieces, (parts) => {
    try {
      for (const { host, port } of brokerSettings(parts.join('')).servers)
        expect(`${host} ${port}`).toMatch(/^[\w:]+ [1-9]\d*$/);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
