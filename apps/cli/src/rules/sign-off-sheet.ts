// A rule set as Markdown, for the clinician who signs it off. It shows what the engine has read, not what was written.
import { ageBandsOf, agesInWords, audienceOf, neverReached, roundHalfUp } from '#scoring';
import type {
  AgeSpan,
  Band,
  ChoiceParameter,
  Circumstances,
  NumberParameter,
  Parameter,
  RuleSet,
  Translated,
  Trigger,
} from '#scoring';

type Cell = string | number;

export function signOffSheet(ruleSet: RuleSet): string {
  const { name, id, rulesVersion, source, parameters } = ruleSet;
  return [
    `# ${plain(name)}`,
    plain(`Rule set ${id}, version ${rulesVersion}. Source: ${source}`),
    ...ageSection(ruleSet),
    ...parameters.flatMap((parameter) => parameterSection(parameter, ruleSet)),
    ...section(
      'Groups',
      ['Group', 'Only the highest of these counts'],
      ruleSet.groups?.map((group) => [group.name, group.types.join(', ')]),
    ),
    ...levelSection(ruleSet),
    ...section(
      'Triggers',
      ['Value', 'Least level', 'Note'],
      ruleSet.triggers?.map((each) => [conditionOf(each), each.level ?? '', both(each.note)]),
    ),
    ...concernRemarks(ruleSet),
    ...exampleSection(ruleSet),
  ].join('\n\n');
}

function ageSection(ruleSet: RuleSet): string[] {
  const audience = audienceOf(ruleSet);
  const withinAudience = ({ fromMonths, belowMonths }: AgeSpan): AgeSpan => ({
    fromMonths,
    belowMonths: belowMonths ?? audience?.belowMonths,
  });
  return [
    ...(audience
      ? [plain(`For ages of ${agesInWords(audience)}. Otherwise: ${both(audience.warning)}`)]
      : []),
    ...section(
      'Age bands',
      ['Band', 'Completed months'],
      ruleSet.ageBands?.map((band) => [both(band.labels), agesInWords(withinAudience(band))]),
    ),
  ];
}

function parameterSection(parameter: Parameter, ruleSet: RuleSet): string[] {
  const { type, name, optional, unobtainableScore, skippable } = parameter;
  const remarks = [
    ...(parameter.kind === 'number' ? numberRemarks(parameter) : []),
    ...(optional ? ['Optional.'] : []),
    ...(unobtainableScore === undefined ? [] : [`Scores ${unobtainableScore} when it is unobtainable.`]),
    ...(skippable ? ['Scores 0 when it is skipped with no concern.'] : []),
  ];
  return [
    `## ${type}: ${plain(name)}`,
    ...(remarks.length > 0 ? [plain(remarks.join(' '))] : []),
    parameter.kind === 'number' ? bandTable(parameter, ruleSet) : choiceTable(parameter),
  ];
}

function numberRemarks({ unit, precision, rounding, replaces }: NumberParameter): string[] {
  const cut = rounding === 'truncate' ? 'truncated' : 'rounded half up';
  const remarks = [
    `In ${unit}, ${cut} to ${precision === 0 ? 'whole numbers' : `steps of ${(10 ** -precision).toFixed(precision)}`}.`,
  ];
  if (replaces)
    remarks.push(
      `Replaces the points of ${replaces.type} ${replaces.values.join(', ')}, and gives none beside another choice.`,
    );
  return remarks;
}

function bandTable({ tables, precision }: NumberParameter, ruleSet: RuleSet): string {
  const scores = [...new Set(tables.flatMap(({ bands }) => bands.map(({ score }) => score)))].sort(
    (a, b) => a - b,
  );
  const rows = tables.map(({ when, bands }) => [
    circumstancesInWords(when ?? {}, ruleSet),
    ...scores.map((score) =>
      bands
        .filter((band) => band.score === score)
        .flatMap((band) => valuesIn(band, precision) ?? [])
        .join(', '),
    ),
  ]);
  return table(['Points', ...scores], rows);
}

/** The first and the last value that a band holds, so that nobody has to ask which end is included. */
function valuesIn({ above, upTo }: Band, precision: number): string | undefined {
  const step = 10 ** -precision;
  const atOrBelow = (edge: number): number => {
    const nearest = roundHalfUp(edge, precision);
    return nearest > edge ? nearest - step : nearest;
  };
  const written = (value: number): string => roundHalfUp(value, precision).toFixed(precision);
  const [first, last] = [written(atOrBelow(above) + step), written(atOrBelow(upTo))];
  if (Number(first) > Number(last)) return undefined;
  return first === last ? first : `${first} to ${last}`;
}

