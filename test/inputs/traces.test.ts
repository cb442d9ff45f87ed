import { expect, test } from 'vitest';
import { readTrace } from '../../dist/inputs/trace.js';
import { expectRefusal, save, trace } from './files.js';

test.each([
  ['time\n1700000000.000000001\n1700000000.000000124', 1.23e-7],
  ['time_ns\n1700000000000000001\n1700000000000000124', 1.23e-7],
  ['TIMESTAMP (ms)\n1700000000000.5\n1700000000002', 0.0015],
  ['Time [µs]\n1\n3', 2e-6],
  ['Time (mS)\n1\n3', 0.002],
  ['TSMS\n1\n3', 0.002],
  ['time_min\n0.5\n2', 90],
  ['-1.5e-1\n2.5E0', 2.65],
  ['time\n0,5\n1,75', 1.25],
  ['# time size\n1 5\n3 5', 2],
  ['Exported,2024-01-01\nid,time\n7,1\n8,3', 2],
  ['request,time\n7,1\n8,3', 2],
  ['time,size\n1,1\ntime,size\n3,1', 2],
  ['time,agent\n1,"a, ""b""\n#c"\n3,x; y; 5" disk', 2],
  ['time\n2023-11-16 18:15:46.6805900\n2023-11-16 18:15:50.9951690', 4.314579],
  ['time size\n2023-12-31 23:59:59.5 1\n2024-01-01 00:00:01 1', 1.5],
  ['time;size\n28.02.2024 00:00:00,25;1\n01.03.2024 00:00:00,5;1', 172_800.25],
  ['time\n2024-03-31T01:59:59+01:00\n2024-03-31T01:00:01Z', 2],
  ['time\n16/Nov/2023:18:15:46 -0530\n16/Nov/2023:23:45:47 +0000', 1],
  ['time\n1/2/2024 11:59:59 AM\n1/2/2024 12:00:01 PM', 2],
  ['time\n12/01/2024 00:00\n13/01/2024 00:00', 86_400],
  ['time\n01/12/2024 00:00\n01/13/2024 00:00', 86_400],
  ['time\n01.03.2024 10:00:00.125Z\n01.03.2024 10:00:00.750Z', 0.625],
  ['time\n2024-03-01T10:00:00.5+02\n2024-03-01T10:00:00.5+01', 3600],
  ['time\n18:15:46.5\n18:16:00', 13.5],
  ['Date,Time\n2024-01-01,09:00:00\n2024-01-02,09:00:01', 86_401],
])('the arrivals of %j are %d s apart', async (text, gap) => {
  expect((await trace(text)).times).toEqual([0, gap]);
});

test('columns are named in any case, or numbered', async () => {
  const expected = { times: [0, 1], sizes: [44, 109] };
  expect(
    await trace('When,ContextTokens,GeneratedTokens\n1,3,44\n2,4,109', { time: 'WHEN', size: 'generatedtokens' }),
  ).toEqual(expected);
  expect(await trace('1,3,44\n2,4,109', { time: '1', size: '3' })).toEqual(expected);
  expect((await trace('time,tokens\n1,3')).sizes).toBeNull();
});

test.each(['latency_ms', 'latencyMs', 'LATENCYMS', 'Latency (msec)', 'ms_taken'])(
  'sizes under %s become seconds',
  async (size) => {
    expect((await trace(`time,${size}\n0,1.1`, { size })).sizes).toEqual([0.0011]);
  },
);

test('rows are sorted by time, and equal times keep their order', async () => {
  const rows = Array.from({ length: 20_001 }, (_, at) => [(at * 7919) % 1000, at]);
  const { times, sizes } = await readTrace(save(`time,size\n${rows.join('\n')}`), {});
  expect(JSON.stringify([...times].map((time, at) => [time, sizes[at]]))).toBe(
    JSON.stringify(rows.sort((a, b) => a[0] - b[0])),
  );
  for (const array of [times, sizes]) expect(array.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect((await trace('time\n10\n9\n100')).times).toEqual([0, 1, 91]);
});

test.each([
  ['time,timestamp\n1,2', /line 1: .*"time".*"timestamp".*--trace-time/],
  ['time,size,duration\n1,2,3', /--trace-size/],
  ['a,b\n1,2', /--trace-time.*"a", "b"/],
  ['1,2\n3,4', /--trace-time.*1 to 2/],
  ['interarrival\n1\n2', /--trace-time/],
  ['time,size\n', /no rows/],
  ['time,size\n1,2\n\n2,-1', /^--trace .*line 4: .*negative/],
  ['time,size\nabc,2\n2,1', /line 2: .*"abc"/],
  ['NaN\n1\n2', /line 1: .*"NaN"/],
  ['time,size\n1,2\n#DIV/0!,1', /line 3/],
  ['time,size\n1,2\n2,', /line 3: the size is missing/],
  ['time,size\n1,2\n2,5,1', /line 3: expected 2 fields/],
  ['id time host\n1 2 3\n5 3', /line 3: expected 3 fields/],
  ['id,time\na,1\n#2,2', /line 3: .*comment or a row/],
  ['time,note\n1,"a\nb"\nx,c', /line 4/],
  ['time,note\n1,a\n2,"b\n3,c', /line 3: .*never closes/],
  ['time,note\n1,a\n2,"b\n3,"c', /line 3: .*quote/],
  ['time,size\n1,"1,234"', /line 2: .*1234 or 1.234/],
  ['time;size\n1;1.234', /line 2: .*1234 or 1.234/],
  ['time;size\n0,5;1\n1;1.234', /line 3: .*mix/],
  ['time,duration_min\n1,2', /unit.*unclear/],
  ['time\n1700000000000', /line 2: .*time_ms/],
  ['time\n2023-02-29 10:00:00', /line 2: there is no date/],
  ['time\n01/02/2024 10:00\n01/03/2024 10:00', /line 3: .*day or its month/],
  ['time\n13/01/2024 10:00\n01/14/2024 10:00', /line 3: .*month first/],
  ['time\n23/11/16 10:00\n23/11/17 10:00', /line 3: .*year or its day/],
  ['time\n2024-01-01 10:00Z\n2024-01-01 11:00', /line 3: .*without a time zone/],
  ['time\n2024-01-01 10:00\n5', /line 3: .*a number/],
  ['time\n23:59:59\n00:00:01', /line 3: .*another day/],
  ['time\n15:46.7', /line 2/],
])('%j is refused', (text, message) => expectRefusal(trace(text), message));

test('a column that is not there is refused with those that are', () =>
  expectRefusal(trace('time,tokens\n1,2', { size: 'token' }), /--trace-size "token".*"time", "tokens"/));
