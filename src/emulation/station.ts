import type { Task } from '../coordinator/executor.js';
import type { Heartbeat } from '../coordinator/heartbeat.js';
import { loadWatched } from '../coordinator/watchdog.js';
import { runDispatchers } from './dispatcher-station.js';
import type { Wire } from './exchange.js';
import type { Findings } from './logbook.js';
import { runServers } from './server-station.js';

/** Runs one partition of a task on the wall clock. It holds dispatchers or servers, so that every message travels. */
export async function runStation(task: Task, index: number, wire: Wire, heartbeat: Heartbeat): Promise<Findings> {
  const run = index < task.layout.dispatcherParts ? runDispatchers : runServers;
  return run(task, index, await loadWatched(task.model, heartbeat), wire);
}
