import type { Task } from '../coordinator/executor.js';
import { runPartition } from '../coordinator/run-partition.js';
import { runVector } from '../coordinator/run-vector.js';
import { loadWatched } from '../coordinator/watchdog.js';
import { mergeTallies, type Tally } from '../metrics/tally.js';
import { HostExchange } from '../transport/host-exchange.js';
import { Mesh } from '../transport/mesh.js';
import { sharedExchanges } from '../transport/shared-exchange.js';
import type { SharedMemory } from '../transport/shared-memory.js';
import type { TaskContext } from './task-context.js';

export interface SplitData {
  task: Omit<Task, 'model'>;
  /** The partitions of each worker. */
  partitionsOf: number[][];
  /** Null where this worker has one partition. */
  memory: SharedMemory | null;
  /** Among this worker's threads. The first has the connection to the broker. */
  localThread: number;
}

/** Runs one thread's partitions of a replication that spans workers. */
export default async function splitTask(context: TaskContext): Promise<Tally> {
  const { model, subject, thread: worker, threads: workers, pause, heartbeat } = context;
  const { task, partitionsOf, memory, localThread } = context.data as SplitData;
  const own = [...partitionsOf[worker].keys()].filter((i) => i % (memory?.threads ?? 1) === localThread);
  const locals = memory && sharedExchanges(memory, own);
  const mesh = localThread === 0 ? new Mesh(await context.connect(), { subject, worker, workers }) : null;
  const tallies = own.map((index, i) => {
    const partition = partitionsOf[worker][index];
    const local = locals?.[i] ?? null;
    const exchange = new HostExchange({ partition, partitionsOf, local, mesh: index === 0 ? mesh : null });
    return (task.engine === 'vector' ? runVector : runPartition)({ model, ...task }, partition, exchange, pause, () =>
      loadWatched(model, heartbeat),
    );
  });
  return mergeTallies(await Promise.all(tallies));
}
