import fc from 'fast-check';
import { parseRuleSet, scoreSet } from '#scoring';
import childrenFile from '../rule-sets/npews.json' with { type: 'json' };

const types = ['A', 'B', 'C', 'D', 'E'];
const parameters = types.map((type) => ({
  type,
  name: type,
  kind: 'choice',
  choices: [0, 1, 2, 3].map((score) => ({ value: `P${score}`, score })),
}));
const fileWith = (groups) => ({
  id: 'grouped',
  rulesVersion: 'grouped-1',
  name: 'Grouped',
  source: 'Made up',
  parameters,
  groups,
  risk: { mediumFrom: 5, highFrom: 7, redScoreFrom: 3, redScoreRisk: 'low-medium' },
});
const grouped = parseRuleSet(
  fileWith([
    { name: 'Breathing', types: ['A', 'B'] },
    { name: 'Circulation', types: ['C', 'D'] },
  ]),
);
const scored = (points, excused = []) =>
  scoreSet(
    grouped,
    types.flatMap((type, place) => (excused.includes(type) ? [] : [{ type, value: `P${points[place]}` }])),
    { excused },
  ).result;
const anyPoints = fc.array(fc.nat(3), { minLength: 5, maxLength: 5 });
const holds = (property) => fc.assert(property, { seed: 1, numRuns: 200 });

test('only the highest part of a group counts, and each part keeps its own points', () => {
  holds(
    fc.property(anyPoints, (points) => {
      const [a, b, c, d, e] = points;
      const { score, breakdown, redScore } = scored(points);
      expect(score).toBe(Math.max(a, b) + Math.max(c, d) + e);
      expect(breakdown.map((each) => each.score)).toEqual(points);
      expect(redScore).toBe(points.includes(3));
    }),
  );
});

test('a partial set gives the least that the total could be', () => {
  holds(
    fc.property(anyPoints, fc.subarray(types), (points, excused) => {
      const best = points.map((each, place) => (excused.includes(types[place]) ? 0 : each));
      expect(scored(points, excused).score).toBe(scored(best).score);
    }),
  );
});

test.each([
  [[{ name: 'One', types: ['A', 'X'] }], 'groups: X is not a parameter of this rule set'],
  [[{ name: 'One', types: ['A'] }], 'groups.0.types'],
  [
    [
      { name: 'One', types: ['A', 'B'] },
      { name: 'One', types: ['B', 'C'] },
    ],
    'groups: One is defined twice; groups: B is listed twice',
  ],
])('the groups %j are refused', (groups, message) => {
  expect(() => parseRuleSet(fileWith(groups))).toThrow(message);
});

describe('with an amount that replaces a choice', () => {
  const file = { ...childrenFile, examples: [] };
  const withGroup = (...group) => parseRuleSet({ ...file, groups: [{ name: 'Breathing', types: group }] });

  test('the two must be in the same group', () => {
    expect(() => withGroup('RR', 'O2_DEVICE', 'O2_FLOW')).toThrow(
      'O2_PERCENT replaces O2_DEVICE, so they must be in the same group',
    );
  });

  test('the amount counts in that group', () => {
    const ruleSet = withGroup('RR', 'O2_DEVICE', 'O2_FLOW', 'O2_PERCENT');
    const measurements = Object.entries({ RR: 30, O2_DEVICE: 'NP', O2_FLOW: 3 }).map(([type, value]) => ({
      type,
      value,
    }));
    const excused = ruleSet.parameters.map(({ type }) => type);
    expect(scoreSet(ruleSet, measurements, { ageMonths: 84, excused }).result.score).toBe(2);
  });
});
