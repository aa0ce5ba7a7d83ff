import { useState } from 'react';
import type { ReactNode } from 'react';
import type { RuleSet, Spo2Scale } from '#scoring';
import { useText } from '../text/language.js';
import { Chart } from './chart.js';
import type { Assessment, Column } from './columns.js';
import { parameterSeries, totalSeries, unscoredSeries } from './series.js';

/** What fits between the margins of an A4 page. */
const paperWidth = 700;

interface Props {
  /** Oldest first. */
  sets: Assessment[];
  /** The one whose risk levels are drawn behind the totals. */
  ruleSet: RuleSet;
  columns: Column[];
  spo2Scale: Spo2Scale;
  period: [from: number, to: number];
}

export function Charts({ sets, ruleSet, columns, spo2Scale, period }: Props): ReactNode {
  const text = useText();
  const [width, setWidth] = useState(paperWidth);
  const measure = (element: HTMLElement | null): (() => void) | undefined => {
    if (!element) return undefined;
    const observer = new ResizeObserver(() =>
      setWidth(
        Math.max(
          280,
          (element.clientWidth * 16) / parseFloat(getComputedStyle(element).fontSize) || paperWidth,
        ),
      ),
    );
    observer.observe(element);
    return () => observer.disconnect();
  };
  const all = [
    totalSeries(sets, ruleSet, text),
    ...columns.map((column) => parameterSeries(column, sets, spo2Scale, text)),
    ...unscoredSeries(sets, text),
  ];
  // The charts share their time axis, so each leaves room for the longest code of any.
  const longestName = Math.max(0, ...all.flatMap(({ names = [] }) => names.map(({ length }) => length)));
  const left = Math.max(36, 8 + 8 * longestName);
  const drawn = (size: number): ReactNode =>
    all.map((series, place) => (
      <Chart key={place} series={series} period={period} width={size} left={Math.min(left, size / 2.5)} />
    ));
  return (
    <>
      <p className="quiet legend">{text.legend}</p>
      <div className="screen-only" ref={measure}>
        {drawn(width)}
      </div>
      <div className="print-only">{drawn(paperWidth * 1.2)}</div>
    </>
  );
}
