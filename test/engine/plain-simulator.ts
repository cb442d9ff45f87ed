// The model, written as plainly as possible: one heap of closures, an object for each job, and seconds as floats.
// It shares no code and no random numbers with the engine, so the two are unlikely to share a mistake.

const BATCHES = 30;
// The order of events at one instant.
export const [DEPARTURE, MESSAGE, TIMEOUT, ARRIVAL] = [0, 1, 2, 3];

export class Agenda {
  now = 0;
  heap: any[] = [];
  added = 0;

  at(time, rank, action) {
    const { heap } = this;
    let i = heap.push({ time, rank, order: this.added++, action }) - 1;
    for (; i > 0 && this.before(i, (i - 1) >> 1); i = (i - 1) >> 1) this.swap(i, (i - 1) >> 1);
  }

  step() {
    const { heap } = this;
    this.swap(0, heap.length - 1);
    const event = heap.pop();
    for (let i = 0, child = 1; child < heap.length; i = child, child = 2 * i + 1) {
      if (child + 1 < heap.length && this.before(child + 1, child)) child++;
      if (this.before(i, child)) break;
      this.swap(i, child);
    }
    this.now = event.time;
    event.action();
  }

  before(i, j) {
    const a = this.heap[i];
    const b = this.heap[j];
    return (a.time - b.time || a.rank - b.rank || a.order - b.order) < 0;
  }

  swap(i, j) {
    const held = this.heap[i];
    this.heap[i] = this.heap[j];
    this.heap[j] = held;
  }
}

/** Park and Miller's generator. */
export function lehmer(seed: number) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/**
 * Sizes are exponential with mean 1, and jitter is exponential. With `trace`, rows of [arrival, size] replace them.
 * Gives every measured job's response time, and each figure batch by batch.
 */
