import { expect, test } from 'vitest';
import { edgeList, expectRefusal, selections } from './files.js';

test.each([
  '0 1\n1 2',
  '1 2\n2 3',
  '0 1\n1 0\n0 1\n2 1\n2 2',
  '# Nodes: 3\n% by hand\n0\t1 # uplink\n1 2',
  '0 1 {}\n1 2 {}',
  'a b\nb c',
  'from,to\nweb 1,web 2\nweb 2,db',
  '101 99999999999\n99999999999 7',
  '0 1 1\n1 2 1.0',
  "0 1 {'weight': 1.0, 'colour': 'red'}\n1 2 {}",
  '0.0,1.0\n1.0,2.0',
  'Links from rack to rack\n0 1\n1 2',
  ',Source,Target,Weight\n0,1,2,1\n1,0,1,1',
])('%j is a path of three servers', async (text) => {
  expect(await edgeList(text)).toEqual([[1], [0, 2], [1]]);
});

test('servers without an edge are isolated', async () => {
  expect(await edgeList('0 2')).toEqual([[2], [], [0]]);
  expect(await edgeList('0 1', 3)).toEqual([[1], [0], []]);
  expect(await edgeList('1 2\n0 0', 3)).toEqual([[], [2], [1]]);
  expect(await edgeList('1 2\n3 3', 3)).toEqual([[1], [0], []]);
});

test.each([
  ['0 1\n\n2', undefined, /^--graph .*line 3: an edge is two servers/],
  ['0 1 2', undefined, /line 1: .*Weights/],
  ['0 1\n1 -2', undefined, /line 2: "-2"/],
  ['0 1\n1 2.5', undefined, /line 2: "2.5"/],
  ['one 2\n0 1', undefined, /line 1: "one"/],
  ['0 x\n0 1', undefined, /line 1: "x"/],
  ['from,to\nNaN,NaN\n0,1', undefined, /line 2: "NaN"/],
  ['client server\na b\nb c', undefined, /line 1: .*edge or a header/],
  ['0 2 1\n1 2', undefined, /line 2: .*adjacency lists/],
  ["0 1 {'weight': 2}", undefined, /line 1: .*Weights/],
  ['% bip unweighted\n1 1', undefined, /bipartite/],
  ['%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5', undefined, /line 3: this weight/],
  ['%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2', undefined, /announces 2/],
  ['source,target,weight\n0,1,1\n1,2,5', undefined, /line 3: the weights differ/],
  ['3 2\n0 1\n1 2', undefined, /line 1: .*numbers of servers and edges/],
  ['0 1\n1 3', 3, /line 2: there is no server 3/],
  ['1 2', 3, /from 0 or from 1.*"0 0".*"3 3"/],
])('the edge list %j on %s servers is refused', (text, servers, message) =>
  expectRefusal(edgeList(text, servers), message),
);

test.each([
  '2 0 1\n3 2 1 # hot',
  '3 2 3\n2 1 2',
  '2: 0, 1\n3: 1, 2',
  '2,"0,1"\n3,"[1, 2]"',
  '2,0,1\n0,0\n3,1,2',
  'rate,servers\n2,0 1\n3,1 2',
  'rate,servers\n2,0;1\n3,1;2',
  'servers,rate\n0 1,2\n1 2,3',
  'id,rate,servers,note\n7,2,0 1,5\n8,3,1 2,',
  'Selections by rate\n2 0 1\n3 1 2',
])('%j holds two selections', async (text) => {
  expect(await selections(text)).toEqual({
    servers: 3,
    rows: [
      [2, 0, 1],
      [3, 1, 2],
    ],
  });
});

test.each([
  ['1 0 1\n2', /^--selections .*line 2: .*at least one server/],
  ['1 0 1\n-2 1', /line 2: .*negative/],
  ['fast 0 1\n1 0', /line 1: the rate "fast"/],
  ['1 0 1 0', /line 1: server 0 stands twice/],
  ['0 0 1', /every rate is 0/],
  ['1,5 0 1\n2,5 1 2', /line 1: .*decimal mark/],
  ['rate per minute,servers\n1,0', /line 1: rates are jobs a second/],
  ['a,b,rate\n0,1,2', /line 1: the rate must come before/],
])('the selections %j are refused', (text, message) => expectRefusal(selections(text), message));

test('a further column is not taken for servers', async () => {
  expect((await selections('rate,servers,Remarks\n2,0 1,checked\n3,2,')).rows).toEqual([
    [2, 0, 1],
    [3, 2],
  ]);
  await expectRefusal(selections('rate,servers,priority\n2,0 1,2'), /line 2: the column "priority" could hold servers/);
});
