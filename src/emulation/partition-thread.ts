import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Task } from '../coordinator/executor.js';
import { Heartbeat } from '../coordinator/heartbeat.js';
import type { Transport } from './connections.js';
import { runPartition } from './partition.js';
import { answerOf } from './supervisor.js';

export interface ThreadData {
  task: Task;
  index: number;
  /** By partition, with null where there is no peer. */
  ports: (MessagePort | null)[];
  heartbeat: SharedArrayBuffer;
}

const { task, index, ports, heartbeat }: ThreadData = workerData;
const transport: Transport = {
  bundles: true,
  send: (partition, packet) => ports[partition]?.postMessage(packet, [packet.buffer]),
  listen(receive) {
    for (const port of ports) port?.on('message', receive);
  },
};
parentPort?.postMessage(await answerOf(runPartition(task, index, transport, new Heartbeat(heartbeat))));
