import { stat } from 'node:fs/promises';
import { grouped } from '../grouped.js';
import { COMMENT, DELIMITERS, type Delimiter, plainRow, type Row, Splitter, splitPlain } from './rows.js';
import type { TextFile } from './text.js';

const SAMPLE_ROWS = 200;
/** A spreadsheet may follow a few rows with a million empty ones. */
const SAMPLE_LINES = 20_000;
const MAX_ROWS = 100_000_000;

/** Delimited text. It is streamed, once to size and sample it and once to read it. */
export class Table {
  /** The likeliest first. */
  readonly delimiters: Delimiter[];

  private constructor(
    readonly file: TextFile,
    /** No fewer than there are rows. */
    readonly capacity: number,
    private readonly head: string[],
  ) {
    const lines = head.filter((text) => !COMMENT.test(text));
    const scores = DELIMITERS.map((delimiter) => ({ delimiter, digits: digitsSetApart(lines, delimiter) }));
    this.delimiters = scores.sort((a, b) => b.digits - a.digits).map(({ delimiter }) => delimiter);
  }

  static async open(file: TextFile, maxRows = MAX_ROWS): Promise<Table> {
    const status = await stat(file.path).catch(() => null);
    if (status && !status.isFile() && !status.isDirectory()) {
      throw file.error('this is a pipe or a device. Save its contents to a file first.');
    }
    const head: string[] = [];
    let sampled = 0;
    let capacity = 0;
    for await (const lines of file.lines()) {
      for (const text of lines) {
        if (text !== '') capacity++;
        if (sampled === SAMPLE_ROWS || (sampled > 0 && head.length >= SAMPLE_LINES)) continue;
        head.push(text);
        if (/\w/.test(text) && !COMMENT.test(text)) sampled++;
      }
      if (capacity > maxRows + SAMPLE_ROWS) {
        throw file.error(`too many rows. The limit is ${grouped(maxRows)}.`);
      }
    }
    return new Table(file, capacity, head);
  }

  /** The first rows, to find the header in. */
  sample(delimiter: Delimiter): Row[] {
    return new Splitter(this.file, delimiter).split(this.head);
  }

  /** The last comment above a line, read as a row: numpy and gnuplot write the header that way. */
  commentAbove(line: number, delimiter: Delimiter): Row | undefined {
    const at = this.head.findLastIndex((text, index) => index < line - 1 && COMMENT.test(text));
    if (at < 0) return undefined;
    return plainRow(this.head[at].replace(/^[\s#%/]+/, ''), delimiter, at + 1);
  }

  async eachRow(
    delimiter: Delimiter,
    fromLine: number,
    visit: (row: Row) => void,
    visitComment?: (row: Row) => void,
  ): Promise<void> {
    const splitter = new Splitter(this.file, delimiter, visitComment);
    let count = 0;
    for await (const lines of this.file.lines()) {
      for (const row of splitter.split(lines)) {
        if (++count > this.capacity) throw this.file.error('the file grew while it was being read.');
        if (row.line >= fromLine) visit(row);
      }
    }
    splitter.end();
  }
}

/** How many digits a delimiter leaves in fields that look like numbers, lists of numbers or timestamps. */
function digitsSetApart(lines: string[], delimiter: Delimiter): number {
  let digits = 0;
  for (const text of lines) {
    const masked = text.slice(0, 2000).replace(/"[^"]*"/g, (field) => field.replace(/[\t;|, ]/g, '.'));
    const fields = splitPlain(masked, delimiter);
    if (fields.length < 2) continue;
    for (const field of fields) {
      const bare = field.replace(/[AP]M|UTC|GMT|\b[A-Z][a-z]{2}\b(?=[-/ ]\d)/g, '').trim();
      if (/^[\d .,:/+\-"eETZ]+$/.test(bare)) digits += bare.replace(/\D/g, '').length;
    }
  }
  return digits;
}
