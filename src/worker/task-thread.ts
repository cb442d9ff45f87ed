import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { Heartbeat } from '../coordinator/heartbeat.js';
import { widenInlining } from '../coordinator/inlining.js';
import { type Failure, failureOf } from '../errors.js';
import type { BrokerSettings } from '../transport/broker-settings.js';
import { CutOff } from '../transport/mesh.js';
import { Broker } from '../transport/nats.js';
import { Grant, type TaskContext } from './task-context.js';

export interface ThreadData {
  module: string;
  given: Omit<TaskContext, 'connect' | 'pause' | 'heartbeat'>;
  settings: BrokerSettings;
  heartbeat: SharedArrayBuffer;
  grant: SharedArrayBuffer;
}

export type Outcome = { value: unknown } | { failure: Failure };

const GRANT_POLL_MS = 2;

const stop = new AbortController();
let connection: Promise<Broker> | undefined;

// V8 can abort the whole process if a thread ends inside a socket's native code, so the socket goes first.
parentPort?.once('message', async () => {
  stop.abort();
  await connection?.then((broker) => broker.hangUp()).catch(() => {});
  setImmediate(() => process.exit());
});

async function carryOut({ module, given, settings, ...memory }: ThreadData): Promise<unknown> {
  const heartbeat = new Heartbeat(memory.heartbeat);
  const grant = new Grant(memory.grant);
  const awaitGrant = async (share: number): Promise<void> => {
    while (!grant.covers(share)) await sleep(GRANT_POLL_MS);
  };
  const pause: TaskContext['pause'] = (share) => {
    heartbeat.beat(share);
    return grant.covers(share) ? undefined : awaitGrant(share);
  };
  const { default: work }: { default(context: TaskContext): Promise<unknown> } = await import(module);
  widenInlining();
  return new Promise((resolve, reject) => {
    const connect = async (): Promise<Broker> => {
      connection ??= Broker.connect(settings, stop.signal);
      const broker = await connection.catch((error) => {
        throw new CutOff(failureOf(error).message);
      });
      void broker.failed.then(reject);
      return broker;
    };
    work({ ...given, connect, pause, heartbeat }).then(resolve, reject);
  });
}

const outcome: Outcome = await carryOut(workerData).then(
  (value) => ({ value }),
  (error) => ({ failure: failureOf(error) }),
);
parentPort?.postMessage(outcome);
