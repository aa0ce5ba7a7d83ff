// Turns sets into what the charts draw.
import { hasSpo2Scale2, tablesFor } from '#scoring';
import type { Band, MeasuredValue, Parameter, RuleSet, Spo2Scale } from '#scoring';
import type { Schemas } from '../api/client.js';
import { decimal } from '../text/format.js';
import type { Text } from '../text/language.js';

export type Assessment = Schemas['Assessment'];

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

/** What a chart always shows, so that a small change never looks like a large one. */
const usualSpans: Partial<Record<string, [number, number]>> = {
  RR: [6, 28],
  SPO2: [88, 100],
  SBP: [80, 180],
  HR: [35, 140],
  TEMP: [34.5, 40],
};

export function shown(type: string, value: MeasuredValue, text: Text): string {
  if (typeof value === 'number') return decimal(value, type === 'TEMP' ? 1 : 0);
  return typeof value === 'string' ? value : value ? text.yes : text.no;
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
  parameter: Parameter,
  sets: Assessment[],
  ruleSet: RuleSet,
  planScale: Spo2Scale,
  text: Text,
): Series {
  const { type } = parameter;
  const title = text.types[type] ?? parameter.name;
  const readings = sets.flatMap((set) =>
    set.breakdown.flatMap((each) =>
      each.type === type ? [{ set, value: each.scoredAs ?? each.value, score: each.score }] : [],
    ),
  );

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

  // Scale 2 has other bands on oxygen than on air. The latest set decides which are drawn.
  const oxygen =
    sets
      .findLast(({ invalidated }) => !invalidated)
      ?.breakdown.some((each) => each.type === 'OXYGEN' && each.value === true) ?? false;
  const spo2Scale = hasSpo2Scale2(ruleSet) ? planScale : 1;
  const bands = tablesFor(parameter, { spo2Scale, oxygen })[0]?.bands ?? [];
  // A band ends halfway to the next value, so that a point on its last value is drawn inside it.
  const half = 10 ** -parameter.precision / 2;
  const points = readings.map(({ set, value, score }) => {
    // A value that was scored on other bands than those drawn says its own points.
    const drawn = bands.find(({ upTo }) => Number(value) <= upTo)?.score;
    return pointOf(set, Number(value), shown(type, value, text) + (drawn === score ? '' : ` (${score})`));
  });
  return {
    title: `${title}, ${parameter.unit}${type === 'SPO2' && spo2Scale === 2 ? `, ${text.scale2}` : ''}`,
    points,
    bands: bands.map(({ above, upTo, score }) => ({
      above: above + half,
      upTo: upTo + half,
      score,
      label: String(score),
    })),
    domain: spanning(usualSpans[type] ?? [bands[0]?.above ?? 0, bands.at(-1)?.upTo ?? 1], points),
  };
}
