import { type Dispatcher, definePolicy, type PolicyDefinition, type Replies } from '../policy.js';

/** Probe every server and join the shortest queue, or under MJSQ(k) the shortest after the first k. */
export const jsq = (skip: number, mayTimeOut: boolean): PolicyDefinition =>
  definePolicy({
    name: skip === 0 ? 'jsq' : 'mjsq',
    create: (dispatcher) => ({
      onJob(job) {
        const { servers, random } = dispatcher;
        // A job without a reply goes to its first candidate, which must not be the same one every time.
        const first = mayTimeOut ? random.below(servers) : 0;
        for (let server = first; server < servers; server++) dispatcher.probe(job, server);
        for (let server = 0; server < first; server++) dispatcher.probe(job, server);
      },
      onReplies(job, replies) {
        dispatcher.assign(job, skip === 0 ? replies.shortest() : ranked(dispatcher, replies, skip));
      },
    }),
  });

/** A uniform one of the servers whose length has this rank. After a timeout there may be too few: then the last. */
function ranked({ random }: Dispatcher, replies: Replies, rank: number): number {
  const lengths = new Int32Array(replies.count).map((_, reply) => replies.length(reply)).sort();
  const length = lengths[Math.min(rank, replies.count - 1)];
  let equals = random.below(lengths.lastIndexOf(length) - lengths.indexOf(length) + 1);
  let reply = 0;
  while (replies.length(reply) !== length || equals-- > 0) reply++;
  return replies.server(reply);
}
