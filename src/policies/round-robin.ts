import type { BuiltInPolicy } from './built-in.js';
import { definePolicy } from './policy.js';

const inTurn = definePolicy({ name: 'round-robin', shape: { candidates: 'round-robin', join: 'first' } });

export const roundRobin: BuiltInPolicy = {
  name: 'round-robin',
  help: 'each server in turn',
  rule: () => inTurn,
  balance: () => 'none',
  rotates: true,
  overHttp: true,
};
