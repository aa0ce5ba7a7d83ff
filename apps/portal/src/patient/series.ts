// Turns sets into what the charts draw.
import {
  ageBandAt,
  catalogueEntries,
  hasSpo2Scale2,
  isOnOxygen,
  labelOf,
  levelOf,
  tablesFor,
  totalOf,
} from '#scoring';
import type { Band, Choice, Level, RiskLevel, RuleSet, Spo2Scale } from '#scoring';
import type { Text } from '../text/language.js';
import { givesPoints, hasUsualUnit, shown, unitOrScaleOf } from '../text/measurements.js';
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

const shades: Record<RiskLevel, number> = { low: 0, 'low-medium': 1, medium: 2, high: 3 };

/** A rule set with levels of its own gets a chart of its own. The others share the bands of the first of them. */
export function totalSeries(sets: Assessment[], used: RuleSet[], text: Text): Series[] {
  const firstPlain = used.find(({ levels }) => !levels);
  const drawnOn = (set: Assessment): RuleSet | undefined =>
    used.find(({ id, levels }) => levels && id === set.ruleSet) ?? firstPlain;
  const charted = used.filter((ruleSet) => ruleSet.levels ?? ruleSet === firstPlain);
  return charted.map((ruleSet) => {
    const own = sets.filter((set) => drawnOn(set) === ruleSet);
    const steps = stepsOf(ruleSet, text);
    const bands = steps.map(({ from, riskLevel, label }, place) => ({
      above: place === 0 ? -9 : from - 0.5,
      upTo: (steps[place + 1]?.from ?? 999) - 0.5,
      score: shades[riskLevel],
      label,
    }));
    const points = own.map((set) => {
      // A trigger can set a level above that of the band which the total is drawn in.
      const level = levelOf(ruleSet, set.level)?.labels[text.language];
      const drawn = bands.find(({ upTo }) => set.minimumScore <= upTo)?.label;
      const total = `${set.complete ? '' : '≥'}${set.minimumScore}`;
      return pointOf(set, set.minimumScore, level && level !== drawn ? `${total} (${level})` : total);
    });
    const names = used.filter(({ id }) => own.some((set) => set.ruleSet === id)).map(({ name }) => name);
    const top = (steps.at(-1)?.from ?? 0) + 2;
    return { title: [text.total, ...names].join(', '), points, bands, domain: spanning([0, top], points) };
  });
}

/** The totals at which the level, or else the risk, changes. */
function stepsOf(
  { levels, risk }: RuleSet,
  text: Text,
): { from: number; riskLevel: RiskLevel; label: string }[] {
  return (
    levels?.flatMap(({ from, riskLevel, labels }) =>
      from === undefined ? [] : [{ from, riskLevel, label: labels[text.language] }],
    ) ?? [
      { from: 0, riskLevel: 'low', label: text.risks.low },
      { from: risk.mediumFrom, riskLevel: 'medium', label: text.risks.medium },
      { from: risk.highFrom, riskLevel: 'high', label: text.risks.high },
    ]
  );
}

/** The level that a choice sets by a trigger, if that is above what its points alone would give. */
function levelSetBy({ value, score }: Choice, type: string, ruleSet: RuleSet): Level | undefined {
  const { level } = totalOf(ruleSet, [{ type, value, score }]);
  return level === totalOf(ruleSet, [{ type, score }]).level ? undefined : levelOf(ruleSet, level);
}

/** The catalogue's spans are an adult's, so a table by age is shown from its lowest edge to its highest. */
function spanOfEdges(bands: Band[]): [number, number] | undefined {
  const [low, high] = [bands[0]?.upTo ?? 0, bands.at(-1)?.above ?? 0];
  const margin = (high - low) / 6;
  return high > low ? [low - margin, high + margin] : undefined;
}

export function parameterSeries(
  { parameter, ruleSet, readingIn }: Column,
  sets: Assessment[],
  planScale: Spo2Scale,
  text: Text,
): Series {
  const { type } = parameter;
  const title = labelOf(type, text.language, ruleSet);
  const pointsLabel = (score: number): string => (givesPoints(parameter) ? String(score) : '');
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
    const bands = choices.map((choice, place) => {
      const level = levelSetBy(choice, type, ruleSet);
      return {
        above: place - 0.5,
        upTo: place + 0.5,
        score: Math.max(choice.score, shades[level?.riskLevel ?? 'low']),
        label: level?.labels[text.language] ?? pointsLabel(choice.score),
      };
    });
    return {
      title,
      points,
      bands,
      domain: [-0.5, choices.length - 0.5],
      names: choices.map(({ value }) => shown(type, value, text, ruleSet)),
    };
  }

  // Scale 2 has other bands on oxygen than on air. The latest set that tells decides which are drawn.
  const oxygen =
    sets
      .filter(({ invalidated }) => !invalidated)
      .map(({ breakdown }) => isOnOxygen(breakdown, ruleSet))
      .findLast((isOn) => isOn !== undefined) ?? false;
  const spo2Scale = hasSpo2Scale2(ruleSet) ? planScale : 1;
  // The latest set also decides the age band.
  const ageBand = ageBandAt(ruleSet, sets.findLast((set) => set.ruleSet === ruleSet.id)?.ageMonths);
  const [{ bands, when } = { bands: [] }] = tablesFor(parameter, { spo2Scale, oxygen, ageBand: ageBand?.id });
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
  const span = when?.ageBand ? spanOfEdges(bands) : usualSpan;
  return {
    title: [
      title,
      parameter.unit,
      type === 'SPO2' && spo2Scale === 2 && text.scale2,
      when?.ageBand && ageBand?.labels[text.language],
    ]
      .filter(Boolean)
      .join(', '),
    points,
    bands: bands.map(({ above, upTo, score }) => ({
      above: above + half,
      upTo: upTo + half,
      score,
      label: pointsLabel(score),
    })),
    domain: spanning(span ?? [bands[0]?.above ?? 0, bands.at(-1)?.upTo ?? 1], points),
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
