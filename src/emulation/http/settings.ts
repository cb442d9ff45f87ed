import { InputError } from '../../errors.js';
import { leastConn } from '../../policies/least-conn.js';
import { flagOf, type Settings } from '../../scenario/fields.js';
import type { Model } from '../../scenario/model.js';
import { isPolicyFile } from '../../scenario/policy-choice.js';
import { POLICY_NAMES, traitsOf } from '../../scenario/policy-traits.js';
import { grouped, parts, shown } from '../../scenario/values.js';
import { backEndsOf, type EmulateOptions } from '../options.js';

/** Beyond this many open requests, a job fails at once. Each takes several file descriptors. */
export const MOST_OPEN = 4000;
const MOST = { servers: 1000, dispatchers: 64 };

const HTTP_POLICIES = POLICY_NAMES.filter((name) => traitsOf(name).overHttp);

const NO_DELAY = 'requests take the time that they really take, which is measured for the prediction';
const NO_PROBES = 'the back ends get no probes';
const UNMET = { latency: NO_DELAY, jitter: NO_DELAY, probeCost: NO_PROBES, loss: NO_PROBES, timeout: NO_PROBES };

/** Fills in the policy that predicts the balancer, and refuses the settings that HTTP cannot honour. */
export function httpSettings(settings: Settings, { proxy }: EmulateOptions, warnings: string[]): Settings {
  const mode = proxy ? `--proxy ${proxy}` : '--target';
  const refuse = (key: keyof Settings, cause: string): never => {
    throw new InputError(`${flagOf(key)} ${shown(settings[key])} cannot go with ${mode}: ${cause}.`);
  };
  for (const key of Object.keys(UNMET) as (keyof typeof UNMET)[]) if (settings[key]) refuse(key, UNMET[key]);
  const { policy = proxy ?? leastConn.name, choices = 2, sampling } = settings;
  const [name] = parts(policy);
  if (proxy) {
    if (name !== proxy) refuse('policy', `the proxy follows its own rule. Give --policy ${proxy}, or none`);
    const traits = traitsOf(name);
    if (traits.choices === undefined && choices !== 2) refuse('choices', 'it compares exactly 2 servers');
    const own = traits.distinct ? 'distinct' : 'replace';
    if ((sampling ?? own) !== own) refuse('sampling', `its sampling is always ${own}`);
  } else if (!HTTP_POLICIES.includes(name) && !isPolicyFile(policy))
    refuse(
      'policy',
      `the back ends send nothing but responses. Name your balancer's rule: ${HTTP_POLICIES.join(', ')}`,
    );
  else if (settings.policy === undefined)
    warnings.push("The prediction assumes --policy least-conn. Give the --policy that matches your balancer's rule.");
  return { ...settings, policy };
}

export function checkHttpModel({ scenario }: Model, options: EmulateOptions): void {
  const { target } = options;
  const { firstPort } = backEndsOf(options);
  for (const key of target ? (['servers'] as const) : (['servers', 'dispatchers'] as const))
    if (scenario[key] > MOST[key])
      throw new InputError(`--${key} ${scenario[key]}: over HTTP there may be ${grouped(MOST[key])} at most.`);
  if (target && firstPort + scenario.servers > 65_536)
    throw new InputError(`--backend-port ${firstPort}: ${scenario.servers} servers need ports beyond 65535.`);
}
