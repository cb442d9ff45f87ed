// Exact means and 99th percentiles of the response time. Sizes have mean 1. None of this uses the simulator.

/** Where a falling function crosses `level`. */
function crossing(falling, level, high = 1e6) {
  let low = 0;
  for (let step = 0; step < 100; step++) {
    const middle = (low + high) / 2;
    if (falling(middle) > level) low = middle;
    else high = middle;
  }
  return low;
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
const withTail = (mean, tail) => ({ mean, p99: crossing(tail, 0.01) });

/** Separate M/M/1 queues, each as its share of the jobs, its arrival rate and its speed. */
export function separateQueues(queues) {
  return withTail(sum(queues.map(([share, rate, speed = 1]) => share / (speed - rate))), (time) =>
    sum(queues.map(([share, rate, speed = 1]) => share * Math.exp((rate - speed) * time))),
  );
}

export const mm1 = (load) => separateQueues([[1, load]]);

export function mmc(cores, load) {
  let blocked = 1;
  for (let k = 1; k <= cores; k++) blocked = (cores * load * blocked) / (k + cores * load * blocked);
  const waits = blocked / (1 - load * (1 - blocked));
  const rate = cores * (1 - load);
  const waitedTail = (time) => (rate * Math.exp(-time) - Math.exp(-rate * time)) / (rate - 1);
  return withTail(1 + waits / rate, (time) => (1 - waits) * Math.exp(-time) + waits * waitedTail(time));
}

/** One dispatcher's round robin gives each server Erlang arrivals, and so an exponential response time. */
export function roundRobin(servers, load) {
  const root = crossing((x) => (1 + (1 - x) / (servers * load)) ** -servers - x, 0, 1 - 1e-6);
  return mm1(root);
}

/** A job that finds k jobs, with the chance `found[k]`, stays for k + 1 exponential services. */
function behind(found) {
  return withTail(sum(found.map((share, k) => share * (k + 1))), (time) => {
    let [term, erlang] = [Math.exp(-time), 0];
    return sum(
      found.map((share, k) => {
        erlang += term;
        term *= time / (k + 1);
        return share * erlang;
      }),
    );
  });
}

/** SQ(d) in the limit of many servers. */
export function meanField(d, load) {
  const atLeast = (k) => load ** ((d * (d ** k - 1)) / (d - 1));
  return behind(Array.from({ length: 20 }, (_, k) => atLeast(k) - atLeast(k + 1)));
}

/** The shorter of two queues, from their Markov chain. */
export function shorterOfTwo(load, size = 40) {
  let shares = Float64Array.from({ length: size * size }, (_, state) => +(state === 0));
  const rate = 2 * load + 2;
  for (let step = 0; step < 5000; step++) {
    const next = new Float64Array(size * size);
    for (const [state, share] of shares.entries()) {
      const [a, b] = [Math.floor(state / size), state % size];
      next[a < b ? state + size : b + 1 < size ? state + 1 : state] += (share * 2 * load) / rate;
      next[a > 0 ? state - size : state] += share / rate;
      next[b > 0 ? state - 1 : state] += share / rate;
    }
    shares = next;
  }
  const found = new Array(size).fill(0);
  for (const [state, share] of shares.entries()) found[Math.min(Math.floor(state / size), state % size)] += share;
  return behind(found);
}

/** M/G/1 by Pollaczek and Khinchine: the wait is a geometric sum of residual sizes, here on a grid up to `reach`. */
export function mg1(load, { tail, secondMoment }, reach, points = 8000) {
  const step = reach / points;
  const fine = 200;
  const residual = Float64Array.from({ length: points }, (_, i) => {
    const [from, width] = i === 0 ? [0, step / 2] : [(i - 0.5) * step, step];
    return sum(Array.from({ length: fine }, (_, j) => tail(from + ((j + 0.5) * width) / fine))) * (width / fine);
  });
  const wait = new Float64Array(points);
  for (let i = 0; i < points; i++) {
    let share = i === 0 ? 1 - load : 0;
    for (let j = 1; j <= i; j++) share += load * residual[j] * wait[i - j];
    wait[i] = share / (1 - load * residual[0]);
  }
  const slower = (time) => 1 - wait.reduce((all, share, i) => all + share * (1 - tail(time - i * step)), 0);
  return { mean: 1 + (load * secondMoment) / (2 * (1 - load)), p99: crossing(slower, 0.01, reach) };
}

/** An M/M/1 queue behind a Pareto delay with mean 1. Delayed Poisson arrivals are still Poisson. */
export function mm1AfterPareto(load, alpha) {
  const delay = pareto(alpha).tail;
  const stays = Array.from({ length: 20_000 }, (_, i) => -Math.log((i + 0.5) / 20_000) / (1 - load));
  return withTail(1 + 1 / (1 - load), (time) => sum(stays.map((stay) => delay(time - stay))) / stays.length);
}

export const constant = { tail: (x) => +(x < 1), secondMoment: 1 };

export function pareto(alpha) {
  const least = (alpha - 1) / alpha;
  return { tail: (x) => (x <= least ? 1 : (least / x) ** alpha), secondMoment: 1 + 1 / (alpha * (alpha - 2)) };
}

export function hyperexponential(cv) {
  const often = (1 + Math.sqrt((cv * cv - 1) / (cv * cv + 1))) / 2;
  const phase = (chance, x) => chance * Math.exp(-2 * chance * Math.max(0, x));
  return { tail: (x) => phase(often, x) + phase(1 - often, x), secondMoment: 1 + cv * cv };
}

export function lognormal(cv, normalCdf) {
  const sigma = Math.sqrt(Math.log(1 + cv * cv));
  return { tail: (x) => (x <= 0 ? 1 : 1 - normalCdf(Math.log(x) / sigma + sigma / 2)), secondMoment: 1 + cv * cv };
}
