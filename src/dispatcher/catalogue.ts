export { ruleOf as builtInPolicy } from '../scenario/policy-traits.js';
