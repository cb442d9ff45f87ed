import { expect, test } from 'vitest';
import { readScenarioFile } from '../../dist/inputs/scenario-file.js';
import { expectRefusal, save, scenario } from './files.js';

test('keys and list items know their lines', async () => {
  const { lineOf } = await readScenarioFile(
    save('# a fleet\r\nload:\r\n  0.9\r\nvariants:\r\n  - d: 1\r\n  - name: b\r\n    d: 2\r\n'),
  );
  const paths = [['load'], ['variants', 1], ['variants', 1, 'd'], ['seed'], ['variants', 5, 'd'], ['load', 'x']];
  expect(paths.map(lineOf)).toEqual([2, 6, 7, undefined, undefined, 2]);
});

test('anchors merge, and no key reaches the prototype', async () => {
  expect(await scenario('---\na: &base { d: 2 }\nb: { <<: *base, load: 1 }\n---\n')).toEqual({
    a: { d: 2 },
    b: { d: 2, load: 1 },
  });
  expect(Object.keys(await scenario('__proto__: { load: 1 }'))).toEqual(['__proto__']);
});

test.each([
  ['load: 1\nseed: 1\nload: 2', /line 3: "load" is already set on line 1/],
  ['{"a": {"d": 1,\n"d": 2}}', /line 2: "d" is already set/],
  ['{\n"load": 1\n"seed": 2}', /line [23]: not valid/],
  ['a:\n\tb: 1', /line 2: .*Tabs/],
  ['- 1', /line 1: expected keys and values/],
  ['servers=10', /line 1: expected keys and values/],
  ['# nothing', /no settings/],
  ['# pasted\n```yaml\nload: 1\n```', /line 2: .* is Markdown/],
  ['a: 1\n---\nb: 2', /line 2: a second document/],
  ['a: 1\nb: *c', /line 2: the alias/],
  ['a: &a [*a]', /line 1: the alias/],
  ['!!set { a }', /line 1/],
])('%j is refused', (text, message) => expectRefusal(scenario(text), message));

test('nesting without end is refused', async () => {
  await expectRefusal(scenario(`a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`), /not valid/);
  const levels = Array.from({ length: 15 }, (_, at) => `a${at + 1}: &a${at + 1} [${`*a${at},`.repeat(9)}]`);
  await expectRefusal(scenario(`a0: &a0 x\n${levels.join('\n')}`), /alias/);
});

const variants = (count) => `variants:\n${Array.from({ length: count }, (_, i) => `  v${i}: { d: 2 }\n`).join('')}`;

test.each([
  ['deep lists', `a: ${'['.repeat(900_000)}`, /more than 32 levels/],
  ['deep blocks', `a:\n${'- '.repeat(400_000)}`, /more than 32 levels/],
  ['a wide list', `a: [${'1,'.repeat(400_000)}]`, /limit is 150,000/],
  ['40,000 variants', variants(40_000), /2,000 points/],
  ['2,001 variants', variants(2001), /line 2: 2,001 keys/],
])('a file of %s is refused before it is built', (_, text, message) => expectRefusal(scenario(text), message));

test('the most variants that a sweep may have are read', async () => {
  expect(Object.keys((await scenario(variants(2000))).variants)).toHaveLength(2000);
});
