import { spawn } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const MAIN = join(ROOT, 'dist/cli/main.js');

/** Starts the built command, or `command`. Text is split at spaces. The process is killed when the test ends. */
export function start(args: string | string[], { command = [process.execPath, MAIN], ...options }: any = {}) {
  const list = typeof args === 'string' ? args.split(/\s+/).filter(Boolean) : args;
  const child = spawn(command[0], [...command.slice(1), ...list], { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  const ended = new Promise<any>((done) => child.on('close', (code, signal) => done({ code, signal, ...output })));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, ended };
}

/** Runs the built command to its end: `{ code, stdout, stderr }`. */
export const supermarket = (args: string | string[], options = {}) => start(args, options).ended;

/** A folder that is removed when the test ends. */
export function scratchFolder(): string {
  // On macOS the temporary folder lies behind a link, and a process reports the path without it.
  const folder = mkdtempSync(join(realpathSync(tmpdir()), 'supermarket-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** All of a result that one seed fixes. */
export function answerOf({ execution: _, ...answer }: any) {
  return answer;
}
