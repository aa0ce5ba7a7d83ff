// Turns sets into what the charts draw.
import { catalogueEntries, hasSpo2Scale2, isOnOxygen, labelOf, tablesFor } from '#scoring';
import type { Band, RuleSet, Spo2Scale } from '#scoring';
import type { Text } from '../text/language.js';
import { hasUsualUnit, shown, unitOrScaleOf } from '../text/measurements.js';
import type { Assessment, Column } from './columns.js';

export interface Point {
  id: string;
  time: number;
  value: number;
  label: string;
  kind: 'complete' | 'partial' | 'struck';
}

export interface Series {
  title: string;
  points: Point[];
  /** `score` chooses the shade, and `label` stands beside it. */
  bands: (Band & { label: string })[];
  domain: [low: number, high: number];
  /** For a choice, whose values are places in its list. */
  names?: string[];
}

function pointOf({ id, measuredAt, complete, invalidated }: Assessment, value: number, label: string): Point {
  return {
    id,
    time: Date.parse(measuredAt),
    value,
    label,
    kind: invalidated ? 'struck' : complete ? 'complete' : 'partial',
  };
}

function spanning([low, high]: [number, number], points: Point[]): [number, number] {
  const values = points.map(({ value }) => value);
  const margin = (high - low) / 10;
  return [Math.min(low, Math.min(...values) - margin), Math.max(high, Math.max(...values) + margin)];
}

export function totalSeries(sets: Assessment[], { risk }: RuleSet, text: Text): Series {
  const points = sets.map((set) =>
    pointOf(set, set.minimumScore, set.complete ? String(set.minimumScore) : `≥${set.minimumScore}`),
  );
  const [medium, high] = [risk.mediumFrom - 0.5, risk.highFrom - 0.5];
  const bands = [
    { above: -9, upTo: medium, score: 0, label: text.risks.low },
    { above: medium, upTo: high, score: 2, label: text.risks.medium },
    { above: high, upTo: 999, score: 3, label: text.risks.high },
  ];
  return { title: text.total, points, bands, domain: spanning([0, 9], points) };
}

export function parameterSeries(
  { parameter, ruleSet, readingIn }: Column,
  sets: Assessment[],
  planScale: Spo2Scale,
  text: Text,
): Series {
  const { type } = parameter;
  const title = labelOf(type, text.language, ruleSet);
  const readings = sets.flatMap((set) => {
    const reading = readingIn(set);
    return reading ? [{ set, value: reading.scoredAs ?? reading.value, score: reading.score }] : [];
  });

  if (parameter.kind === 'choice') {
    const { choices } = parameter;
    const points = readings.map(({ set, value }) =>
      pointOf(
        set,
        choices.findIndex((choice) => choice.value === value),
        '',
      ),
    );
    const bands = choices.map(({ score }, place) => ({
      above: place - 0.5,
      upTo: place + 0.5,
      score,
      label: String(score),
    }));
    return {
      title,
      points,
      bands,
      domain: [-0.5, choices.length - 0.5],
      names: choices.map(({ value }) => shown(type, value, text)),
    };
  }

  // Scale 2 has other bands on oxygen than on air. The latest set that tells decides which are drawn.
  const oxygen =
    sets
      .filter(({ invalidated }) => !invalidated)
      .map(({ breakdown }) => isOnOxygen(breakdown, ruleSet))
      .findLast((isOn) => isOn !== undefined) ?? false;
  const spo2Scale = hasSpo2Scale2(ruleSet) ? planScale : 1;
  const bands = tablesFor(parameter, { spo2Scale, oxygen })[0]?.bands ?? [];
  // A band ends halfway to the next value, so that a point on its last value is drawn inside it.
  const half = 10 ** -parameter.precision / 2;
  const points = readings.map(({ set, value, score }) => {
    // A value that was scored on other bands than those drawn says its own points.
    const drawn = bands.find(({ upTo }) => Number(value) <= upTo)?.score;
    return pointOf(
      set,
      Number(value),
      shown(type, value, text, ruleSet) + (drawn === score ? '' : ` (${score})`),
    );
  });
  const usualSpan = hasUsualUnit(type, ruleSet) ? catalogueEntries.get(type)?.chartSpan : undefined;
  return {
    title: `${title}, ${parameter.unit}${type === 'SPO2' && spo2Scale === 2 ? `, ${text.scale2}` : ''}`,
    points,
    bands: bands.map(({ above, upTo, score }) => ({
      above: above + half,
      upTo: upTo + half,
      score,
      label: String(score),
    })),
    domain: spanning(usualSpan ?? [bands[0]?.above ?? 0, bands.at(-1)?.upTo ?? 1], points),
  };
}

/** One for each unscored type that was measured. It has no bands, since it gives no points. */
export function unscoredSeries(sets: Assessment[], text: Text): Series[] {
  return [...catalogueEntries].flatMap(([type, { range, chartSpan }]) => {
    const points = sets.flatMap((set) =>
      set.unscored
        .filter((each) => each.type === type)
        .map(({ value }) => pointOf(set, Number(value), shown(type, value, text))),
    );
    if (!range || points.length === 0) return [];
    const title = `${labelOf(type, text.language)}, ${unitOrScaleOf(type) ?? ''}`;
    return [{ title, points, bands: [], domain: spanning(chartSpan ?? [range.from, range.to], points) }];
  });
}
