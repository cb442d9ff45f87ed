import type { Task } from '../coordinator/executor.js';
import { runPartition } from '../coordinator/run-partition.js';
import { loadWatched } from '../coordinator/watchdog.js';
import { mergeTallies, type Tally } from '../metrics/tally.js';
import { hostPeers } from '../transport/host-peers.js';
import type { TaskContext } from './task-context.js';

/** Runs one thread's partitions of a replication that spans workers. */
export default async function splitTask({
  model,
  data,
  connect,
  pause,
  heartbeat,
  ...group
}: TaskContext): Promise<Tally> {
  const { replication, layout } = data as Omit<Task, 'model'>;
  const own = hostPeers(await connect(), { ...group, partitions: layout.partitions });
  const task = { model, replication, layout };
  const load = () => loadWatched(model, heartbeat);
  return mergeTallies(
    await Promise.all(own.map(({ partition, peers }) => runPartition(task, partition, peers, pause, load))),
  );
}
