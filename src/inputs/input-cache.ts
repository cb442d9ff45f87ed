import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { stampOf } from '../system/read-file.js';
import { type Digests, digestOf } from './digests.js';

/** Graphs and files that have been loaded. Scenarios that are resolved with one of these share them. */
export type InputCache = Map<string, Promise<unknown>>;

export function once<T>(cache: InputCache, key: unknown[], load: () => Promise<T>): Promise<T> {
  const name = JSON.stringify(key);
  if (!cache.has(name)) cache.set(name, load());
  return cache.get(name) as Promise<T>;
}

/** What `read` makes of a file. `digests` receives that of the very bytes that it saw. `how` is what else it depends on. */
export async function readOnce<T>(
  cache: InputCache,
  digests: Digests,
  [file, ...how]: [string, ...unknown[]],
  read: () => Promise<T>,
): Promise<T> {
  const path = resolve(file);
  const { content, digest } = await once(cache, [path, ...how], async () => {
    const stamp = await once(cache, ['stamp', path], async () => stampOf(path));
    const content = await read();
    const digest = await once(cache, ['digest', path], () => digestOf(path));
    if (stampOf(path) !== stamp) throw new InputError(`${file}: the file changed while it was being read.`);
    return { content, digest };
  });
  digests[path] = digest;
  return content;
}
