// Compiles the AssemblyScript of src/vector/assembly to dist/vector/engine.wasm.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** TypeScript allows no decorator on a function, and so neither does the linter. A comment's last tag stands for it. */
function readFile(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replaceAll('@inline */', '*/ @inline') : null;
}

const flags =
  '-O3 --enable simd --runtime stub --noAssert --use abort= --importMemory --outFile dist/vector/engine.wasm';
const { error } = await asc.main(
  ['src/vector/assembly/index.ts', '--baseDir', ROOT, ...flags.split(' '), ...process.argv.slice(2)],
  {
    readFile,
    stderr: process.stderr,
  },
);
if (error) process.exit(1);
