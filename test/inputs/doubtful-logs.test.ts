import { expect, test } from 'vitest';
import { resolveScenario } from '../../dist/scenario/resolve.js';
import { expectRefusal, save, trace } from './files.js';

const rows = (count, row) => Array.from({ length: count }, (_, i) => row(i)).join('\n');
const log = (further) =>
  rows(300, (i) => `::1 - - [01/Mar/2024:12:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "curl" ${further(i)}`);
const json = (more) => rows(300, (i) => JSON.stringify({ time: 1709294400.5 + i, status: '200', ...more(i) }));
const epochs = (stray) => `time,size\n${rows(100, (i) => `${stray[i] ?? 1709294400 + i},0.1`)}`;
const warningsOf = async (text, flags = {}) =>
  (await resolveScenario({ servers: 1, trace: save(text), ...flags })).trace.warnings.join(' ');

test.each([
  ['the usual order', log(() => '0.188 0.100'), {}, 300],
  ['an upstream that is a clock tick longer', log((i) => `0.188 ${i % 2 ? '0.191' : '0.187'}`), {}, 300],
  ['an upstream first, which is sometimes absent', log((i) => `${i % 3 === 2 ? '-' : '0.187'} 0.188`), {}, 300],
  ['a chosen field', log(() => '0.001 0.188'), { size: 'field2' }, 300],
  ['a labelled connect time', log(() => 'uct=0.001 urt=0.188'), {}, 300],
  ['a label that moves', log((i) => (i < 250 ? 'rt=0.188' : 'uct=0.001 rt=0.188')), {}, 300],
  ['bytes in its place at first', log((i) => (i < 50 ? '512' : '0.188')), {}, 250],
  ['request_time in JSON', json(() => ({ request_time: '0.188' })), {}, 300],
  ['requestTime beside a size in bytes', json(() => ({ requestTime: 0.188, size: 512 })), {}, 300],
  ['upstream_response_time in JSON', json(() => ({ upstream_response_time: '0.188' })), {}, 300],
])('the duration is found with %s', async (_, text, flags, jobs) =>
  expect((await trace(text, flags)).sizes).toEqual(Array(jobs).fill(0.188)),
);

test.each([
  ['a log that gains durations', log((i) => (i < 250 ? '' : '0.188')), /line 251: the format changes.*tail -n \+251/],
  ['JSON that gains them', json((i) => (i < 250 ? {} : { request_time: '0.188' })), /line 251: the format changes/],
  ['a connect time first', log(() => '0.001 0.188'), /--trace-size field1 or --trace-size field2/],
  ['the same of a quick service', log(() => '0.001 0.004'), /--trace-size field1 or --trace-size field2/],
  ['a connect time that is added later', log((i) => (i < 250 ? '0.188' : '0.001 0.188')), /line 251: 0.188 is longer/],
])('%s is refused', (_, text, message) => expectRefusal(trace(text), message));

test.each([
  ['a time of 0', epochs({ 77: 0 }), /line 79 lies 54.2 years before.*spans 54.2 years where they span 99 s/],
  ['two of them', epochs({ 0: 0, 9: 0 }), /line 2 and 1 more lie/],
  ['a time far ahead', epochs({ 5: 4294967295 }), /line 7 lies 81.9 years after/],
])('%s is named in a warning, and in the refusal of a span that is too long', async (_, text, message) => {
  expect(await warningsOf(text.replaceAll(',0.1', ',100'))).toMatch(message);
  await expectRefusal(warningsOf(text.replaceAll(',0.1', ',0.001')), message);
});

test('a stray row is warned of, and too long a span is blamed on the trace', async () => {
  expect(await warningsOf(epochs({ 5: 1709294400 - 86400 }))).toMatch(/line 7 lies 24 hours before/);
  expect(await warningsOf(epochs({}))).toBe('');
  await expectRefusal(warningsOf('time,size\n0,0.001\n1e9,0.001'), /--trace .*: it spans 1000000000 s/);
});

test('default sizes beside unused numbers are warned of', async () => {
  // Whole numbers are not NGINX's seconds.
  const text = json(() => ({ host: 'a', request_time: 188 }));
  expect(await warningsOf(text)).toMatch(/default --service.*numbers in "request_time", "status"\. /);
  expect(await warningsOf('time,latency\n0.5,3\n1,4')).toMatch(/numbers in "latency"/);
  expect(await warningsOf(text, { service: 'exp:1s' })).toBe('');
  expect(await warningsOf('time,host\n0.5,a\n1,b')).toBe('');
});
