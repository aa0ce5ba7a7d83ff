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
  /** Those that scored the sets. */
  ruleSets: RuleSet[];
  columns: Column[];
  spo2Scale: Spo2Scale;
  period: [from: number, to: number];
}

export function Charts({ sets, ruleSets, columns, spo2Scale, period }: Props): ReactNode {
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
    ...totalSeries(sets, ruleSets, text),
    ...columns.map((column) => parameterSeries(column, sets, spo2Scale, text)),
    ...unscoredSeries(sets, text),
  ];
  // The charts share their time axis, so each leaves room for the longest code of any.
  const longestName = Math.max(0, ...all.flatMap(({ names = [] }) => names.map(({ length }) => length)));
  const left = Math.max(36, 8 + 8 * longestName);
  const longestBand = Math.max(0, ...all.flatMap(({ bands }) => bands.map(({ label }) => label.length)));
  const rightMargin = Math.max(58, 8 + 7.5 * longestBand);
  const drawn = (size: number): ReactNode =>
    all.map((series, place) => (
      <Chart
        key={place}
        series={series}
        period={period}
        width={size}
        left={Math.min(left, size / 2.5)}
        right={size - Math.min(rightMargin, size / 3.5)}
      />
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
