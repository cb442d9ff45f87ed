import type { Model } from '../scenario/model.js';
import { affinity } from './policies/affinity.js';
import { envoy } from './policies/envoy.js';
import { haproxy } from './policies/haproxy.js';
import { jiq } from './policies/jiq.js';
import { jsq } from './policies/jsq.js';
import { leastConn } from './policies/least-conn.js';
import { nginx } from './policies/nginx.js';
import { peakEwma } from './policies/peak-ewma.js';
import { periodic } from './policies/periodic.js';
import { prequal } from './policies/prequal.js';
import { random } from './policies/random.js';
import { roundRobin } from './policies/round-robin.js';
import { sq } from './policies/sq.js';
import { sqGraph } from './policies/sq-graph.js';
import { sqRr } from './policies/sq-rr.js';
import { threshold } from './policies/threshold.js';
import type { PolicyDefinition } from './policy.js';

const BUILT_IN: Record<string, (model: Model) => PolicyDefinition> = {
  random: () => random,
  'round-robin': () => roundRobin,
  sq: (model) => (model.threshold ? threshold('sq', model.threshold) : model.graph ? sqGraph(model.graph) : sq),
  'sq-rr': (model) => (model.threshold ? threshold('sq-rr', model.threshold) : sqRr),
  jsq: (model) => jsq(0, model.scenario.timeout !== undefined),
  mjsq: (model) => jsq(model.policy.argument, model.scenario.timeout !== undefined),
  jiq,
  affinity,
  'least-conn': (model) => leastConn(model.scenario.choices === 'all'),
  periodic: (model) => periodic(model.policy.argument, model.scenario.choices === 'all'),
  nginx: () => nginx,
  haproxy: (model) => haproxy(model.scenario.servers, model.policy.argument),
  envoy: () => envoy,
  'peak-ewma': (model) => peakEwma(model.policy.argument),
  prequal: (model) => prequal(model.policy.argument),
};

export const builtInPolicy = (model: Model): PolicyDefinition => BUILT_IN[model.policy.name](model);
