// The plain simulator for a bad day: one dispatcher, a trace, and a policy that leaves nothing to chance.
// A server looks at all its jobs at every change, where the engine keeps heaps, lists and clocks.
import { Agenda, ARRIVAL, DEPARTURE, MESSAGE, TIMEOUT } from './plain-simulator.js';

const EVENT = (DEPARTURE + MESSAGE) / 2;

/**
 * The policy takes the next `d` servers in turn that are not ejected. By its `rule` it sends to the first, copies to
 * all, or probes all and joins the least `length` or `work`, of equals the lowest number.
 */
export function plainDeployment(settings) {
  const { servers: n, trace, rule = 'first', d = 1, latency = 0, zones = 1, zoneLatency = 0, events = [] } = settings;
  const { cores = 1, discipline, queueLimit = Infinity, probeCost = 0, duration } = settings;
  const { deadline, retries = 0, backoff = 0, retryBudget, hedge, eject } = settings;
  const agenda = new Agenda();
  const servers = Array.from({ length: n }, (_, id) => ({
    id,
    jobs: [] as any[],
    since: 0,
    streak: 0,
    outUntil: 0,
    holding: [] as any[],
    plan: {},
  }));
  const totals = { responses: [] as number[], dropped: 0, attempts: 0, cancels: 0, failures: {}, wasted: 0 };
  let turn = 0;
  let tokens = 10;

  const after = (delay, rank, action) => agenda.at(agenda.now + delay, rank, action);
  const send = (server, action) => after(latency + (server.id % zones === 0 ? 0 : zoneLatency), MESSAGE, action);
  const is = (server, state) => server.holding.some((event) => event.state === state);
  const speedOf = (server) => server.holding.reduce((product, { speed = 1 }) => product * speed, 1);
  const served = (server) => (discipline === 'ps' ? server.jobs : server.jobs.slice(0, cores));
  const rateOf = (server) => speedOf(server) * Math.min(1, cores / served(server).length);
  const nearestEnd = (server) => served(server).reduce((best, job) => (job.left < best.left ? job : best));

  /** Brings a server up to date, changes it, and plans its next departure anew. */
  function change(server, action) {
    for (const job of served(server)) job.left -= (agenda.now - server.since) * rateOf(server);
    server.since = agenda.now;
    const answer = action();
    const plan = {};
    server.plan = plan;
    if (server.jobs.length > 0 && rateOf(server) > 0) {
      const job = nearestEnd(server);
      after(Math.max(0, job.left) / rateOf(server), DEPARTURE, () => server.plan === plan && depart(server, job));
    }
    return answer;
  }

  function remove(server, attempt) {
    server.jobs.splice(server.jobs.indexOf(attempt), 1);
    attempt.spent = agenda.now < duration ? Math.max(0, attempt.job.size - attempt.left) : 0;
    totals.wasted += attempt.spent;
  }

  function depart(server, attempt) {
    change(server, () => remove(server, attempt));
    const finished = agenda.now;
    send(server, () => {
      if (!close(attempt)) return;
      server.streak = 0;
      totals.wasted -= attempt.spent;
      totals.responses.push(finished - attempt.job.arrived);
      attempt.job.succeeded = true;
      for (const other of attempt.job.open.splice(0)) {
        totals.cancels++;
        const there = other.server;
        send(there, () => there.jobs.includes(other) && change(there, () => remove(there, other)));
      }
    });
  }

  function close(attempt) {
    const { open } = attempt.job;
    return open.includes(attempt) && open.splice(open.indexOf(attempt), 1);
  }

  function fail(attempt, cause) {
    const { job, server } = attempt;
    if (!close(attempt)) return;
    totals.failures[cause] = (totals.failures[cause] ?? 0) + 1;
    if (eject && server.outUntil <= agenda.now && ++server.streak === eject.failures)
      Object.assign(server, { streak: 0, outUntil: agenda.now + eject.seconds });
    if (job.open.length + job.placing > 0) return;
    if (job.retries++ === retries || (retryBudget && tokens < 1 - 1e-9)) totals.dropped++;
    else {
      tokens--;
      if (backoff) after(backoff, TIMEOUT, () => place(job));
      else place(job);
    }
  }

  function attempt(job, server) {
    if (job.succeeded) return;
    const own = { job, server, left: job.size };
    totals.attempts++;
    job.open.push(own);
    send(server, () => {
      const cause =
        ['down', 'failing'].find((state) => is(server, state)) ?? (server.jobs.length >= queueLimit && 'full');
      if (cause) send(server, () => fail(own, cause));
      else change(server, () => server.jobs.push(own));
    });
    if (deadline) after(deadline, TIMEOUT, () => fail(own, 'deadline'));
    if (hedge && job.sent++ === 0) after(hedge, TIMEOUT, () => job.open.includes(own) && place(job));
  }

  function answer(server) {
    if (is(server, 'down')) return null;
    return change(server, () => {
      if (probeCost && server.jobs.length >= cores) nearestEnd(server).left += probeCost * speedOf(server);
      return { server, length: server.jobs.length, work: server.jobs.reduce((sum, { left }) => sum + left, 0) };
    });
  }

  function next() {
    const anyIn = servers.some(({ outUntil }) => outUntil <= agenda.now);
    for (;;) {
      const server = servers[turn++ % n];
      if (!anyIn || server.outUntil <= agenda.now) return server;
    }
  }

  function place(job) {
    const candidates = Array.from({ length: d }, next);
    if (rule === 'first' || rule === 'copies') return candidates.map((server) => attempt(job, server));
    const replies: any[] = [];
    job.placing++;
    for (const server of candidates)
      send(server, () => {
        const reply = answer(server);
        send(server, () => {
          if (replies.push(reply) < d) return;
          const [best] = replies.filter(Boolean).sort((a, b) => a[rule] - b[rule] || a.server.id - b.server.id);
          job.placing--;
          attempt(job, best?.server ?? candidates[0]);
        });
      });
  }

  function start(event) {
    const server = servers[event.servers];
    const own = { ...event };
    change(server, () => {
      server.holding.push(own);
      while (event.state === 'down' && server.jobs.length > 0) {
        const lost = nearestEnd(server);
        remove(server, lost);
        send(server, () => fail(lost, 'crashed'));
      }
    });
    after(event.for, EVENT, () => change(server, () => server.holding.splice(server.holding.indexOf(own), 1)));
    if (event.every && agenda.now < 2 * duration) after(event.every, EVENT, () => start(event));
  }

  for (const event of events) agenda.at(event.at, EVENT, () => start(event));
  for (const [arrived, size] of trace)
    agenda.at(arrived, ARRIVAL, () => {
      tokens = Math.min(10, tokens + (retryBudget ?? 0));
      place({ arrived, size, open: [], placing: 0, sent: 0, retries: 0 });
    });
  while (agenda.heap.length > 0) agenda.step();
  return totals;
}
