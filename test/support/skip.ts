import { TestRunner } from 'vitest';

/** Skips the running test where this machine lacks what it needs, and says so where nobody can miss it. */
export function skipUnless(present: boolean, needs: string): void {
  if (present) return;
  const { name, context } = TestRunner.getCurrentTest() as any;
  process.stderr.write(`\n*** NOT TESTED: ${name}. It needs ${needs}.\n\n`);
  context.skip(`It needs ${needs}.`);
}
