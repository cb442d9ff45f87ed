import type { Occupancy } from '../result/occupancy.js';
import type { Model } from '../scenario/model.js';
import { serviceTime } from './answer.js';
import { pathOf } from './model-fluid.js';
import { formulasOf } from './policy-formulas.js';
import { totals } from './steady-state.js';

/**
 * The fluid path from the model's initial jobs, at ascending times in seconds. It ignores message delays and costs.
 * Null where the model has no fluid limit here, or the path would take more than a few seconds to compute.
 */
export async function trajectory(model: Model, times: number[]): Promise<Occupancy[] | null> {
  const { fluid, twoJobTypes } = formulasOf(model);
  const path = pathOf(model, fluid?.(model));
  if (!path) return null;
  const series: Occupancy[] = [];
  for (const time of times) {
    const joint = path.at(time / serviceTime(model));
    if (!joint) return null;
    series.push({ time, distribution: totals(joint), ...(twoJobTypes && { joint }) });
  }
  return series;
}
