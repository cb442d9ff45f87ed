import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { failureOf, RunError } from '../../errors.js';
import type { BuiltInPolicy } from '../../policies/built-in.js';
import { haproxy } from '../../policies/haproxy.js';
import { haproxy30 } from '../../policies/haproxy-3.0.js';
import { haproxy34 } from '../../policies/haproxy-3.4.js';
import { nginx } from '../../policies/nginx.js';
import { findProxy, type ProxyName } from './proxy.js';

/** The installed release of a proxy. */
export interface Release {
  /** Null if the proxy does not tell it. */
  version: string | null;
  /** The one that follows this release, and those of all releases. */
  policy: BuiltInPolicy;
  policies: BuiltInPolicy[];
}

/** For each branch that built another ring, the first patch release that has the old one again. */
const RING_RESTORED: Record<string, number> = { '3.0': 13, '3.1': 10, '3.2': 7 };
const PATIENCE_MS = 10_000;

function haproxyRule(version: string | null): BuiltInPolicy {
  const [major, minor, patch = 0] = version?.split('.').map(Number) ?? [0, 0];
  if (major > 3 || (major === 3 && minor >= 4)) return haproxy34;
  return patch < RING_RESTORED[`${major}.${minor}`] ? haproxy30 : haproxy;
}

/** From what the proxy prints for `-v`. */
export function releaseOf(name: ProxyName, text: string): Release {
  const version = /version:? (?:\w+\/)?(\d+\.\d+(?:\.\d+)?)/.exec(text)?.[1] ?? null;
  if (name === 'nginx') return { version, policy: nginx, policies: [nginx] };
  return { version, policy: haproxyRule(version), policies: [haproxy, haproxy30, haproxy34] };
}

export async function installedRelease(name: ProxyName): Promise<Release> {
  const options = { timeout: PATIENCE_MS, killSignal: 'SIGKILL' } as const;
  const { stdout, stderr } = await promisify(execFile)(findProxy(name), ['-v'], options).catch((error) => {
    throw new RunError(`${name} does not run. ${failureOf(error).message.trim()}`);
  });
  return releaseOf(name, stdout + stderr);
}
