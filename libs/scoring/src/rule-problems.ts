// What can be wrong in a rule-set file that has the right shape. Each problem names its place.
import { roundHalfUp } from './rounding.js';
import type { RuleSetFile, WrittenNumber } from './rule-schema.js';
import { riskLevels, tablesFor } from './rule-set.js';
import type { ChoiceParameter, Level, MeasuredValue, Trigger } from './rule-set.js';
import { bandProblems, readNumber, spanProblems } from './written-bands.js';

const at = (place: string, problems: string[]): string[] => problems.map((problem) => `${place}: ${problem}`);
const unless = (holds: boolean, problem: string): string[] => (holds ? [] : [problem]);
const definedTwice = (names: string[]): string[] =>
  names.filter((name, index) => names.indexOf(name) !== index).map((name) => `${name} is defined twice`);

export function problemsIn(file: RuleSetFile): string[] {
  const { parameters, risk, levels, triggers = [] } = file;
  return [
    ...definedTwice(parameters.map(({ type }) => type)),
    ...ageProblems(file),
    ...parameters.flatMap((each) =>
      at(each.type, each.kind === 'number' ? numberProblems(each, file) : choiceProblems(each)),
    ),
    ...at('groups', groupProblems(file)),
    ...unless(!!risk || !!levels, 'risk: a rule set needs either risk or levels'),
    ...unless(
      !risk || !!levels || risk.mediumFrom < risk.highFrom,
      'risk.mediumFrom must be below risk.highFrom',
    ),
    ...at('levels', levels ? levelProblems(levels, triggers) : []),
    ...triggers.flatMap((trigger, index) => at(`triggers.${index}`, triggerProblems(trigger, file))),
    ...at('plainConcern', plainConcernProblems(file)),
  ];
}

function ageProblems({ audience, ageBands = [] }: RuleSetFile): string[] {
  const spans = ageBands.map(({ id, fromMonths, belowMonths = Infinity }) => ({
    start: fromMonths,
    end: belowMonths,
    name: id,
  }));
  const [youngest, oldest] = [spans[0]?.start ?? 0, spans.at(-1)?.end ?? Infinity];
  const { fromMonths = youngest, belowMonths = oldest } = audience ?? {};
  return [
    ...at('ageBands', [...definedTwice(ageBands.map(({ id }) => id)), ...spanProblems(spans)]),
    ...unless(!audience || fromMonths < belowMonths, 'audience: fromMonths must be below belowMonths'),
    ...unless(
      fromMonths >= youngest && belowMonths <= oldest,
      'audience: it has ages that no age band holds',
    ),
  ];
}

function numberProblems(written: WrittenNumber, file: RuleSetFile): string[] {
  const ageBands = file.ageBands?.map(({ id }) => id);
  const problems = written.tables.flatMap(({ when: { ageBand } = {}, bands }) => {
    const found = bandProblems(bands, written);
    if (ageBand === undefined) return found;
    return at(`age band ${ageBand}`, [
      ...unless(!!ageBands?.includes(ageBand), 'it is not in ageBands'),
      ...found,
    ]);
  });
  if (written.replaces) {
    const { type, values } = written.replaces;
    problems.push(...at('replaces', strayChoices(type, values, file)));
  }

  const number = readNumber(written);
  const isByAge = number.tables.some(({ when }) => when?.ageBand !== undefined);
  for (const ageBand of (isByAge && ageBands) || [undefined]) {
    for (const spo2Scale of [1, 2] as const) {
      for (const oxygen of [false, true]) {
        const { length } = tablesFor(number, { spo2Scale, oxygen, ageBand });
        const place = `on scale ${spo2Scale} ${oxygen ? 'on oxygen' : 'on air'}${ageBand ? ` in age band ${ageBand}` : ''}`;
        if (length !== 1) problems.push(`${length} tables apply ${place}`);
      }
    }
  }

  const spans = number.tables.map(({ bands }) => {
    const first = roundHalfUp((bands[0]?.above ?? NaN) + 10 ** -number.precision, number.precision);
    return `${first}–${bands.at(-1)?.upTo ?? NaN}`;
  });
  if (number.plausible) spans.push(`${number.plausible.from}–${number.plausible.to}`);
  const distinct = [...new Set(spans)];
  if (distinct.length > 1)
    problems.push(`the tables and plausible range cover different values (${distinct.join(', ')})`);
  return problems;
}

