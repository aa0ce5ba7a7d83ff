import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import {
  builtInRuleSets,
  defaultResponsePolicy,
  earlierRuleSets,
  newsLite,
  parseResponsePolicy,
  parseRuleSet,
  scoreSet,
} from '#scoring';
import { normalObstetric, obstetricRuleSet } from '../../../test/support/obstetric.js';
import { measurements, normalLite } from '../../../test/support/vital-signs.js';

function changed(file, change) {
  const copy = JSON.parse(JSON.stringify(file));
  change(copy);
  return copy;
}
const bandsOf = (file) => file.parameters[0].tables[0].bands;

test.each([
  ['a gap', (file) => (bandsOf(file)[1].above += 0.5), /TEMP: there is a gap between 35 and 35.5/],
  ['an overlap', (file) => (bandsOf(file)[1].above -= 1), /TEMP: bands overlap between 34 and 35/],
  ['an empty band', (file) => (bandsOf(file)[0].above = 35), /is empty/],
  ['a parameter twice', (file) => file.parameters.push(file.parameters[0]), /TEMP is defined twice/],
  [
    'a table for oxygen only',
    (file) => (file.parameters[0].tables[0].when = { oxygen: true }),
    /0 tables apply/,
  ],
  ['a misspelt field', (file) => (file.parameters[0].precison = 1), /precison/],
  ['thresholds out of order', (file) => (file.risk.highFrom = 5), /mediumFrom must be below/],
])('a rule set with %s is refused', (_, change, message) => {
  expect(() => parseRuleSet(changed(newsLite, change))).toThrow(message);
});

const childrenFile = JSON.parse(readFileSync('libs/scoring/rule-sets/npews-1.json', 'utf8'));

test.each([
  [(file) => (bandsOf(file)[1].from = 11), 'RR: age band under-1: there is a gap between 10 and 11'],
  [
    (file) => (bandsOf(file)[1].above = 9),
    'RR: age band under-1: a table has either above and upTo, or from and below',
  ],
  [
    (file) => (bandsOf(file)[0].below = bandsOf(file)[1].from = 9.5),
    'the edge 9.5 has more decimals than the precision',
  ],
  [(file) => delete file.parameters[0].plausible, 'need a plausible range'],
  [(file) => file.parameters[0].tables.pop(), 'RR: 0 tables apply on scale 1 on air in age band 13-and-over'],
  [
    (file) => (file.parameters[0].tables[0].when.ageBand = 'baby'),
    'RR: age band baby: it is not in ageBands',
  ],
  [(file) => (file.ageBands[1].fromMonths = 13), 'ageBands: there is a gap between 12 and 13'],
  [(file) => (file.ageBands[3].belowMonths = 200), 'audience: it has ages that no age band holds'],
  [(file) => file.parameters[1].choices.push({ value: 'MILD', score: 0 }), 'DISTRESS: MILD is defined twice'],
  [(file) => (file.parameters[4].replaces.type = 'HR'), 'O2_PERCENT: replaces: HR is not a choice parameter'],
  [(file) => delete file.levels, 'needs either risk or levels'],
  [(file) => file.levels.shift(), 'levels: low is the first, so it must be from 0'],
  [(file) => (file.levels[3].from = 5), 'levels: high must start at a higher total'],
  [(file) => delete file.levels[2].from, 'levels: medium has no from, and no trigger sets it'],
  [(file) => (file.levels[4].riskLevel = 'low'), 'levels: emergency must not have a lower risk than high'],
  [(file) => (file.levels[4].nextSetWithinMinutes = 60), 'emergency must not wait longer for the next set'],
  [(file) => (file.levels[4].acknowledgeWithinMinutes = 60), 'emergency must not wait longer for an answer'],
  [(file) => (file.risk = newsLite.risk), 'risk: by the levels, mediumFrom is 5 and highFrom is 9'],
  [(file) => delete file.triggers[0].level, 'triggers.0: it needs a level or a note'],
  [(file) => (file.triggers[2].type = 'FEVER'), 'triggers.2: it needs values of a choice parameter'],
  [(file) => (file.triggers[2].below = 36), 'triggers.2: from must be less than below'],
  [(file) => delete file.examples[0].ageMonths, 'examples.0 (A well child of 7): ageMonths is required'],
  [(file) => (file.examples[0].expect.level = 'low'), 'it expects the level low, and the rules give none'],
])('a chart by age is refused with its place: %#', (change, message) => {
  expect(() => parseRuleSet(changed(childrenFile, change))).toThrow(message);
});

test.each(builtInRuleSets)('$id, as the API serves it, is a file that reads the same', (ruleSet) => {
  expect(changed(parseRuleSet(ruleSet), () => {})).toEqual(changed(ruleSet, () => {}));
});

test('a red score lifts the level to the first one with its risk', () => {
  const ruleSet = parseRuleSet({
    ...obstetricRuleSet,
    examples: [],
    risk: { mediumFrom: 2, highFrom: 5, redScoreFrom: 2, redScoreRisk: 'high' },
  });
  const { result } = scoreSet(ruleSet, measurements({ ...normalObstetric, DBP: 110 }));
  expect(result).toMatchObject({ score: 2, redScore: true, level: 'red', riskLevel: 'high' });
});

test('a plain concern must stand for a choice that is a concern', () => {
  const file = { ...childrenFile, plainConcern: { type: 'ACVPU', value: 'V' } };
  expect(() => parseRuleSet(file)).toThrow('plainConcern: no trigger with isConcern has ACVPU V');
});

test('a new parameter needs only data', () => {
  const urine = { type: 'URINE', name: 'Urine', kind: 'choice', choices: [{ value: 'NONE', score: 3 }] };
  const ruleSet = parseRuleSet(changed(newsLite, (file) => file.parameters.push(urine)));
  expect(scoreSet(ruleSet, measurements({ ...normalLite, urine: 'none' })).result.score).toBe(3);
});

test('a policy may not wait longer for a sicker patient', () => {
  const policy = changed(defaultResponsePolicy, (file) => (file.high.nextSetWithinMinutes = 90));
  expect(() => parseResponsePolicy(policy)).toThrow(/high must not wait longer/);
});

test('a released rules version is never edited', () => {
  const digestOf = (ruleSet) =>
    createHash('sha256').update(JSON.stringify(ruleSet)).digest('hex').slice(0, 16);
  const released = [...builtInRuleSets, ...earlierRuleSets()];
  expect(Object.fromEntries(released.map((each) => [each.rulesVersion, digestOf(each)]))).toEqual({
    'news-lite-1': 'e2645d7a3180a78b',
    'news2-2017-1': '84e755b9d8b1da09',
    'news-2012-1': '04787425d8f87330',
    'npews-1': '9defa4c2b8d70bf3',
    'npews-2': '35815c3f27cc64a3',
  });
});
