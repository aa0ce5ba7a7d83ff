import { createHash } from 'node:crypto';
import {
  builtInRuleSets,
  defaultResponsePolicy,
  newsLite,
  parseResponsePolicy,
  parseRuleSet,
  scoreSet,
} from '#scoring';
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
  expect(Object.fromEntries(builtInRuleSets.map((each) => [each.rulesVersion, digestOf(each)]))).toEqual({
    'news-lite-1': 'e2645d7a3180a78b',
    'news2-2017-1': '84e755b9d8b1da09',
    'news-2012-1': '04787425d8f87330',
    'npews-1': '9533ffcb594215ce',
  });
});
