import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { KINDS } from '../../dist/kernel/messages.js';
import { scratchFolder } from '../support/command.js';

/** About 60 jobs in a fraction of a second. */
export const BRIEF = { servers: 4, load: 0.6, service: 'exp:10ms', warmup: 0.05, duration: 0.25 };

export const flagsOf = (scenario: object): string[] =>
  Object.entries(scenario).flatMap(([key, value]) => [`--${key}`, String(value)]);

export function saved(name: string, text: string): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

/** The simulation is the reference: one seed gives both runs the same jobs. */
export function expectEveryJobDone({ measured, simulated, failures }: any): number {
  const { arrived } = simulated.jobs;
  expect(arrived).toBeGreaterThan(0);
  expect(measured.jobs).toMatchObject({ arrived, completed: arrived, dropped: 0, unfinished: 0 });
  expect(failures).toEqual([]);
  return arrived;
}

export const messages = (counts: object) => ({
  ...Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, 0])),
  ...counts,
});

/** An HTTP server on loopback that ends with the test. */
export async function serve(handler: any, port = 0) {
  const server = createServer(handler).listen(port, '127.0.0.1');
  await once(server, 'listening');
  const close = () => new Promise((done) => server.close(done).closeAllConnections());
  onTestFinished(async () => void (await close()));
  const { port: own } = server.address() as any;
  return { port: own, url: `http://127.0.0.1:${own}`, close };
}

/** The first of `count` free ports in a row, below those that the system hands out. */
export async function freePorts(count: number): Promise<number> {
  for (let first = 20_000 + 10 * (process.pid % 1000); ; first += count) {
    const tries = await Promise.allSettled(Array.from({ length: count }, (_, i) => serve(() => {}, first + i)));
    for (const each of tries) if (each.status === 'fulfilled') await each.value.close();
    if (tries.every(({ status }) => status === 'fulfilled')) return first;
  }
}
