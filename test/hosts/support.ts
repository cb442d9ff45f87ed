import { once } from 'node:events';
import { createConnection, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { answerOf, start, supermarket } from '../support/command.js';

/** Little work in some hundreds of windows, which leaves a fault plenty of moments to strike. */
export const MANY_WINDOWS = 'run --servers 200 --dispatchers 3 --latency 0.1 --warmup 10 --duration 40 --json --quiet';

const local = new Map<string, Promise<any>>();

export async function resultOf(ended: Promise<any>) {
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Runs a command on workers, and checks its answer against that of the same command on this machine. */
export async function expectSameAnswer(command: string, remote: string, options = {}) {
  if (!local.has(command)) local.set(command, resultOf(supermarket(command, options)));
  const [ours, theirs] = await Promise.all([
    local.get(command),
    resultOf(start(`${command} ${remote}`, options).ended),
  ]);
  expect(answerOf(theirs)).toEqual(answerOf(ours));
  return theirs.execution;
}

export function expectError({ code, stdout, stderr }, expected: number, message: RegExp | string) {
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect({ code, stdout }).toEqual({ code: expected, stdout: '' });
}

export const isBatch = (subject: string) => subject.startsWith('supermarket.groups.');

/** A tap that calls `fault` when the nth frame of batches is on its way, and so always in the middle of a run. */
export function atBatch(n: number, fault: () => unknown) {
  let seen = 0;
  return (subject: string) => {
    if (isBatch(subject) && ++seen === n) fault();
    return 1;
  };
}

/** One direction of a link that all connections share. What waits for it waits in a queue without limit. */
function slowLink(bitsPerSecond: number) {
  let freeAt = 0;
  let last = Promise.resolve();
  return (socket: Socket, bytes: Buffer) => {
    if (bitsPerSecond === Infinity) return void socket.write(bytes);
    for (let at = 0; at < bytes.length; at += 1500) {
      const packet = bytes.subarray(at, at + 1500);
      freeAt = Math.max(freeAt, performance.now()) + (8000 * packet.length) / bitsPerSecond;
      const due = freeAt;
      last = last.then(async () => {
        if (due > performance.now() + 1) await sleep(due - performance.now());
        if (socket.writable) socket.write(packet);
      });
    }
  };
}

/** Stands between clients and a broker. `tap` sees what they publish, and says how many copies go through. */
export async function startRelay({ host, port }, bitsPerSecond = Infinity) {
  const [up, down] = [slowLink(bitsPerSecond), slowLink(bitsPerSecond)];
  const sockets = new Set<Socket>();
  const relay = {
    url: '',
    tap: (_subject: string, _payload: Buffer): number => 1,
    cut() {
      for (const socket of sockets) socket.destroy();
    },
  };
  const server = createServer({ noDelay: true }, (client) => {
    const broker = createConnection({ host, port, noDelay: true });
    for (const socket of [client, broker]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => [client.destroy(), broker.destroy(), sockets.delete(socket)]);
    }
    broker.on('data', (chunk) => down(client, chunk));
    let pending = Buffer.alloc(0);
    client.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      for (let line = pending.indexOf('\r\n'); line >= 0; line = pending.indexOf('\r\n')) {
        const [, subject, size] = /^PUB (\S+) (\d+)$/.exec(pending.toString('latin1', 0, line)) ?? [];
        const end = line + 2 + (subject ? Number(size) + 2 : 0);
        if (end > pending.length) return;
        const copies = subject ? relay.tap(subject, pending.subarray(line + 2, end - 2)) : 1;
        for (let copy = 0; copy < copies; copy++) up(broker, pending.subarray(0, end));
        pending = pending.subarray(end);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void [server.close(), relay.cut()]);
  relay.url = `nats://127.0.0.1:${(server.address() as any).port}`;
  return relay;
}

/** For cases that mostly wait, such as for a time-out. */
export const sideBySide = (cases: Record<string, () => Promise<void>>) =>
  Promise.all(
    Object.entries(cases).map(([name, run]) =>
      // The error itself goes on, since it may be the one that skips the test.
      run().catch((error) => Promise.reject(Object.assign(error, { message: `${name}: ${error.message}` }))),
    ),
  );
