import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { demandOf } from './demand.js';
import { checkSettings, KEYS, type Settings } from './fields.js';
import { buildGraph, isGraphFile } from './graphs/build.js';
import type { Model, System, Threshold } from './model.js';
import { choosePolicy, isPolicyFile } from './policy-choice.js';
import { checkPolicySettings, policySettings } from './policy-settings.js';
import { checkQueueLengths, checkTimes, openLengths, runLength } from './run-length.js';
import type { Scenario } from './scenario.js';
import { speedClasses } from './speed-classes.js';
import { distribution, distributionText, parts, shown, tidy } from './values.js';

/** Graphs and files that have been loaded. Scenarios that are resolved with one of these share them. */
export type InputCache = Map<string, Promise<unknown>>;

/** The settings that name files, as absolute paths. */
export function absolutePaths({ policy, graph, selections, trace }: Settings, folder = '.'): Settings {
  const files = {
    policy: policy && isPolicyFile(policy) && policy,
    graph: graph && isGraphFile(graph) && graph,
    selections,
    trace,
  };
  return Object.fromEntries(
    Object.entries(files).flatMap(([key, path]) => (path ? [[key, resolve(folder, path)]] : [])),
  );
}

async function readInputs(settings: Settings, seed: number, cache: InputCache) {
  const once = <T>(key: unknown[], load: () => Promise<T>): Promise<T> => {
    const name = JSON.stringify(key);
    if (!cache.has(name)) cache.set(name, load());
    return cache.get(name) as Promise<T>;
  };
  const { graph, selections, trace, traceTime: time, traceSize: size } = settings;
  const servers = settings.servers ?? (selections || (graph && isGraphFile(graph)) ? undefined : 1000);
  const inputs = {
    graph: graph ? await once(['graph', graph, servers, seed], () => buildGraph(graph, servers, seed)) : null,
    selections: selections
      ? await once(['selections', selections, servers], async () =>
          (await import('./files/selections.js')).readSelections(selections, servers),
        )
      : null,
    trace: trace
      ? await once(['trace', trace, time, size], async () =>
          (await import('./files/trace.js')).readTrace(trace, { time, size }),
        )
      : null,
  };
  return { inputs, servers: servers ?? inputs.graph?.servers ?? inputs.selections?.servers ?? 0 };
}

function checkTraceSettings({ trace, traceTime, traceSize, precision }: Settings): void {
  if (!trace && (traceTime ?? traceSize) !== undefined)
    throw new InputError(
      `--trace-${traceTime ? 'time' : 'size'} ${shown(traceTime ?? traceSize)}: this needs --trace.`,
    );
  if (trace && precision !== undefined)
    throw new InputError(`--precision ${precision}: a trace cannot be lengthened. Use --replications instead.`);
}

/** Checks a scenario, reads its files and fills in its defaults. */
export async function resolveScenario(input: unknown, cache: InputCache = new Map()): Promise<Model> {
  const settings = checkSettings(input);
  const { dispatchers = 1, cores = 1, latency = 0, jitter = 0, probeCost = 0, loss = 0 } = settings;
  const { replications = 1, seed = 1 } = settings;
  const policy = choosePolicy(settings.policy ?? 'sq');
  checkPolicySettings(settings, policy);
  checkTraceSettings(settings);
  const { inputs, servers } = await readInputs(settings, seed, cache);
  const { filled, choices, distinct } = policySettings(settings, policy, servers);
  const speeds = speedClasses(settings.speeds, servers);
  const capacity = cores * speeds.reduce((sum, { speed, count }) => sum + speed * count, 0);
  const demand = demandOf(settings, capacity, inputs.selections, inputs.trace);
  const jitterLaw = distribution.parse(jitter) ?? null;
  // Four times the latency leaves a round trip room to spare.
  const patience = tidy(4 * latency + 10 * (jitterLaw?.mean ?? 0) || demand.meanService / 100);
  const [primary = 0, secondary = 0] = parts(settings.initial).map(Number);
  const [kind, length] = parts(settings.threshold);

  const system: System = {
    scenario: {
      ...{ policy: 'sq', ...settings, ...absolutePaths(settings), ...filled },
      ...{ servers, dispatchers, cores, latency, jitter, probeCost, loss, replications, seed },
      load: inputs.trace || inputs.selections ? settings.load : demand.load,
      service: inputs.trace?.sizes ? settings.service : distributionText(demand.service),
      timeout: settings.timeout ?? (loss > 0 ? patience : undefined),
    },
    ...{ policy, choices, distinct, speeds, ...demand, ...inputs },
    threshold: kind ? { kind: kind as Threshold['kind'], length: Number(length) } : null,
    jitter: jitterLaw,
    initial: { primary, secondary },
    inputs: {},
    open: openLengths(settings),
  };
  if (settings.precision !== undefined && system.load >= 1)
    throw new InputError(`--precision ${settings.precision}: an overloaded system has no mean to close in on.`);
  const scenario: Scenario = { ...system.scenario, ...runLength(system, settings) };
  const ordered = KEYS.filter((key) => scenario[key] !== undefined).map((key) => [key, scenario[key]]);
  const model = { ...system, scenario: Object.fromEntries(ordered) as Scenario };
  checkTimes(model);
  checkQueueLengths(model);
  return model;
}
