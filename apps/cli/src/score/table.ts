import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import type { Options } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { SetupError } from '#api/platform/setup-error.js';

export type Row = string[];

export interface Table {
  header: Row;
  /** The rows below the header that are not empty, as many at a time as have arrived. */
  batches: AsyncIterable<Row[]>;
}

/** How much a row looks like the header: `known` columns are recognised, and `isWhole` when none is lacking. */
export type HeaderTest = (row: Row) => { known: number; isWhole: boolean };

interface Layout extends ReturnType<HeaderTest> {
  delimiter: string;
  header: Row;
  /** Counted from 0. */
  place: number;
}

const longestRowBytes = 2 ** 20;
const rowsAboveHeader = 50;
const dialect: Options = {
  bom: true,
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  skip_empty_lines: true,
  max_record_size: longestRowBytes,
};

/** Finds the delimiter and the header in the start of a UTF-8 stream, and reads on from there. */
export async function openTable(source: AsyncGenerator<Buffer>, test: HeaderTest): Promise<Table> {
  let opening = Buffer.alloc(0);
  let layout: Layout | undefined;
  for (let isAll = false; !isAll && !layout?.isWhole && opening.length < longestRowBytes;) {
    const next = await source.next();
    isAll = next.done ?? false;
    if (!next.done) opening = Buffer.concat([opening, next.value]);
    const lastLineEnd = Math.max(opening.lastIndexOf('\n'), opening.lastIndexOf('\r'));
    layout = likeliestLayout(isAll ? opening : opening.subarray(0, lastLineEnd + 1), test);
  }

  if (!layout?.known && opening.includes(0)) throw new SetupError('This is not a text file.');
  if (!layout)
    throw new SetupError(opening.toString().trim() ? 'No header row was found.' : 'The file is empty.');
  return { header: layout.header, batches: batchesOf(opening, source, layout) };
}

function likeliestLayout(opening: Buffer, test: HeaderTest): Layout | undefined {
  const layouts = [',', ';', '\t', '|'].flatMap((delimiter) =>
    parseAll(opening, { ...dialect, delimiter, to: rowsAboveHeader, skip_records_with_error: true })
      .map((header, place) => ({ delimiter, header, place, ...test(header) }))
      .filter(({ header }) => !isBlank(header)),
  );
  return layouts.sort(
    (a, b) => b.known - a.known || a.place - b.place || b.header.length - a.header.length,
  )[0];
}

async function* batchesOf(
  opening: Buffer,
  rest: AsyncIterable<Buffer>,
  layout: Layout,
): AsyncGenerator<Row[]> {
  const parser = parse({ ...dialect, delimiter: layout.delimiter, from: layout.place + 2 });
  parser.write(opening);
  // A fault on either side reaches the loop below through the parser.
  pipeline(rest, parser, () => undefined);
  try {
    for await (const first of parser as AsyncIterable<Row>) {
      const rows: Row[] = [];
      for (let row: Row | null = first; row; row = parser.read() as Row | null)
        if (!isBlank(row)) rows.push(row);
      yield rows;
    }
  } catch (error) {
    throw error instanceof CsvError ? new SetupError(`The file is not valid CSV. ${error.message}`) : error;
  }
}

export function isBlank(cells: Row): boolean {
  return cells.every((cell) => cell.trim() === '');
}
