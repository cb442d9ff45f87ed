import { smallestBistableChoices } from '../../theory/affinity.js';
import { smallestBoundedDegree } from '../../theory/graph-bounds.js';
import type { Experiment } from '../exhibit.js';
import { computed } from '../measured.js';
import { printed } from '../verdict.js';

/** The smallest degree by k, for 50 servers. */
const TABLE_1 = { 2: 31, 3: 34, 4: 36, 5: 38, 10: 42, 15: 44, 25: 46 };
/** The smallest d by 1/μ₂ and λ. */
const TABLE_2 = { 2: { 0.6: 5, 0.7: 9, 0.8: 18, 0.9: 46 }, 3: { 0.4: 3, 0.5: 5, 0.6: 7, 0.7: 12, 0.8: 22, 0.9: 54 } };

export const tables: Experiment = () => () => ({
  title: 'Tables 1 and 2',
  about: 'Both follow from conditions in the paper, and need no simulation.',
  tables: [
    {
      title: 'Table 1: the smallest degree at which JSQ(k) bounds a regular graph of 50 servers',
      kind: 'number',
      source: 'Table 1',
      checks: Object.entries(TABLE_1).map(([k, degree]) => ({
        case: `k = ${k}`,
        published: printed(String(degree)),
        ours: computed(smallestBoundedDegree(50, Number(k))),
      })),
    },
    {
      title: 'Table 2: the smallest d with two stable fixed points',
      kind: 'number',
      source: 'Table 2',
      checks: Object.entries(TABLE_2).flatMap(([slowdown, byLoad]) =>
        Object.entries(byLoad).map(([load, d]) => ({
          case: `μ₂ = 1/${slowdown}, λ = ${load}`,
          published: printed(String(d)),
          ours: computed(smallestBistableChoices(Number(load), 1 / Number(slowdown)) ?? Number.NaN),
        })),
      ),
    },
  ],
});
