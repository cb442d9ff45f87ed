import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { VERSION } from '../version.js';

/** A digest of built modules, of all that they import from this package, and of the vector engine. */
function digestOf(...entries: string[]): string {
  const hash = createHash('sha256');
  const files = new Set(entries.map((entry) => new URL(entry, import.meta.url).href));
  for (const file of files) {
    const text = readFileSync(new URL(file), 'utf8').replaceAll('\r\n', '\n');
    hash.update(text);
    for (const [, path] of text.matchAll(/^(?:import|export) .* from '(\.[^']+)';$/gm))
      files.add(new URL(path, file).href);
  }
  hash.update(readFileSync(new URL('../vector/engine.wasm', import.meta.url)));
  return hash.digest('hex');
}

/** Names the code that decides an answer. Two builds from a repository can differ and share a version number. */
export const buildVersion = (): string =>
  `${VERSION}+${digestOf('../worker/session.js', '../worker/split-task.js').slice(0, 8)}`;
