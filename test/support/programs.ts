import { spawnSync } from 'node:child_process';
import { skipUnless } from './skip.js';

/** Where a program is on the PATH, or '' if it is not. */
export const pathOf = (program: string): string =>
  spawnSync('sh', ['-c', 'command -v "$0"', program], { encoding: 'utf8' }).stdout.trim();

/** Skips the running test, loudly, on a machine without this program. */
export const skipWithout = (program: string): void => skipUnless(pathOf(program) !== '', `${program} on the PATH`);
