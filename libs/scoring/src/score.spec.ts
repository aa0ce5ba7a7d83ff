import fc from 'fast-check';
import {
  builtInRuleSets,
  news,
  news2,
  newsLite,
  roundHalfUp,
  scoreSet,
  tablesFor,
  urgencyOf,
} from '#scoring';
import { measurements, normalLite, normalNews2 } from '../../../test/support/vital-signs.js';

fc.configureGlobal({ seed: 2017, numRuns: 300 });

describe('risk', () => {
  test.each(
    [
      [news2, {}, 0, 'low', 'routine'],
      [news2, { RR: 22, HR: 120 }, 4, 'low', 'low'],
      [news2, { RR: 8 }, 3, 'low-medium', 'low-medium'],
      [news2, { RR: 8, HR: 95 }, 4, 'low-medium', 'low-medium'],
      [news2, { RR: 8, HR: 120 }, 5, 'medium', 'medium'],
      [news2, { RR: 8, HR: 140 }, 6, 'medium', 'medium'],
      [news2, { RR: 8, HR: 140, TEMP: 36 }, 7, 'high', 'high'],
      [news, { RR: 8 }, 3, 'medium', 'medium'],
      [newsLite, { RR: 5 }, 3, 'low', 'low-medium'],
      [newsLite, { TEMP: 34, HR: 35 }, 6, 'medium', 'medium'],
    ].map((row) => [row[0].id, ...row.slice(1), row[0]]),
  )('%s with %j is %d, %s', (_, changes, score, riskLevel, urgency, ruleSet) => {
    const normal = ruleSet === newsLite ? normalLite : normalNews2;
    const { result } = scoreSet(ruleSet, measurements({ ...normal, ...changes }));
    expect([result.score, result.riskLevel, urgencyOf(result)]).toEqual([score, riskLevel, urgency]);
  });
});

test('oxygen alone never selects scale 2', () => {
  const set = measurements({ ...normalNews2, SPO2: 90, OXYGEN: true });
  expect([scoreSet(news2, set).result.score, scoreSet(news2, set, { spo2Scale: 2 }).result.score]).toEqual([
    5, 2,
  ]);
});

test('0 is a value, and a missing value is not 0', () => {
  expect(scoreSet(news2, measurements({ ...normalNews2, RR: 0, HR: 0 })).result.score).toBe(6);
  expect(scoreSet(newsLite, measurements({ TEMP: 37, RR: 15 })).ok).toBe(false);
});

test('every fault is named at once', () => {
  const { faults } = scoreSet(newsLite, [...measurements({ TEMP: 44, RR: 15 }), { type: ' rr ', value: 16 }]);
  expect(faults.map(({ message }) => message).sort()).toEqual([
    'Duplicate RR measurement',
    'HR measurement is required',
    'TEMP value 44 is outside the valid range (31–42)',
  ]);
});

describe.each(builtInRuleSets.filter((each) => !each.levels).map((ruleSet) => [ruleSet.id, ruleSet]))(
  '%s',
  (_, ruleSet) => {
    const valueOf = ({ kind, choices, tables }) =>
      kind === 'choice'
        ? fc.constantFrom(...choices.map(({ value }) => value))
        : fc
            .integer({
              min: Math.round((tables[0].bands[0].above + 1) * 1000),
              max: tables[0].bands.at(-1).upTo * 1000,
            })
            .map((thousandths) => thousandths / 1000);
    const sets = fc.tuple(
      ...ruleSet.parameters.map((each) => valueOf(each).map((value) => ({ type: each.type, value }))),
    );
    const scales = fc.constantFrom(1, 2);

    test('every plausible value falls in exactly one band', () => {
      fc.assert(
        fc.property(sets, scales, fc.boolean(), (set, spo2Scale, oxygen) => {
          for (const [place, parameter] of ruleSet.parameters.entries()) {
            if (parameter.kind !== 'number') continue;
            const value = roundHalfUp(set[place].value, parameter.precision);
            const bands = tablesFor(parameter, { spo2Scale, oxygen }).flatMap((table) => table.bands);
            expect(bands.filter(({ above, upTo }) => value > above && value <= upTo)).toHaveLength(1);
          }
        }),
      );
    });

    test('order changes nothing but the order of the breakdown', () => {
      const shuffled = sets.chain((set) =>
        fc.tuple(fc.constant(set), fc.shuffledSubarray(set, { minLength: set.length })),
      );
      fc.assert(
        fc.property(shuffled, scales, ([set, other], spo2Scale) => {
          const { result } = scoreSet(ruleSet, set, { spo2Scale });
          const breakdown = other.map(({ type }) => result.breakdown.find((each) => each.type === type));
          expect(scoreSet(ruleSet, other, { spo2Scale }).result).toEqual({ ...result, breakdown });
        }),
      );
    });

    test('a partial set never scores more than the whole', () => {
      const types = fc.subarray(ruleSet.parameters.map(({ type }) => type));
      fc.assert(
        fc.property(sets, types, scales, (set, excused, spo2Scale) => {
          const partial = scoreSet(
            ruleSet,
            set.filter(({ type }) => !excused.includes(type)),
            { spo2Scale, excused },
          );
          expect(partial.result.score).toBeLessThanOrEqual(
            scoreSet(ruleSet, set, { spo2Scale }).result.score,
          );
        }),
      );
    });
  },
);

test('rounding agrees with whole-number arithmetic', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 4000 }), fc.constantFrom(0, 1, 49, 50, 51, 99), (tenths, rest) => {
      expect(roundHalfUp((tenths * 100 + rest) / 1000, 1)).toBe((tenths + (rest >= 50 ? 1 : 0)) / 10);
    }),
  );
});
