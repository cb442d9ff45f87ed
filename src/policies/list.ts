// Every built-in policy, and nothing else.
export { affinity } from './affinity.js';
export { envoy } from './envoy.js';
export { haproxy } from './haproxy.js';
export { haproxy30 } from './haproxy-3.0.js';
export { haproxy34 } from './haproxy-3.4.js';
export { jiq } from './jiq.js';
export { jsq } from './jsq.js';
export { leastConn } from './least-conn.js';
export { mjsq } from './mjsq.js';
export { nginx } from './nginx.js';
export { peakEwma } from './peak-ewma.js';
export { periodic } from './periodic.js';
export { prequal } from './prequal.js';
export { random } from './random.js';
export { roundRobin } from './round-robin.js';
export { sq } from './sq.js';
export { sqRr } from './sq-rr.js';
