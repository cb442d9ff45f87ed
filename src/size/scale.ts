import { LIMITS } from '../limits.js';

/** The fleets or the rates that a search may try. One value is easier than another if it has a lower load. */
export interface Scale {
  /** A value too hard to try, from which a search can start to halve. */
  hardest: number;
  isEasier(a: number, b: number): boolean;
  /** A value with about this share of the load, or null at the end of the scale. */
  eased(value: number, share: number): number | null;
  /** A value halfway, or null if there is none worth trying. */
  between(hard: number, easy: number): number | null;
  /** Whether a miss and a success lie close enough to end the search. */
  areClose(hard: number, easy: number): boolean;
}

/** A torus needs a square, and a regular graph of odd degree an even number. */
function stepsOf(graph = ''): [serversAt: (step: number) => number, stepOf: (servers: number) => number] {
  const [kind, degree] = graph.toLowerCase().split(':');
  if (kind.trim() === 'torus') return [(step) => step * step, Math.sqrt];
  const unit = kind.trim() === 'regular' && Number(degree) % 2 === 1 ? 2 : 1;
  return [(step) => step * unit, (servers) => servers / unit];
}

export function fleetScale(graph?: string): Scale {
  const [serversAt, stepOf] = stepsOf(graph);
  const areClose = (hard: number, easy: number): boolean => stepOf(easy) - stepOf(hard) <= 1;
  return {
    hardest: 0,
    isEasier: (a, b) => a > b,
    eased(servers, share) {
      const next = serversAt(Math.ceil(stepOf(servers / share)));
      return next <= LIMITS.servers ? next : null;
    },
    between: (hard, easy) => (areClose(hard, easy) ? null : serversAt(Math.ceil((stepOf(hard) + stepOf(easy)) / 2))),
    areClose,
  };
}

/** A rate is found to within this share. */
const RATE_TOLERANCE = 0.02;
const MOST_LOAD = 10;

/** Rates of three digits. `capacity` is the rate at load 1. */
export function rateScale(capacity: number): Scale {
  const rounded = (rate: number): number => Number(rate.toPrecision(3));
  return {
    hardest: MOST_LOAD * capacity,
    isEasier: (a, b) => a < b,
    eased: (rate, share) => (rate * share > 1e-6 * capacity ? rounded(rate * share) : null),
    between(hard, easy) {
      const middle = rounded(Math.sqrt(hard * easy));
      return hard > easy * (1 + RATE_TOLERANCE / 4) && middle > easy && middle < hard ? middle : null;
    },
    areClose: (hard, easy) => hard <= easy * (1 + RATE_TOLERANCE),
  };
}
