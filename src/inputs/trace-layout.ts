import { InputError } from '../errors.js';
import { hasDoubtfulUnit, isObvious, plainName, statedUnit, type TimeUnit } from './column-names.js';
import { isMissingNumber, isNumber } from './numbers.js';
import type { Delimiter, Row } from './rows.js';
import type { Table } from './table.js';
import { quote, type TextFile } from './text.js';
import { parseTimestamp } from './timestamps.js';

/** What `--trace-time` and `--trace-size` say: a column's name, or its number from 1. */
export interface TraceColumns {
  time?: string;
  size?: string;
}

interface Column {
  index: number;
  unit: TimeUnit | undefined;
}

export interface TraceLayout {
  delimiter: Delimiter;
  header: Row | undefined;
  firstLine: number;
  /** How many fields a row has. */
  width: number;
  time: Column;
  /** Where the dates are, if the time column holds only times of day. */
  date: number | undefined;
  size: Column | undefined;
}

interface Start {
  delimiter: Delimiter;
  header: Row | undefined;
  first: Row;
}

/** Finds the delimiter, the header below any titles, and the columns to read. */
export function findLayout(table: Table, wanted: TraceColumns): TraceLayout {
  const { delimiter, header, first } = namedStart(table, wanted) ?? unnamedStart(table);
  const { file } = table;
  const width = (header ?? first).fields.length;
  const dateAt = header?.fields.findIndex((name) => /^(date|day)$/i.test(name)) ?? -1;
  const isClock = (text = '') => text.includes(':') && parseTimestamp(`${first.fields[dateAt]} ${text}`) !== null;
  const datesApart = dateAt >= 0 && first.fields.some((text) => isClock(text));
  const named = header && datesApart ? { ...header, fields: header.fields.with(dateAt, '') } : header;
  const time = findColumn(file, 'time', wanted.time, named, width) ?? onlyColumn(file, header, first);
  const date = datesApart && isClock(first.fields[time.index]) ? dateAt : undefined;
  const size = findColumn(file, 'size', wanted.size, header, width);
  if (time.index === size?.index) {
    throw file.error('one column cannot hold both the times and the sizes. Check --trace-time and --trace-size.');
  }
  return { delimiter, header, firstLine: first.line, width, time, date, size };
}

export function isValue(text: string): boolean {
  return isNumber(text) || parseTimestamp(text) !== null;
}

/** A header that names the time column, under the likeliest delimiter that makes it fit the row below. */
function namedStart(table: Table, wanted: TraceColumns): Start | undefined {
  const namesTime = (name: string) =>
    !isValue(name) && (isObvious('time', name) || (wanted.time !== undefined && sameName(name, wanted.time)));
  let misfit: Start | undefined;
  for (const delimiter of table.delimiters) {
    const rows = sampleOrNothing(table, delimiter);
    const dataAt = rows.findIndex(({ fields }) => isValue(fields[0]));
    const comment = table.commentAbove(rows[0]?.line ?? 0, delimiter);
    const above = dataAt < 0 ? rows : rows.slice(0, dataAt + 1);
    const candidates = dataAt === 0 && comment?.fields.length === rows[0].fields.length ? [comment, ...above] : above;
    for (const [at, header] of candidates.entries()) {
      const first = candidates[at + 1];
      if (!first || header.fields.some(isValue) || !header.fields.some(namesTime)) continue;
      const fits = first.fields.some((text, index) => namesTime(header.fields[index] ?? '') && isValue(text));
      if (fits && first.fields.length <= header.fields.length && first.width >= header.fields.length)
        return { delimiter, header, first };
      // The rows below will be refused, each with its own cause.
      if (delimiter === table.delimiters[0]) misfit = { delimiter, header, first };
    }
  }
  return misfit;
}

/** Under a wrong delimiter, sound quotes look misplaced. */
function sampleOrNothing(table: Table, delimiter: Delimiter): Row[] {
  try {
    return table.sample(delimiter);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function unnamedStart(table: Table): Start {
  const [delimiter] = table.delimiters;
  const rows = table.sample(delimiter);
  const at = rows.findIndex(
    ({ fields }) =>
      fields.some(isValue) || isMissingNumber(fields[0]) || /^\d\P{L}*\p{L}?\P{L}*$/u.test(fields[0].slice(0, 64)),
  );
  if (at < 0) throw table.file.error('found no rows with an arrival time.');
  return { delimiter, header: rows[at - 1], first: rows[at] };
}

function sameName(a: string, b: string): boolean {
  return plainName(a) !== '' && plainName(a) === plainName(b);
}

function findColumn(
  file: TextFile,
  role: 'time' | 'size',
  wanted: string | undefined,
  header: Row | undefined,
  width: number,
): Column | undefined {
  const names = header?.fields ?? [];
  const where = (test: (name: string) => boolean) => names.flatMap((name, index) => (test(name) ? [index] : []));
  const flag = `--trace-${role}`;
  let found = where((name) => (wanted === undefined ? isObvious(role, name) : name === wanted));
  if (wanted !== undefined && found.length === 0) {
    found = where((name) => sameName(name, wanted));
    if (found.length === 0 && /^[1-9]\d*$/.test(wanted) && Number(wanted) <= width) found = [Number(wanted) - 1];
    if (found.length === 0)
      throw file.error(`${flag} ${quote(wanted)} is not a column. ${choices(header, width)}`, header?.line);
  }
  if (found.length > 1) {
    const rivals = found.map((index) => `${quote(names[index])} (column ${index + 1})`).join(' or ');
    throw file.error(`the ${role} could be ${rivals}. Choose one with ${flag}.`, header?.line);
  }
  if (found.length === 0) return undefined;
  const name = names[found[0]] ?? '';
  if (hasDoubtfulUnit(role, name)) {
    throw file.error(
      `the unit of ${quote(name)} is unclear. End the name in ms, seconds, minutes or days.`,
      header?.line,
    );
  }
  return { index: found[0], unit: statedUnit(name) };
}

function onlyColumn(file: TextFile, header: Row | undefined, first: Row): Column {
  const { fields, line } = header ?? first;
  const name = header?.fields[0] ?? '';
  // A column of gaps or sizes would sort into a trace that never happened.
  const otherThanTime = isObvious('size', name) || /inter.?arrival|gap|delta|latency|^(iat|dt)/i.test(name);
  if (fields.length === 1 && !otherThanTime) return { index: 0, unit: statedUnit(name) };
  throw file.error(`name the column of arrival times with --trace-time. ${choices(header, fields.length)}`, line);
}

function choices(header: Row | undefined, width: number): string {
  if (!header) return `The file has no header, so give a number from 1 to ${width}.`;
  return `The columns are ${header.fields.slice(0, 30).map(quote).join(', ')}${width > 30 ? ' and more' : ''}.`;
}
