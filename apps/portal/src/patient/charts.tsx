import { useState } from 'react';
import type { ReactNode } from 'react';
import type { RuleSet, Spo2Scale } from '#scoring';
import { useText } from '../text/language.js';
import { Chart } from './chart.js';
import { parameterSeries, totalSeries } from './series.js';
import type { Assessment } from './series.js';

/** What fits between the margins of an A4 page. */
const paperWidth = 700;

interface Props {
  /** Oldest first. */
  sets: Assessment[];
  ruleSet: RuleSet;
  spo2Scale: Spo2Scale;
  period: [from: number, to: number];
}

export function Charts({ sets, ruleSet, spo2Scale, period }: Props): ReactNode {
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
    ...ruleSet.parameters.map((parameter) => parameterSeries(parameter, sets, ruleSet, spo2Scale, text)),
  ];
  const drawn = (size: number): ReactNode =>
    all.map((series) => <Chart key={series.title} series={series} period={period} width={size} />);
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
