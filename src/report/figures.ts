import { droppedShareOf } from '../result/dropped.js';
import type { Estimate, Result } from '../result/result.js';
import type { Theory } from '../result/theory.js';

/** One number of a result, by which points are drawn or compared. */
export interface Figure {
  title: string;
  /** Otherwise it is a share. */
  isTime: boolean;
  of(result: Result): Estimate;
  theory(theory: Theory): number | undefined;
}

export const MEAN: Figure = {
  title: 'Mean response time',
  isTime: true,
  of: ({ responseTime }) => responseTime,
  theory: ({ responseTime }) => responseTime,
};

export const DROPPED: Figure = {
  title: 'Dropped jobs',
  isTime: false,
  of: droppedShareOf,
  theory: ({ dropped }) => dropped,
};
