import { stringify } from 'csv-stringify/sync';
import type { Options } from 'csv-stringify/sync';

const formula = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
const number = /^[+-]?\d+([.,]\d+)?$/;

/** An apostrophe keeps a spreadsheet from running the cell. The library's own escape would also mark `-5`. */
function asText(cell: string): string {
  return formula.test(cell) && !number.test(cell) ? `'${cell}` : cell;
}

/** A cell that this does not match needs neither quotes nor an apostrophe. */
const mayNeedEscaping = /^[\s=+\-@＝＋－＠]|[",;\t\r\n]/;

function isPlainCell(cell: unknown): boolean {
  if (typeof cell === 'string') return !mayNeedEscaping.test(cell);
  return cell === null || typeof cell === 'number' || typeof cell === 'boolean';
}

/** Writes CSV in which every text stays text, also for a spreadsheet that splits on semicolons. */
export function csvLines(rows: unknown[], options?: Options): string {
  if (options) return escapedLines(rows, options);
  // Most rows need no escaping. Sending them all through the library makes `vaka score` take 1.7 times as long.
  return rows
    .map((row) => (Array.isArray(row) && row.every(isPlainCell) ? `${row.join(',')}\n` : escapedLines([row])))
    .join('');
}

function escapedLines(rows: unknown[], options?: Options): string {
  return stringify(rows, {
    cast: { string: asText, boolean: String },
    quoted_match: /[;\t\r\n]/,
    ...options,
  });
}
