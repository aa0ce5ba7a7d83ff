import { stringify } from 'csv-stringify/sync';
import type { Options } from 'csv-stringify/sync';

const formula = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
const number = /^[+-]?\d+([.,]\d+)?$/;

/** An apostrophe keeps a spreadsheet from running the cell. The library's own escape would also mark `-5`. */
function asText(cell: string): string {
  return formula.test(cell) && !number.test(cell) ? `'${cell}` : cell;
}

/** CSV in which every text stays text, also for a spreadsheet that splits on semicolons. */
export function csvLines(rows: unknown[], options: Options = {}): string {
  return stringify(rows, {
    cast: { string: asText, boolean: String },
    quoted_match: /[;\t\r\n]/,
    ...options,
  });
}

const special = /^[\s=+\-@＝＋－＠]|[",;\t\r\n]/;
const isPlain = (cell: unknown): boolean => typeof cell !== 'string' || !special.test(cell);

/** The same for one row of plain values. Most need no quoting, and the library takes longer than scoring does. */
export function csvLine(cells: (string | number | boolean | null)[]): string {
  return cells.every(isPlain) ? `${cells.join(',')}\n` : csvLines([cells]);
}
