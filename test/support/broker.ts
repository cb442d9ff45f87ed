import { spawn, spawnSync } from 'node:child_process';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { onTestFinished, vi } from 'vitest';
import { scratchFolder, start } from './command.js';
import { skipUnless } from './skip.js';

/** Waits for a condition, generously, so that a busy machine fails no test. */
export const until = <T>(condition: () => T) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

export const works = (program: string, ...args: string[]) => spawnSync(program, args).status === 0;
export const hasNatsServer = () => works('nats-server', '--version');

let brokers = 0;

const IMAGE = 'nats:2.15-alpine';

async function inProcess(file: string, host: string, port: number, prefix: string[], env) {
  const [program, ...args] = [...prefix, 'nats-server', '-c', file, '-a', host, '-p', String(port)];
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(child, 'close');
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    log += text;
  });
  await until(() => log.includes('Server is ready') || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`nats-server did not start:\n${log}`);
  return {
    host,
    port: Number(/client connections on \S+:(\d+)/.exec(log)?.[1]),
    log: () => log,
    signal: (name: NodeJS.Signals) => void child.kill(name),
    stop: async () => void (child.kill('SIGKILL') && (await ended)),
  };
}

async function inContainer(file: string, folder: string, port: number, env) {
  const { GenericContainer, Wait, getContainerRuntimeClient } = await import('testcontainers');
  // Docker would publish the port on every interface. This is the one that getHost() names, as a rule loopback.
  const { address: host } = await lookup((await getContainerRuntimeClient()).info.containerRuntime.host, 4);
  class OnOneInterface extends GenericContainer {
    protected override async beforeContainerCreated() {
      this.hostConfig.PortBindings = { '4222/tcp': [{ HostIp: host, HostPort: String(Math.max(0, port)) }] };
    }
  }
  const container = await new OnOneInterface(IMAGE)
    .withCopyDirectoriesToContainer([{ source: folder, target: folder }])
    .withEnvironment(env)
    .withCommand(['-c', file])
    .withExposedPorts(4222)
    .withWaitStrategy(Wait.forLogMessage('Server is ready'))
    .start();
  return {
    host,
    log: undefined,
    signal: undefined,
    port: container.getMappedPort(4222),
    stop: async () => void (await container.stop()),
  };
}

/**
 * Starts a broker on loopback and a free port, which ends with the test. Without a `nats-server` on the PATH it
 * comes from Docker. Files that `config` names must be in `folder`. `prefix` is a command to start it under.
 */
export async function startBroker({
  config = '',
  env = {},
  folder = scratchFolder(),
  host = '127.0.0.1',
  prefix = [] as string[],
} = {}) {
  const file = join(folder, `broker-${brokers++}.conf`);
  writeFileSync(file, `${config}\n`);
  const installed = hasNatsServer();
  skipUnless(installed || works('docker', 'info'), 'nats-server or Docker');
  const launch = (port: number) =>
    installed ? inProcess(file, host, port, prefix, env) : inContainer(file, folder, port, env);
  let server = await launch(-1);
  const { port } = server;
  onTestFinished(() => server.stop());
  return {
    host: server.host,
    port,
    url: `nats://${server.host}:${port}`,
    /** These two are only for a `nats-server` on the PATH. */
    log: () => server.log?.() ?? '',
    signal: (name: NodeJS.Signals) => server.signal?.(name),
    /** Kills it, as a crash would. */
    stop: () => server.stop(),
    /** Starts it again on the same port. */
    async resume() {
      server = await launch(port);
    },
  };
}

/** Starts `supermarket worker` with one thread, unless `flags` say otherwise, and waits until it is ready. */
export async function startWorker(url: string, flags: string[] = [], options = {}) {
  const worker = start(['worker', '--nats', url, '--threads', '1', ...flags], options);
  await until(() => worker.output.stderr.includes('is ready') || worker.child.exitCode !== null);
  if (worker.child.exitCode !== null) throw new Error(`The worker did not start:\n${worker.output.stderr}`);
  return worker;
}

export const startWorkers = (url: string, count: number, flags: string[] = []) =>
  Promise.all(Array.from({ length: count }, () => startWorker(url, flags)));

/** A client of the test's own, which counts the messages and bytes on the subjects that match. */
export async function listen(url: string, subject: string) {
  const client = await connect({ servers: url, maxReconnectAttempts: -1, reconnectTimeWait: 50 });
  onTestFinished(() => client.close());
  const seen = { client, messages: 0, bytes: 0, subjects: new Set<string>() };
  client.subscribe(subject, {
    callback(_, message) {
      seen.messages++;
      seen.bytes += message.data.length;
      seen.subjects.add(message.subject);
    },
  });
  await client.flush();
  return seen;
}
