import type { Result } from '../result/result.js';
import { roundedApart } from '../rounding.js';
import type { Model } from '../scenario/model.js';
import { cannotSettle, peakLoad, slowedLoad } from '../scenario/peak-load.js';
import { ignoredSettings } from '../scenario/policy-settings.js';
import type { Offered } from '../scenario/trace-load.js';
import { grouped, tidy } from '../scenario/values.js';
import type { Backlog } from './backlog.js';
import type { Verdict } from './verdict.js';

/** What the warnings are drawn from. */
interface Evidence {
  verdict: Verdict;
  offered: Offered;
  jobs: Result['jobs'];
  hasInterval: boolean;
  probesPerJob: number;
  /** Jobs that got no reply in time. */
  unanswered: number;
  policy: { name: string; warnings: string[]; held: number };
}

type Changing = Exclude<Backlog, { status: 'ok' }>;

const short = (value: number): number => Number(value.toPrecision(3));
const percent = (share: number): string => `${tidy(100 * roundedApart(share, 3))}%`;

function subjectOf({ of }: Changing): string {
  if (typeof of === 'object') return `the queues of the servers with speed ${of.speed}`;
  return { fleet: 'its queues', busiest: 'the queues of its busiest servers', delay: 'its response times' }[of];
}

/** Which servers get more than they can do, as far as arithmetic tells. */
function excess(model: Model, probesPerJob: number): string | null {
  const slowed = slowedLoad(model);
  if (slowed === Infinity) return 'the hung servers go on getting jobs';
  if (slowed >= 1) return `the servers that an event slows get at least ${percent(slowed)} of the work they can do`;
  const load = peakLoad(model, probesPerJob);
  // With events it is only an estimate.
  if (load < 1 || (model.events.length > 0 && !cannotSettle(model))) return null;
  const some = model.speeds.length > 1 ? 'the slowest servers' : 'the servers in use';
  const who = peakLoad(model, 0) > tidy(model.load) ? some : 'the servers';
  const probes = load > peakLoad(model, 0) ? 'with the cost of probes, ' : '';
  return `${probes}${who} get ${percent(load)} of the work they can do`;
}

function settling(model: Model, { verdict: { backlog }, probesPerJob }: Evidence): string | null {
  if (backlog.status === 'ok')
    return backlog.unrecovered
      ? 'The system had not recovered: its queues still grew when the run ended. These figures depend on --duration.'
      : null;
  const cause = excess(model, probesPerJob);
  if (backlog.status === 'overloaded')
    return cause
      ? `The system is overloaded: ${cause}. These figures grow with the length of the run.`
      : `The system is overloaded, or needs a far longer --warmup: ${subjectOf(backlog)} grew steadily for as long as it ran.`;
  if (cause && cannotSettle(model)) return `The run cannot settle: ${cause}. These figures depend on its length.`;
  const grew = backlog.change > 0;
  return (
    `The run has not settled: ${subjectOf(backlog)} ${grew ? 'grew' : 'shrank'} by ${percent(Math.abs(backlog.change))} ` +
    `of their mean while it was measured. Use a longer --warmup${grew ? '; if they still grow, the servers cannot keep up' : ''}.`
  );
}

function burst({ peak }: Offered): string | null {
  if (peak === null) return null;
  const [from, to] = [peak.from, peak.to].map((time) => Number(time.toPrecision(6)));
  const excess =
    to > from
      ? `From ${from} s to ${to} s the trace brings ${percent(peak.load)} of the work that the servers can do.`
      : `At ${from} s the trace brings more work at once than the servers can start on.`;
  return `${excess} The response times include the backlog that this leaves.`;
}

function missingInterval({ scenario, trace, jitter }: Model, { verdict, hasInterval, jobs }: Evidence): string | null {
  if (hasInterval) return null;
  const reason = scenario.replications === 1 ? verdict.needsReplications : null;
  if (reason === null && jobs.dropped > jobs.completed)
    return 'Nearly all jobs were dropped, and too few finished for a confidence interval.';
  if (reason === null) return 'Too few jobs were measured for a confidence interval. Use a longer --duration.';
  if (reason === 'events') return 'One run with timed events has no interval. For one, use --replications 8.';
  if (reason === 'start')
    return (
      "One run cannot forget where the dispatchers' round robins started, so it has no interval and may be far off. " +
      'Use --replications 20.'
    );
  // With one server and the trace's own sizes, nothing is left to chance.
  const varies = scenario.servers > 1 || !trace?.sizes || jitter !== null || scenario.loss > 0;
  return reason === 'trace' && varies ? 'One replay of a trace has no interval. For one, use --replications 5.' : null;
}

function timeouts({ scenario }: Model, { unanswered, jobs }: Evidence): string | null {
  if (unanswered <= jobs.arrived / 2) return null;
  const whose = unanswered === jobs.arrived ? 'every job' : `${percent(unanswered / jobs.arrived)} of the jobs`;
  return (
    `The probes of ${whose} timed out with no reply, so those jobs went to their first candidate unseen. ` +
    `Check --timeout against --latency${scenario.loss > 0 ? ', and --loss' : ''}.`
  );
}

function lateEvents({ events, scenario }: Model): string | null {
  const first = events.findIndex(({ at }) => at !== null && at >= scenario.duration);
  if (first < 0) return null;
  return `Event ${first + 1} has no effect: it starts at ${events[first].at} s, and measuring ends at ${scenario.duration} s.`;
}

/** What to check before trusting the numbers. */
export function warningsOf(model: Model, evidence: Evidence): string[] {
  const { scenario, trace } = model;
  const { unfinished } = evidence.jobs;
  const { name, warnings, held } = evidence.policy;
  const ignored = ignoredSettings(scenario, model.policy).map((flag) => `${flag} has no effect with this policy.`);
  return [
    ...warnings.toSorted().map((warning) => `Policy ${name} ${warning}.`),
    held > 0 &&
      `Policy ${name} held ${grouped(held)} of the measured jobs until the run ended, and never assigned them.`,
    settling(model, evidence),
    burst(evidence.offered),
    unfinished > 0 &&
      `${grouped(unfinished)} of the measured jobs had not finished when the run ended. ` +
        'The response times leave them out, and so are too low.',
    timeouts(model, evidence),
    missingInterval(model, evidence),
    trace?.sizes && scenario.service !== undefined && '--service has no effect, because the trace gives the sizes.',
    trace &&
      scenario.warmup + scenario.duration > 1.01 * trace.times[trace.times.length - 1] + model.meanService &&
      `The trace ends after ${short(trace.times[trace.times.length - 1])} s, before --duration does. ` +
        'The queue lengths include the empty time that follows.',
    lateEvents(model),
    ...ignored,
    ...(trace?.warnings ?? []),
    ...((model.graph?.kind === 'file' && model.graph.warnings) || []),
  ].filter((warning) => typeof warning === 'string');
}