export function plainSimulation(settings) {
  const { servers: n, dispatchers: m = 1, load, policy = 'sq', d = 2, distinct = false, threshold, trace } = settings;
  const { latency = 0, jitter = 0, loss = 0, timeout, probeCost = 0, cores = 1, speeds = [1] } = settings;
  const { skip = 0, period, secondarySpeed = 0.5, warmup = 0, duration } = settings;
  const agenda = new Agenda();
  const uniform = lehmer(20240229);
  const below = (count) => Math.floor(uniform() * count);
  const exponential = (mean) => -mean * Math.log(uniform());
  const servers = times(n, (id) => ({
    id,
    speed: speeds[Math.floor((id * speeds.length) / n)],
    serving: [],
    waiting: [],
  }));
  const lengthOf = (server) => server.serving.length + server.waiting.length;
  const dispatchers = times(m, (k) => ({
    turn: policy === 'in-turn' ? Math.floor((k * n) / m) : m > 1 ? below(n) : 0,
    idle: servers.filter(({ id }) => id % m === k),
    known: times(n, () => 0),
  }));
  const names = ['jobs', 'response', 'dispatch', 'service', 'idle', 'messages', 'lost', 'timeouts', 'charged', 'stale'];
  const sums = Object.fromEntries([...names, 'informed', 'secondary'].map((name) => [name, times(BATCHES, () => 0)]));
  const responses: number[] = [];
  let unfinished = 0;

  const batchNow = () => Math.floor(((agenda.now - warmup) / duration) * BATCHES);
  const measured = ({ batch }) => batch >= 0 && batch < BATCHES;
  function count(name, job, amount = 1) {
    if (measured(job)) sums[name][job.batch] += amount;
  }

  function send(job, action, mayVanish = false) {
    count('messages', job);
    if (mayVanish && loss > 0 && uniform() < loss) count('lost', job);
    else agenda.at(agenda.now + latency + (jitter && exponential(jitter)), MESSAGE, action);
  }

  function serve(server, job, work) {
    const due = agenda.now + work;
    job.due = due;
    agenda.at(due, DEPARTURE, () => job.due === due && depart(server, job));
  }

  function startWaiting(server) {
    while (server.serving.length < cores && server.waiting.length > 0) {
      const firstPrimary = server.waiting.findIndex((job) => !job.secondary);
      const [job] = server.waiting.splice(Math.max(0, firstPrimary), 1);
      server.serving.push(job);
      serve(server, job, job.left);
    }
  }

  function depart(server, job) {
    job.due = null;
    server.serving.splice(server.serving.indexOf(job), 1);
    startWaiting(server);
    count('response', job, agenda.now - job.arrived);
    if (measured(job)) {
      responses.push(agenda.now - job.arrived);
      unfinished--;
    }
    if (policy === 'least-conn') send(job, () => job.dispatcher.known[server.id]--);
    if ((policy === 'jiq' || policy === 'affinity') && lengthOf(server) === 0) {
      const { idle } = dispatchers[below(m)];
      send(job, () => (policy === 'jiq' || !idle.includes(server)) && idle.push(server));
    }
  }

  function assign(job, server) {
    const reply = job.replies.findLast((reply) => reply.server === server);
    send(job, () => {
      job.left = job.size / server.speed / (job.secondary ? secondarySpeed : 1);
      count('dispatch', job, agenda.now - job.arrived);
      count('service', job, job.left);
      count('idle', job, +(lengthOf(server) === 0));
      count('secondary', job, +job.secondary);
      count('informed', job, reply ? 1 : 0);
      count('stale', job, reply && reply.length !== lengthOf(server) ? 1 : 0);
      if (!job.secondary && server.serving[0]?.secondary) {
        const preempted = server.serving.pop();
        preempted.left = preempted.due - agenda.now;
        preempted.due = null;
        server.waiting.unshift(preempted);
      }
      server.waiting.push(job);
      startWaiting(server);
    });
  }

  function probe(job, candidates, decide) {
    let awaited = candidates.length;
    const finish = () => {
      awaited = -1;
      if (job.replies.length === 0) assign(job, candidates[0]);
      else decide(job.replies);
    };
    for (const server of candidates) {
      const answer = () => {
        const secondary =
          policy === 'affinity' ? [...server.serving, ...server.waiting].filter((j) => j.secondary) : [];
        const reply = { server, length: lengthOf(server), secondary: secondary.length };
        if (probeCost > 0 && reply.length > 0) {
          serve(server, server.serving[0], server.serving[0].due - agenda.now + probeCost);
          count('charged', job);
        }
        send(job, () => awaited > 0 && job.replies.push(reply) && --awaited === 0 && finish(), true);
      };
      send(job, answer, true);
    }
    if (timeout)
      agenda.at(agenda.now + timeout, TIMEOUT, () => {
        if (awaited < 0) return;
        count('timeouts', job);
        finish();
      });
  }

  function sample(size, chosen: any[] = []) {
    while (chosen.length < size) {
      const server = servers[below(n)];
      if (!(distinct || policy === 'affinity') || !chosen.includes(server)) chosen.push(server);
    }
    return chosen;
  }

  /** A uniform one of the items whose score has this rank. */
  function ranked(items, score, rank = 0) {
    const scores = items.map(score);
    const wanted = rank === 0 ? Math.min(...scores) : scores.toSorted((a, b) => a - b)[rank];
    const equals = items.filter((_, i) => scores[i] === wanted);
    return equals[below(equals.length)];
  }

  const nextInTurn = (dispatcher) => servers[dispatcher.turn++ % n];
  const joinShortest = (job) => (replies) => assign(job, ranked(replies, ({ length }) => length, skip).server);
  const leastKnown = ({ known }) => ranked(d === 'all' ? servers : sample(d), ({ id }) => known[id]);

  function shortestOf(job, first) {
    if (!threshold) return probe(job, sample(d, [first]), joinShortest(job));
    probe(job, [first], ([{ length }]) => {
      if (length <= threshold.length) assign(job, first);
      else if (threshold.kind === 'weak') assign(job, sample(2, [first])[1]);
      else probe(job, [sample(2, [first])[1]], joinShortest(job));
    });
  }

  const rules = {
    'round-robin': (job) => assign(job, nextInTurn(job.dispatcher)),
    sq: (job) => shortestOf(job, servers[below(n)]),
    'sq-rr': (job) => shortestOf(job, nextInTurn(job.dispatcher)),
    jsq: (job) => probe(job, servers, joinShortest(job)),
    jiq: (job) => assign(job, job.dispatcher.idle.shift() ?? servers[below(n)]),
    periodic: (job) => assign(job, leastKnown(job.dispatcher)),
    'least-conn'(job) {
      const server = leastKnown(job.dispatcher);
      job.dispatcher.known[server.id]++;
      assign(job, server);
    },
    affinity: (job) =>
      probe(job, sample(d), (replies) => {
        const { idle } = job.dispatcher;
        const forget = (server) => idle.includes(server) && idle.splice(idle.indexOf(server), 1);
        for (const { server, length } of replies) if (length > 0) forget(server);
        const best = ranked(replies, ({ length, secondary }) => 1e6 * (length - secondary) + secondary);
        job.secondary = best.length > 0 && idle.length > 0;
        const server = job.secondary ? idle[below(idle.length)] : best.server;
        forget(server);
        assign(job, server);
      }),
    // Leaves nothing to chance: the next d servers in turn, and of equals the lowest number.
    'in-turn'(job) {
      const candidates = times(d, () => nextInTurn(job.dispatcher));
      probe(job, candidates, (replies) => assign(job, ranked(replies, (r) => r.length * n + r.server.id).server));
    },
  };

  function arrive(size) {
    const dispatcher = dispatchers[below(m)];
    const job = { arrived: agenda.now, batch: batchNow(), size, dispatcher, replies: [], secondary: false };
    count('jobs', job);
    unfinished += +measured(job);
    rules[policy](job);
  }

  function poissonStream() {
    const capacity = cores * servers.reduce((total, { speed }) => total + speed, 0);
    const gap = 1 / (load * capacity);
    const next = () => {
      arrive(exponential(1));
      agenda.at(agenda.now + exponential(gap), ARRIVAL, next);
    };
    agenda.at(exponential(gap), ARRIVAL, next);
  }

  function report() {
    for (const server of servers)
      for (const { known } of dispatchers) {
        const length = lengthOf(server);
        send({ batch: batchNow() }, () => known.splice(server.id, 1, length));
      }
    agenda.at(agenda.now + period, MESSAGE, report);
  }

  if (trace) for (const [time, size] of trace) agenda.at(time, ARRIVAL, () => arrive(size));
  else poissonStream();
  if (period) report();
  while (agenda.heap.length > 0 && (agenda.now < warmup + duration || unfinished > 0)) agenda.step();
  return { responses, sums };
}
