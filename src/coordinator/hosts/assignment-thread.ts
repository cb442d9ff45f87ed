import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { type Failure, failureOf } from '../../errors.js';
import type { BrokerSettings } from '../../transport/broker-settings.js';
import { CutOff } from '../../transport/host-peers.js';
import { Broker } from '../../transport/nats.js';
import { Heartbeat } from '../heartbeat.js';
import { widenInlining } from '../inlining.js';
import { type Assignment, Lease } from './assignment.js';

export interface ThreadData {
  module: string;
  given: Omit<Assignment, 'broker' | 'pause' | 'heartbeat'>;
  settings: BrokerSettings;
  heartbeat: SharedArrayBuffer;
  lease: SharedArrayBuffer;
}

export type Outcome = { value: unknown } | { failure: Failure };

const LEASE_POLL_MS = 2;

async function carryOut({ module, given, settings, ...memory }: ThreadData): Promise<unknown> {
  const heartbeat = new Heartbeat(memory.heartbeat);
  const lease = new Lease(memory.lease);
  const awaitGrant = async (share: number): Promise<void> => {
    while (!lease.covers(share)) await sleep(LEASE_POLL_MS);
  };
  const pause: Assignment['pause'] = (share) => {
    heartbeat.beat(share);
    return lease.covers(share) ? undefined : awaitGrant(share);
  };
  const broker = await Broker.connect(settings).catch((error) => {
    throw new CutOff(failureOf(error).message);
  });
  const { default: work }: { default(assignment: Assignment): Promise<unknown> } = await import(module);
  widenInlining();
  return Promise.race([
    work({ ...given, broker, pause, heartbeat }),
    broker.failed.then((error) => Promise.reject(error)),
  ]);
}

const outcome: Outcome = await carryOut(workerData).then(
  (value) => ({ value }),
  (error) => ({ failure: failureOf(error) }),
);
parentPort?.postMessage(outcome);
