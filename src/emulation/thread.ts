import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Task } from '../coordinator/executor.js';
import { Heartbeat } from '../coordinator/heartbeat.js';
import { type Failure, failureOf } from '../errors.js';
import type { Wire } from './exchange.js';
import type { Findings } from './logbook.js';
import { runStation } from './station.js';

/** `ports` are by station, with null for itself. */
export interface Role {
  task: Task;
  index: number;
  ports: (MessagePort | null)[];
  heartbeat: SharedArrayBuffer;
}

export type News = { findings: Findings } | { failure: Failure };

const tell = (news: News): void => parentPort?.postMessage(news);

function portWire(ports: (MessagePort | null)[]): Wire {
  return {
    bundles: true,
    send: (station, packet) => ports[station]?.postMessage(packet, [packet.buffer]),
    listen(receive) {
      for (const port of ports) port?.on('message', receive);
    },
  };
}

const { task, index, ports, heartbeat }: Role = workerData;
await runStation(task, index, portWire(ports), new Heartbeat(heartbeat)).then(
  (findings) => tell({ findings }),
  (error) => tell({ failure: failureOf(error) }),
);
