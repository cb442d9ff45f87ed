import type { Task } from '../../coordinator/executor.js';
import { Workload } from '../../dispatcher/workload.js';
import { Header, Kind } from '../../kernel/batch.js';
import { grouped } from '../../scenario/values.js';
import { WallClock } from '../clock.js';
import type { Findings } from '../logbook.js';
import { Stopwatch } from '../stopwatch.js';
import { MOST_OPEN } from './limits.js';
import { FOREIGN, Requester } from './protocol.js';
import type { Parent } from './subprocess.js';

export interface ClientSetup {
  task: Task;
  token: string;
  /** One for each dispatcher, or one for all. */
  urls: string[];
}

const TOO_MANY = `not sent, because ${grouped(MOST_OPEN)} requests were open`;

/** Sends each job as a request when it is due, whatever became of the earlier ones, and times it from then. */
export async function runClient(
  { task: { model, replication }, token, urls }: ClientSetup,
  parent: Parent,
): Promise<Findings> {
  const everyone = { first: 0, count: model.scenario.dispatchers };
  const sent = new Float64Array(Kind.Job + 1);
  const stopwatch = new Stopwatch(model, replication, everyone, () => sent);
  const { timeline, logbook, speeds } = stopwatch;
  const workload = new Workload(model, replication, timeline.ticksPerSecond, everyone);
  const clock = new WallClock(timeline.ticksPerSecond);
  const requester = new Requester(urls, token);
  let jobs = 0;
  let open = 0;
  let unfinished = 0;

  const request = async (arrivedAt: number, size: number, dispatcher: number, measured: number): Promise<void> => {
    const sentAt = clock.now();
    sent[Kind.Job] += measured;
    unfinished += measured;
    open++;
    const outcome = await requester.ask(dispatcher % urls.length, [measured, size]);
    const now = clock.now();
    open--;
    unfinished -= measured;
    if (!measured) return;
    if ('cause' in outcome) stopwatch.noteFailure(outcome.cause);
    else if (outcome.length !== 2) stopwatch.noteFailure(FOREIGN);
    else {
      const [server, atServer] = outcome;
      const work = speeds.work(speeds.classOf(server), size);
      stopwatch.noteRoundTrip(now - sentAt - atServer, now);
      stopwatch.noteReceipt({ header: dispatcher << Header.DispatcherShift, server, arrivedAt, atServer, work }, now);
    }
    if (stopwatch.drained()) clock.rouse();
  };
  const arrive = (limit: number): void => {
    for (; workload.time() <= limit; workload.advance(), jobs++) {
      const measured = +stopwatch.isMeasured(workload.time());
      if (measured) logbook.recorder.arrive();
      stopwatch.noteArrival(workload.time(), clock.now());
      if (open < MOST_OPEN) void request(workload.time(), workload.size(), workload.dispatcher(), measured);
      else if (measured) stopwatch.noteFailure(TOO_MANY);
    }
  };

  await parent.ready([]);
  await clock.run((now) => {
    logbook.advance(stopwatch.reach(now, workload.time()), arrive);
    if (stopwatch.drained() || now >= timeline.deadline) return null;
    return Math.min(workload.time(), logbook.nextCheckpoint(), timeline.deadline);
  });
  stopwatch.dropUnsent();
  // Answers that still come must not change what is handed over.
  return structuredClone(logbook.findings(unfinished, { jobs }));
}
