export { shortestOfSample as default } from '../dist/policies/sq.js';
