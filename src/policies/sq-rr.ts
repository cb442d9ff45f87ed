import type { BuiltInPolicy } from './built-in.js';
import { definePolicy } from './policy.js';
import { sq } from './sq.js';

/** SQ-RR(d) of García-Carballeira et al.: as SQ(d), but the first candidate comes from a round robin. */
export const sqRr: BuiltInPolicy = {
  ...sq,
  name: 'sq-rr',
  help: 'as sq, but the first candidate comes from a round robin',
  rule: ({ threshold }) =>
    definePolicy({ name: 'sq-rr', shape: { candidates: 'round-robin', join: threshold ?? 'shortest' } }),
  uses: ['sampling', 'threshold'],
  rotates: true,
};
