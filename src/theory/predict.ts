import type { Prediction, Theory } from '../result/theory.js';
import type { Model } from '../scenario/model.js';
import { tidy } from '../scenario/values.js';
import { type Detail, equalSpeeds, noResponseTime, OVERLOADED, withoutOverhead } from './answer.js';
import { affinityWarning, predictAffinity } from './predict-affinity.js';
import { predictRandom, predictRoundRobin, withOneWayDelay } from './predict-blind.js';
import {
  mjsqWarning,
  predictChoices,
  predictJsq,
  predictMjsq,
  predictNoWait,
  predictSq,
  predictSqRr,
  unevenDegreesWarning,
} from './predict-shortest.js';
import { fluidOf, trajectory } from './trajectory.js';

/** Below this, powers of the load underflow. */
const LOWEST_LOAD = 1e-12;

/** The policy's steady state if messages were instant, free and reliable. */
function predictInstant(model: Model, detail: Detail): Prediction | null {
  const { policy, scenario } = model;
  if (scenario.servers === 1) return predictRandom(model);
  switch (policy.name) {
    case 'round-robin':
      return predictRoundRobin(model);
    case 'sq':
      return predictSq(model, detail);
    case 'sq-rr':
      return predictSqRr(model, detail);
    case 'jsq':
    case 'mjsq':
      return predictJsq(model);
    case 'jiq':
      return scenario.dispatchers === 1 ? predictNoWait(model) : null;
    case 'least-conn':
    case 'nginx':
    case 'envoy': {
      // A lone dispatcher's own counts are the queue lengths.
      const choices = scenario.choices === undefined ? 2 : model.choices;
      const distinct = model.distinct || policy.name === 'nginx';
      return scenario.dispatchers === 1 ? predictChoices(model, choices, distinct, detail) : null;
    }
    default:
      return null;
  }
}

async function predictSteadyState(model: Model, detail: Detail): Promise<Prediction | null> {
  const { policy, load, choices, jitter } = model;
  const baseline = (prediction: Prediction | null): Prediction | null =>
    prediction && withoutOverhead(prediction, model);
  if (policy.name === 'affinity') return baseline(await predictAffinity(model, detail));
  if (policy.name === 'mjsq' && policy.argument > 0) return equalSpeeds(model) ? baseline(predictMjsq(model)) : null;
  if (load >= 1) return null;
  if (policy.name === 'random' || (choices === 1 && (policy.name === 'least-conn' || policy.name === 'periodic'))) {
    return withOneWayDelay(predictRandom(model), model);
  }
  // Jitter would disturb the even spacing of a round robin's jobs.
  if (policy.name === 'round-robin' && !jitter) return withOneWayDelay(predictRoundRobin(model), model);
  return baseline(predictInstant(model, detail));
}

async function withTimeSeries(prediction: Prediction | null, model: Model): Promise<Prediction | null> {
  const { sampleEvery, warmup, duration } = model.scenario;
  if (sampleEvery === undefined) return prediction;
  const hasFluid = fluidOf(model) !== null;
  const base =
    prediction ?? (hasFluid ? withoutOverhead(noResponseTime('mean field', 'large-n', OVERLOADED), model) : null);
  if (!base) return null;
  const length = Math.floor(((warmup + duration) / sampleEvery) * (1 + 1e-12)) + 1;
  const times = Array.from({ length }, (_, sample) => tidy(sample * sampleEvery));
  const timeSeries = await trajectory(model, times);
  if (timeSeries) return { ...base, timeSeries };
  const why = hasFluid ? 'The fluid path is too long to compute.' : 'This scenario has no fluid path.';
  return { ...base, notes: [...base.notes, why] };
}

/** What theory says about a model, or null where nothing applies. A `brief` answer has a response time that holds for this fleet. */
export async function theoryFor(model: Model, detail: 'brief'): Promise<Theory | null>;
export async function theoryFor(model: Model, detail: Detail): Promise<Prediction | null>;
export async function theoryFor(model: Model, detail: Detail): Promise<Prediction | null> {
  if (model.trace || model.policy.name === 'custom' || model.load < LOWEST_LOAD) return null;
  const prediction = await predictSteadyState(model, detail);
  if (detail === 'full') return withTimeSeries(prediction, model);
  return prediction?.responseTime === null || prediction?.tooFewServers ? null : prediction;
}

/** What theory says a user should know before trusting a run of this model. */
export async function theoryWarnings(model: Model): Promise<string[]> {
  const { policy, graph } = model;
  let warning: string | null = null;
  if (policy.name === 'affinity') warning = await affinityWarning(model);
  else if (policy.name === 'mjsq' && policy.argument > 0 && equalSpeeds(model)) warning = mjsqWarning(model);
  else if (policy.name === 'sq' && graph) warning = unevenDegreesWarning(graph);
  return warning ? [warning] : [];
}
