import { definePolicy } from 'supermarket-sim';

// The (1 + β) rule of Peres, Talwar and Wieder: with chance β compare two servers, and otherwise send the job unseen.
export default definePolicy({
  name: 'one plus beta',
  parameters: { beta: 0.5 },
  create: (dispatcher) => ({
    onJob(job) {
      if (dispatcher.random.uniform() < dispatcher.parameters.beta)
        for (const server of dispatcher.sample(2)) dispatcher.probe(job, server);
      else dispatcher.assign(job, dispatcher.roster.draw());
    },
    onReplies(job, replies) {
      dispatcher.assign(job, replies.shortest());
    },
  }),
});
