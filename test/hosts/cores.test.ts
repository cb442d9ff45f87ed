import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { usableCores } from '../../dist/system/cores.js';
import { scratchFolder } from '../support/command.js';
import { skipUnless } from '../support/skip.js';

const ALL = availableParallelism();
const v1 = (quota: number) => ({ 'cpu/cpu.cfs_quota_us': `${quota}\n`, 'cpu/cpu.cfs_period_us': '100000\n' });

test.each([
  ['no control groups', '', {}, ALL],
  ['no quota', '0::/\n', { 'cpu.max': 'max 100000\n' }, ALL],
  ['a core and a half', '0::/\n', { 'cpu.max': '150000 100000\n' }, 1],
  ['less than a core', '0::/\n', { 'cpu.max': '5000 100000\n' }, 1],
  ['two cores', '0::/\n', { 'cpu.max': '100000 50000\n' }, 2],
  ['a quota on a group above', '0::/a/b\n', { 'a/cpu.max': '100000 100000\n', 'a/b/cpu.max': 'max 100000\n' }, 1],
  ['version 1 in a container', '5:cpuset:/x\n4:cpu,cpuacct:/docker/f00\n', v1(100_000), 1],
  ['version 1 without a quota', '4:cpu,cpuacct:/\n', v1(-1), ALL],
])('the cores of a machine with %s', (_, groups, files, cores) => {
  skipUnless(ALL > 1, 'two cores');
  const root = scratchFolder();
  const named = Object.entries(files).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]);
  for (const [name, text] of [['proc/self/cgroup', groups], ...named] as string[][]) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  expect(usableCores(root)).toBe(cores);
});
