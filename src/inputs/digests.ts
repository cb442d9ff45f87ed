import { createHash } from 'node:crypto';
import { createReadStream, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readSmallFile } from '../system/read-file.js';

/** The SHA-256 of files, by absolute path. */
export type Digests = Record<string, string>;

export async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(bytes);
  return hash.digest('hex');
}

const RELATIVE_IMPORT = /\b(?:from|import|require)[\s(]{0,20}['"](\.\.?\/[^'"\n\0]{1,200})['"]/g;

/** TypeScript may leave out the extension, or write `.js` for `.ts`. */
function fileOf(named: string): string {
  const endings = ['.tsx', '.ts', '.jsx', '.js', '.json'];
  const files = [
    named,
    ...endings.map((end) => named + end),
    named.replace(/js$/, 'ts'),
    ...endings.map((end) => resolve(named, `index${end}`)),
  ];
  return files.find((file) => statSync(file, { throwIfNoEntry: false })?.isFile()) ?? named;
}

/** Of a module, and of every file that it imports by a relative path that is written out. */
export function moduleDigests(path: string, digests: Digests = {}): Digests {
  const source = readSmallFile(path);
  digests[path] = createHash('sha256').update(source).digest('hex');
  for (const [, name] of source.toString().matchAll(RELATIVE_IMPORT)) {
    try {
      const imported = fileOf(resolve(dirname(realpathSync(path)), name));
      if (!(imported in digests)) moduleDigests(imported, digests);
    } catch {
      // The import may stand in a comment. Otherwise loading the module says what is wrong.
    }
  }
  return digests;
}

/** One digest for what `moduleDigests` gave, wherever the files lie. That of a single file is its own. */
export function jointDigest(digests: Digests): string {
  const all = Object.values(digests);
  return all.length === 1 ? all[0] : createHash('sha256').update(all.join()).digest('hex');
}

/** The files that both know, and that differ. */
export function changedFiles(before: Digests, now: Digests): string[] {
  return Object.keys(now).filter((path) => path in before && before[path] !== now[path]);
}
