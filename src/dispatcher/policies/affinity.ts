import { degree, neighbour } from '../../graphs/graph.js';
import type { Model } from '../../scenario/model.js';
import type { DispatcherActor } from '../dispatcher.js';
import { Lottery } from '../lottery.js';
import type { PendingJob } from '../pending-job.js';
import { type Dispatcher, definePolicy, type Job, type PolicyDefinition } from '../policy.js';
import { ServerSet } from '../server-lists.js';

/**
 * The affinity policy of Cardinaels, Borst and van Leeuwaarden. A job goes to
 * 1. an idle primary server, as type I; or else
 * 2. any server known to be idle, as type II; or else
 * 3. the primary server with the fewest type I jobs, and then the fewest type II jobs, as type I.
 *
 * Job types are no part of the public interface, so this policy sees its dispatcher and replies as their classes.
 */
export function affinity(model: Model): PolicyDefinition {
  const probePrimaries = primaries(model);
  return definePolicy({
    name: 'affinity',
    notices: { idle: true },
    create(dispatcher: DispatcherActor) {
      const { index, servers, dispatchers, random } = dispatcher;
      const idle = new ServerSet(servers);
      if (model.initial.primary + model.initial.secondary === 0)
        for (let server = index; server < servers; server += dispatchers) idle.add(server);
      return {
        onJob(job) {
          probePrimaries(dispatcher, job);
        },
        onReplies(job, replies: PendingJob) {
          let best = 0;
          let ties = 0;
          for (let reply = 0; reply < replies.count; reply++) {
            if (replies.length(reply) > 0) idle.delete(replies.server(reply));
            const secondary = replies.secondary(reply) - replies.secondary(best);
            const gap = replies.length(reply) - replies.length(best) - secondary || secondary;
            if (gap < 0) ties = 0;
            if (gap <= 0 && (++ties === 1 || random.below(ties) === 0)) best = reply;
          }
          const overflows = replies.length(best) > 0 && idle.size > 0;
          const server = overflows ? idle.at(random.below(idle.size)) : replies.server(best);
          idle.delete(server);
          if (overflows) dispatcher.assignSecondary(job, server);
          else dispatcher.assign(job, server);
        },
        onIdle(server) {
          idle.add(server);
        },
      };
    },
  });
}

function primaries({ graph, selections, scenario }: Model): (dispatcher: Dispatcher, job: Job) => void {
  if (graph)
    return (dispatcher, job) => {
      const server = dispatcher.random.below(dispatcher.servers);
      dispatcher.probe(job, server);
      for (let i = 0; i < degree(graph, server); i++) dispatcher.probe(job, neighbour(graph, server, i));
    };
  if (selections) {
    const sets = new Lottery(selections.rates);
    return (dispatcher, job) => {
      const set = sets.draw(dispatcher.random);
      const start = selections.offsets[set];
      const size = selections.offsets[set + 1] - start;
      // A job without a reply goes to its first candidate, which must not be the same one every time.
      const first = scenario.timeout === undefined ? 0 : dispatcher.random.below(size);
      for (let i = 0; i < size; i++) dispatcher.probe(job, selections.members[start + ((first + i) % size)]);
    };
  }
  return (dispatcher, job) => {
    const candidates = dispatcher.sample(dispatcher.choices);
    for (let i = 0; i < candidates.length; i++) dispatcher.probe(job, candidates[i]);
  };
}
