import { sharedArray } from '../system/shared-arrays.js';
import { ArrivalTimes } from './arrival-times.js';
import { Numbers } from './numbers.js';
import type { Row } from './rows.js';
import { Table } from './table.js';
import { TextFile } from './text.js';
import { findLayout, isValue, type TraceColumns, type TraceLayout } from './trace-layout.js';

export interface Trace {
  /** Seconds since the first arrival, ascending. */
  times: Float64Array;
  /** As the file gives them, or null without a size column. */
  sizes: Float64Array | null;
}

/** Arrivals in order of time. Where a header states a unit of time, its column is converted to seconds. */
export async function readTrace(path: string, columns: TraceColumns): Promise<Trace> {
  const table = await Table.open(new TextFile(path, '--trace'));
  const layout = findLayout(table, columns);
  const room = {
    times: sharedArray(Float64Array, table.capacity),
    sizes: layout.size ? sharedArray(Float64Array, table.capacity) : null,
  };
  const count = await readRows(table, layout, room, false);
  const times = room.times.subarray(0, count);
  const sizes = room.sizes?.subarray(0, count) ?? null;
  if (sizes) sortTogether(times, sizes);
  else if (times.some((time, at) => time < times[at - 1])) times.sort();
  const origin = times[0];
  for (let at = 0; at < count; at++) times[at] = (times[at] - origin) / 1e9;
  return { times, sizes };
}

/** Fills in times, as nanoseconds from any origin, and sizes. Returns the number of rows. */
async function readRows(
  table: Table,
  layout: TraceLayout,
  { times, sizes }: Trace,
  dayFirst: boolean,
): Promise<number> {
  const { file } = table;
  const { delimiter, header, width, time, date, size } = layout;
  const numbers = new Numbers(file, delimiter);
  const arrivals = new ArrivalTimes(file, numbers, time.unit, dayFirst);
  let count = 0;
  const readRow = ({ fields, line, width: found }: Row) => {
    const timeText = fields[time.index] ?? '';
    // Files joined end to end repeat their header.
    if (timeText === header?.fields[time.index] && fields.join() === header.fields.join()) return;
    if (fields.length > width || found < width) {
      const hint = delimiter === ',' && found > width ? ' Quote any field that holds a comma.' : '';
      throw file.error(
        `expected ${width} fields, as in the ${header ? 'header' : 'first row'}, but found ${found}.${hint}`,
        line,
      );
    }
    times[count] = arrivals.read(date === undefined || !timeText ? timeText : `${fields[date]} ${timeText}`, line);
    if (sizes && size) {
      sizes[count] =
        numbers.amount(fields[size.index] ?? '', 'size', line, size.unit?.shift) * (size.unit?.factor ?? 1);
    }
    count++;
  };
  // A first column of names or paths can make a row look like a comment.
  const checkComment = ({ fields, line, width: found }: Row) => {
    if (time.index === 0 || line < (header?.line ?? 0) || found < width || !isValue(fields[time.index] ?? '')) return;
    throw file.error('this could be a comment or a row. Delete it, or move the times to the first column.', line);
  };
  await table.eachRow(delimiter, layout.firstLine, readRow, checkComment);
  if (arrivals.needsDayFirst) return readRows(table, layout, { times, sizes }, true);
  if (count === 0) throw file.error('found no rows with an arrival time.');
  numbers.end();
  arrivals.end();
  return count;
}

/** A stable merge sort of both arrays by time. Sorting an index with the built-in sort takes thrice the memory. */
function sortTogether(times: Float64Array, sizes: Float64Array): void {
  const spareTimes = new Float64Array(times.length >> 1);
  const spareSizes = new Float64Array(times.length >> 1);
  const sort = (from: number, to: number): void => {
    const half = (to - from) >> 1;
    if (half === 0) return;
    let right = from + half;
    sort(from, right);
    sort(right, to);
    if (times[right - 1] <= times[right]) return;
    for (let at = 0; at < half; at++) {
      spareTimes[at] = times[from + at];
      spareSizes[at] = sizes[from + at];
    }
    for (let left = 0, at = from; left < half; at++) {
      const fromRight = right < to && times[right] < spareTimes[left];
      times[at] = fromRight ? times[right] : spareTimes[left];
      sizes[at] = fromRight ? sizes[right++] : spareSizes[left++];
    }
  };
  sort(0, times.length);
}
