import type { Threshold } from '../../scenario/model.js';
import { type Dispatcher, definePolicy, type PolicyDefinition } from '../policy.js';

const uniform = (dispatcher: Dispatcher) => (): number => dispatcher.roster.draw();

/**
 * Mitzenmacher's threshold rules. The first candidate takes the job if its queue is short enough. Otherwise the
 * weak rule joins a second server unseen, and the strong rule probes it and joins the shorter of the two.
 */
export const withThreshold = (name: string, { kind, length }: Threshold, firstCandidates = uniform): PolicyDefinition =>
  definePolicy({
    name,
    create(dispatcher) {
      const first = firstCandidates(dispatcher);
      return {
        onJob(job) {
          dispatcher.probe(job, first());
        },
        onReplies(job, replies) {
          if (replies.asked > 1 || replies.length(0) <= length) return dispatcher.assign(job, replies.shortest());
          const second = dispatcher.sample(2, replies.server(0))[1];
          if (kind === 'weak') dispatcher.assign(job, second);
          else dispatcher.probe(job, second);
        },
      };
    },
  });
