import { Sampler } from '../../random/distribution.js';
import { Purpose, Random } from '../../random/stream.js';
import type { Shared } from '../setup.js';

/** The sizes of a job's tasks after the first. They have their own stream, so all policies face the same tasks. */
export class TaskSizes {
  private readonly sampler: Sampler;
  private readonly random: Random;

  constructor(dispatcher: number, { model, replication, timeline }: Shared) {
    this.sampler = new Sampler(model.service, timeline.ticksPerSecond * model.sizeFactor);
    this.random = new Random(model.scenario.seed, replication, Purpose.Tasks, dispatcher);
  }

  /** In ticks. */
  next(): number {
    return Math.round(this.sampler.draw(this.random));
  }
}
