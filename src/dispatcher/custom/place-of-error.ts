import { fileURLToPath } from 'node:url';
import { inSources } from './typescript.js';

const OWN_CODE = fileURLToPath(new URL('../..', import.meta.url));
/** The end of a line of a stack trace: a file's URL, or a CommonJS module's path, and the line in it. */
const FRAME = /^\s+at (?:.*? \()?(?:async )?(file:[^?\s]+|\/.*?|[A-Za-z]:\\.*?)(?:\?\w+)?:(\d+):\d+\)?$/gm;

/** The innermost line of a user's own files on an error's stack, as FILE:LINE. The stack is mended to show sources. */
export function placeOfError(error: unknown): string | undefined {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return undefined;
  const stack = inSources(error.stack);
  // An error may be frozen.
  Reflect.set(error, 'stack', stack);
  for (const [, file, line] of stack.matchAll(FRAME)) {
    const path = file.startsWith('file:') ? fileURLToPath(file) : file;
    if (!path.startsWith(OWN_CODE) && !/[\\/]node_modules[\\/]/.test(path)) return `${path}:${line}`;
  }
  return undefined;
}