function choiceProblems({ choices }: ChoiceParameter): string[] {
  return definedTwice(
    choices.map(({ value }) => (typeof value === 'string' ? value.toUpperCase() : String(value))),
  );
}

function strayChoices(type: string, values: MeasuredValue[], { parameters }: RuleSetFile): string[] {
  const parameter = parameters.find((each) => each.type === type);
  if (parameter?.kind !== 'choice') return [`${type} is not a choice parameter of this rule set`];
  return values
    .filter((value) => !parameter.choices.some((choice) => choice.value === value))
    .map((value) => `${type} has no choice ${String(value)}`);
}

function groupProblems({ groups = [], parameters }: RuleSetFile): string[] {
  const grouped = groups.flatMap(({ types }) => types);
  const groupOf = (type: string): number => groups.findIndex(({ types }) => types.includes(type));
  return [
    ...definedTwice(groups.map(({ name }) => name)),
    ...grouped.flatMap((type, index) => [
      ...unless(
        parameters.some((each) => each.type === type),
        `${type} is not a parameter of this rule set`,
      ),
      ...unless(grouped.indexOf(type) === index, `${type} is listed twice`),
    ]),
    // The points move between an amount and its choice, and must not leave their group by that.
    ...parameters.flatMap((each) =>
      each.kind === 'number' && each.replaces
        ? unless(
            groupOf(each.type) === groupOf(each.replaces.type),
            `${each.type} replaces ${each.replaces.type}, so they must be in the same group`,
          )
        : [],
    ),
  ];
}

function plainConcernProblems({ plainConcern, triggers = [] }: RuleSetFile): string[] {
  if (!plainConcern) return [];
  const { type, value } = plainConcern;
  return unless(
    triggers.some((each) => each.isConcern && each.type === type && each.values?.includes(value)),
    `no trigger with isConcern has ${type} ${String(value)}`,
  );
}

function levelProblems(levels: Level[], triggers: Trigger[]): string[] {
  const problemsOf = (
    { name, from, riskLevel, nextSetWithinMinutes, acknowledgeWithinMinutes }: Level,
    index: number,
  ): string[] => {
    const calmer = levels[index - 1];
    if (!calmer) return unless(from === 0, `${name} is the first, so it must be from 0`);
    return [
      ...(from === undefined
        ? unless(
            triggers.some(({ level }) => level === name),
            `${name} has no from, and no trigger sets it`,
          )
        : unless(
            levels.slice(0, index).every((each) => (each.from ?? 0) < from),
            `${name} must start at a higher total than the levels before it`,
          )),
      ...unless(
        riskLevels.indexOf(riskLevel) >= riskLevels.indexOf(calmer.riskLevel),
        `${name} must not have a lower risk than ${calmer.name}`,
      ),
      ...unless(
        nextSetWithinMinutes <= calmer.nextSetWithinMinutes,
        `${name} must not wait longer for the next set than ${calmer.name}`,
      ),
      ...unless(
        acknowledgeWithinMinutes <= calmer.acknowledgeWithinMinutes,
        `${name} must not wait longer for an answer than ${calmer.name}`,
      ),
    ];
  };
  return [...definedTwice(levels.map(({ name }) => name)), ...levels.flatMap(problemsOf)];
}

function triggerProblems({ type, values, from, below, level, note }: Trigger, file: RuleSetFile): string[] {
  const isNumber = file.parameters.some((each) => each.type === type && each.kind === 'number');
  const hasEdge = from !== undefined || below !== undefined;
  return [
    ...(values
      ? [
          ...strayChoices(type, values, file),
          ...unless(!hasEdge, 'it has values, so it cannot have from or below'),
        ]
      : unless(
          isNumber && hasEdge,
          `it needs values of a choice parameter, or from or below of a number, and ${type} has neither`,
        )),
    ...unless((from ?? -Infinity) < (below ?? Infinity), 'from must be less than below'),
    ...unless(!!level || !!note, 'it needs a level or a note'),
    ...unless(
      !level || !!file.levels?.some(({ name }) => name === level),
      `there is no level ${level ?? ''}`,
    ),
  ];
}
