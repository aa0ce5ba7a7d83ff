// A file writes a band as `above` and `upTo`, or as `from` and `below`. A value is cut to its precision before it
// is placed, so the second form is the first moved down one step, and the rest of Vaka knows only the first.
import { roundHalfUp } from './rounding.js';
import type { WrittenBand, WrittenNumber } from './rule-schema.js';
import type { Band, NumberParameter } from './rule-set.js';

const includesStart = (bands: WrittenBand[]): boolean =>
  bands.some(({ from, below }) => from !== undefined || below !== undefined);

/** For a parameter in which {@link bandProblems} finds nothing. */
export function readNumber(written: WrittenNumber): NumberParameter {
  const { precision, plausible = { from: NaN, to: NaN } } = written;
  const stepBelow = (edge: number): number => roundHalfUp(edge - 10 ** -precision, precision);
  const readBand = ({ above, upTo, from = plausible.from, below, score }: WrittenBand): Band => ({
    above: above ?? stepBelow(from),
    upTo: upTo ?? (below === undefined ? plausible.to : stepBelow(below)),
    score,
  });
  return {
    ...written,
    tables: written.tables.map((table) => ({ ...table, bands: table.bands.map(readBand) })),
  };
}

export function bandProblems(bands: WrittenBand[], { plausible, precision }: WrittenNumber): string[] {
  if (!includesStart(bands)) {
    const incomplete = bands.findIndex(({ above, upTo }) => above === undefined || upTo === undefined);
    if (incomplete >= 0) return [`band ${incomplete + 1} needs both above and upTo`];
    return spanProblems(
      bands.map(({ above = NaN, upTo = NaN }) => ({ start: above, end: upTo, name: `(${above}, ${upTo}]` })),
    );
  }

  if (bands.some(({ above, upTo }) => above !== undefined || upTo !== undefined))
    return ['a table has either above and upTo, or from and below'];
  if (!plausible) return ['bands with from and below need a plausible range'];
  const afterLast = roundHalfUp(plausible.to + 10 ** -precision, precision);
  const spans = bands.map(({ from = plausible.from, below = afterLast }) => ({
    start: from,
    end: below,
    name: `[${from}, ${below})`,
  }));
  const tooFine = spans
    .flatMap(({ start, end }) => [start, end])
    .find((edge) => roundHalfUp(edge, precision) !== edge);
  return tooFine === undefined
    ? spanProblems(spans)
    : [`the edge ${tooFine} has more decimals than the precision`];
}

/** Spans must follow each other with nothing between them. */
export function spanProblems(spans: { start: number; end: number; name: string }[]): string[] {
  return spans.flatMap(({ start, end, name }, index) => {
    const previousEnd = spans[index - 1]?.end ?? start;
    if (start >= end) return [`the band ${name} is empty`];
    if (start > previousEnd) return [`there is a gap between ${previousEnd} and ${start}`];
    return start < previousEnd ? [`bands overlap between ${start} and ${previousEnd}`] : [];
  });
}
