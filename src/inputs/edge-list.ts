import { adjacency, MAX_EDGES } from '../graphs/adjacency.js';
import type { Graph } from '../graphs/graph.js';
import type { Row } from './rows.js';
import { findStart, ServerNumbers, withoutComment } from './server-rows.js';
import { Table } from './table.js';
import { quote, TextFile } from './text.js';

/** One undirected edge a row. Self-loops are dropped, and an edge counts once however often it is listed. */
export async function readEdgeList(path: string, servers: number | undefined): Promise<Graph> {
  const file = new TextFile(path, '--graph');
  const table = await Table.open(file, MAX_EDGES);
  const [delimiter] = table.delimiters;
  const { first, header } = findStart(table, delimiter, '0 1');
  const endsOf = namedEnds(file, header, first) ?? ((row: Row) => plainEnds(file, row));
  const numbers = new ServerNumbers(file);
  const room = new Int32Array(2 * table.capacity);
  let count = 0;
  await table.eachRow(delimiter, first.line, (row) => {
    for (const text of endsOf(row)) room[count++] = numbers.read(text, row.line);
  });
  const ends = room.subarray(0, count);
  if (!header && startsWithCounts(ends)) {
    throw file.error(
      'this row could be an edge, or the numbers of servers and edges. Remove it, or put the header "source target" above it.',
      first.line,
    );
  }
  const { servers: total, base } = numbers.resolve(servers, (server) => [server, server].join(delimiter));
  const lists = adjacency(total, (visit) => {
    for (let at = 0; at < count; at += 2) visit(ends[at] - base, ends[at + 1] - base);
  });
  return { kind: 'file', servers: total, ...lists };
}

function plainEnds(file: TextFile, { fields, line }: Row): string[] {
  const words = withoutComment(fields).join(' ').trim().split(/\s+/);
  // NetworkX writes an edge's attributes after it, also when there are none.
  if (words.at(-1) === '{}') words.pop();
  if (words.length === 2) return words;
  const hint = words.length > 2 ? ' Weights and adjacency lists are not read.' : '';
  throw file.error(`an edge is two servers, not ${quote(words.join(' '))}.${hint}`, line);
}

/** A header that names both ends lets a file have other columns too. */
function namedEnds(file: TextFile, header: Row | undefined, first: Row): ((row: Row) => string[]) | undefined {
  const column = (name: RegExp) => header?.fields.findIndex((field) => name.test(field)) ?? -1;
  const source = column(/^(source|src|from)$/i);
  const target = column(/^(target|dst|dest|destination|to)$/i);
  const weight = column(/^weight$/i);
  if (!header || header.fields.length === 2 || first.width < header.fields.length || source < 0 || target < 0)
    return undefined;
  let firstWeight: string | undefined;
  return ({ fields, line }) => {
    if (fields.length > header.fields.length) throw file.error('this row has more fields than the header.', line);
    firstWeight ??= fields[weight] ?? '';
    if ((fields[weight] ?? '') !== firstWeight) {
      throw file.error('the weights differ, but neighbours are chosen uniformly. Remove the weight column.', line);
    }
    return [fields[source] ?? '', fields[target] ?? ''];
  };
}

/** Some formats start with a row that gives the numbers of servers and of edges. */
function startsWithCounts(ends: Int32Array): boolean {
  const rest = ends.subarray(2);
  if (rest.length === 0 || ends[1] !== rest.length / 2) return false;
  return rest.every((server) => server <= ends[0]);
}