function circumstancesInWords({ ageBand, spo2Scale, oxygen }: Circumstances, ruleSet: RuleSet): string {
  const parts = [
    ageBandsOf(ruleSet).find(({ id }) => id === ageBand)?.labels.en,
    spo2Scale && `Scale ${spo2Scale}`,
    oxygen !== undefined && (oxygen ? 'on oxygen' : 'on air'),
  ];
  return parts.filter(Boolean).join(', ') || 'Always';
}

function choiceTable({ choices }: ChoiceParameter): string {
  return table(
    ['Choice', 'Points', 'Label'],
    choices.map(({ value, score, labels }) => [String(value), score, both(labels)]),
  );
}

function levelSection({ levels, risk }: RuleSet): string[] {
  const { mediumFrom, highFrom, redScoreFrom, redScoreRisk } = risk;
  const redScore =
    redScoreFrom === neverReached
      ? []
      : [
          `A single parameter with ${redScoreFrom} or more is a red score, and gives at least the risk ${redScoreRisk}.`,
        ];
  if (!levels) {
    const rows = [
      ['low', 0],
      ['medium', mediumFrom],
      ['high', highFrom],
    ];
    return [
      ...section('Risk', ['Risk', 'Total from'], rows),
      ...redScore,
      'The response is that of the site’s policy.',
    ];
  }
  const rows = levels.map((level) => [
    level.name,
    level.from ?? 'By a trigger',
    level.riskLevel,
    `${level.nextSetWithinMinutes} min`,
    `${level.acknowledgeWithinMinutes} min`,
    both(level.advice),
  ]);
  return [
    ...section('Levels', ['Level', 'Total from', 'Risk', 'Next set', 'Acknowledge', 'Advice'], rows),
    ...redScore,
  ];
}

function conditionOf({ type, values, from, below }: Trigger): string {
  const edges = [from !== undefined && `from ${from}`, below !== undefined && `below ${below}`].filter(
    Boolean,
  );
  return `${type} ${values ? values.join(' or ') : edges.join(' and ')}`;
}

function concernRemarks({ triggers = [], plainConcern }: RuleSet): string[] {
  const concerns = triggers.filter(({ isConcern }) => isConcern).map(conditionOf);
  return [
    ...(concerns.length > 0 ? [`A concern, which escalates at any level: ${concerns.join('; ')}.`] : []),
    ...(plainConcern
      ? [`A concern that names no level counts as ${plainConcern.type} ${String(plainConcern.value)}.`]
      : []),
  ];
}

function exampleSection({ examples }: RuleSet): string[] {
  const rows = examples?.map(
    ({ name, ageMonths, spo2Scale, values, unobtainable = [], skipped = [], expect }) => {
      const given = [
        ...(ageMonths === undefined ? [] : [`${ageMonths} months`]),
        ...(spo2Scale ? [`scale ${spo2Scale}`] : []),
        ...Object.entries(values).map(([type, value]) => `${type} ${String(value)}`),
        ...unobtainable.map((type) => `${type} unobtainable`),
        ...skipped.map((type) => `${type} skipped`),
      ];
      return [name, expect.score, expect.level ?? expect.riskLevel ?? '', given.join(', ')];
    },
  );
  return section('Examples', ['Example', 'Score', 'Level or risk', 'Values'], rows);
}

function section(title: string, header: Cell[], rows: Cell[][] = []): string[] {
  return rows.length > 0 ? [`## ${title}`, table(header, rows)] : [];
}

function table(header: Cell[], rows: Cell[][]): string {
  const texts = [header, ...rows].map((row) => row.map((cell) => plain(String(cell))));
  const widths = header.map((_, column) => Math.max(3, ...texts.map((row) => row[column]?.length ?? 0)));
  texts.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return texts
    .map((row) => `| ${row.map((text, column) => text.padEnd(widths[column] ?? 0)).join(' | ')} |`)
    .join('\n');
}

const both = (texts?: Translated): string => (texts ? `${texts.en} / ${texts.sv}` : '');

/** A file's text must not add a cell, a row or markup to the sheet, or steer the terminal. */
const plain = (text: string): string => text.replace(/\p{Cc}+/gu, ' ').replace(/[\\|<[*`]/g, '\\$&');
