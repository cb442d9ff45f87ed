import { mergeTallies, type Tally } from '../../metrics/tally.js';
import { hostPeers } from '../../transport/host-peers.js';
import type { Task } from '../executor.js';
import { runPartition } from '../run-partition.js';
import { loadWatched } from '../watchdog.js';
import type { Assignment } from './assignment.js';

/** Runs one thread's partitions of a replication that spans workers. */
export default async function splitTask({
  model,
  data,
  broker,
  pause,
  heartbeat,
  ...team
}: Assignment): Promise<Tally> {
  const { replication, layout } = data as Omit<Task, 'model'>;
  const { subject, seats: threads, seat: thread } = team;
  const own = hostPeers(broker, { subject, partitions: layout.partitions, threads, thread });
  const task = { model, replication, layout };
  const load = () => loadWatched(model, heartbeat);
  return mergeTallies(
    await Promise.all(own.map(({ partition, peers }) => runPartition(task, partition, peers, pause, load))),
  );
}
