import fc from 'fast-check';
import {
  acknowledged,
  alarmIn,
  climbed,
  isWorse,
  opened,
  raised,
  waitsIn,
} from '#api/wards/rules/escalation.js';
import { rankOf, standingOf } from '#api/wards/rules/standing.js';
import { ageOn } from '#fhir-mapping';
import { defaultResponsePolicy as policy, urgencies } from '#scoring';

fc.configureGlobal({ seed: 5, numRuns: 1000 });

const minute = 60_000;
const setAt = (minutes, score, redScore = false, isComplete = true) => ({
  measuredAt: minutes * minute,
  recordedAt: minutes * minute,
  isComplete,
  score,
  redScore,
  riskLevel: score >= 7 ? 'high' : score >= 5 ? 'medium' : redScore ? 'low-medium' : 'low',
  ruleSet: 'news2',
});

// Few distinct times, so that ties are common.
const minutes = fc.integer({ min: 0, max: 12 }).map((steps) => steps * 45);
const anySet = (isComplete) =>
  fc
    .tuple(minutes, fc.integer({ min: 0, max: 9 }), fc.boolean(), isComplete)
    .map(([at, score, red, whole]) => setAt(at, score, red && score >= 3, whole));
const sets = fc.array(anySet(fc.boolean()), { maxLength: 6 });
const schedules = fc.option(
  fc.record(
    {
      setAt: minutes.map((each) => each * minute),
      urgencyWhenSet: fc.constantFrom(...urgencies),
      isOrdered: fc.boolean(),
      intervalMinutes: fc.constantFrom(15, 120, 1440),
      pausedUntil: fc.constant(2000 * minute),
    },
    { requiredKeys: ['setAt', 'urgencyWhenSet', 'isOrdered'] },
  ),
  { nil: undefined },
);

test('any arrival order of the same sets gives the same risk and due time', () => {
  const twoOrders = sets.chain((all) =>
    fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })),
  );
  fc.assert(
    fc.property(twoOrders, schedules, ([one, other], schedule) => {
      expect(standingOf(other, policy, 0, schedule)).toEqual(standingOf(one, policy, 0, schedule));
    }),
  );
});

test('a partial set never lowers the risk, postpones the next set or becomes the score', () => {
  const shown = ['low', 'unknown', 'low-medium', 'medium', 'high'];
  fc.assert(
    fc.property(sets, anySet(fc.constant(false)), schedules, (all, partial, schedule) => {
      const [before, after] = [all, [...all, { ...partial, recordedAt: Infinity }]].map((each) =>
        standingOf(each, policy, 0, schedule),
      );
      expect(shown.indexOf(after.riskLevel)).toBeGreaterThanOrEqual(shown.indexOf(before.riskLevel));
      expect(after.dueAt).toBeLessThanOrEqual(before.dueAt);
      expect(after.latest).toEqual(before.latest);
    }),
  );
});

test('no plan delays a patient whose risk is above what it was ordered for', () => {
  fc.assert(
    fc.property(sets, schedules, (all, schedule) => {
      const usual = standingOf(all, policy, 0);
      fc.pre(!!schedule && rankOf(usual.urgency) > Math.max(rankOf(schedule.urgencyWhenSet), rankOf('low')));
      expect(standingOf(all, policy, 0, schedule).dueAt).toBeLessThanOrEqual(usual.dueAt);
    }),
  );
});

test('a longer interval ordered at medium risk does not cover a relapse to it', () => {
  const schedule = { setAt: 5 * minute, urgencyWhenSet: 'medium', isOrdered: true, intervalMinutes: 480 };
  const dueWith = (...all) => standingOf(all, policy, 0, schedule).dueAt / minute;
  expect([dueWith(setAt(0, 5), setAt(100, 5)), dueWith(setAt(0, 5), setAt(50, 1), setAt(100, 5))]).toEqual([
    580, 160,
  ]);
});

test.each([
  ['2026-03-29T00:30:00+01:00', '2026-03-29T05:30:00+02:00'],
  ['2026-10-25T00:30:00+02:00', '2026-10-25T03:30:00+01:00'],
])('four hours after %s is %s', (measured, due) => {
  expect(standingOf([setAt(Date.parse(measured) / minute, 1)], policy, 0).dueAt).toBe(Date.parse(due));
});

describe('an escalation', () => {
  const nurse = { id: 'n' };
  const alarm = (score, more) =>
    alarmIn({
      ...setAt(0, score),
      assessmentId: `a${score}`,
      concern: false,
      hasUnobtainable: false,
      ...more,
    });
  const open = opened('e', 'p', alarm(6), nurse, policy, 0);

  test('is for a red score, a medium or high risk, a concern or an unobtainable value', () => {
    const reasons = [
      alarm(4),
      alarm(3, { redScore: true }),
      alarm(5),
      alarm(7),
      alarm(0, { concern: true }),
      alarm(0, { hasUnobtainable: true }),
    ];
    expect(reasons.map((each) => each?.reasons.join())).toEqual([
      undefined,
      'red-score',
      'medium-risk',
      'high-risk',
      'concern',
      'unobtainable',
    ]);
  });

  test.each([
    ['the same again', alarm(6), 6, false],
    ['a better set', alarm(5), 6, false],
    ['more points', alarm(7), 6, true],
    ['a relapse below its peak', alarm(6), 5, true],
    ['a late entry below its peak', alarm(6, { measuredAt: -1 }), 5, false],
    ['a new red score in the same total', alarm(6, { redScore: true, redTypes: ['ACVPU'] }), 6, true],
    ['a new concern', alarm(0, { concern: true }), 6, true],
  ])('is raised or not by %s', (_, next, scoreBefore, verdict) => {
    expect(isWorse(next, open, standingOf([setAt(0, scoreBefore)], policy, 0))).toBe(verdict);
  });

  test('climbs at its deadline, once', () => {
    expect(climbed(open, 15 * minute - 1)).toBeUndefined();
    const higher = climbed(open, 15 * minute);
    expect([higher.level, climbed(higher, 999 * minute)]).toEqual([2, undefined]);
  });

  test('keeps its deadline when raised unanswered, and gets a new one when raised after an answer', () => {
    expect(raised(open, alarm(7), nurse, policy, 14 * minute).acknowledgeBy).toBe(open.acknowledgeBy);
    const again = raised(acknowledged(open, nurse, 2 * minute), alarm(7), nurse, policy, 60 * minute);
    expect([again.status, Date.parse(again.acknowledgeBy) / minute, again.assessmentId]).toEqual([
      'open',
      65,
      'a6',
    ]);
    expect(waitsIn(acknowledged(again, nurse, 63 * minute))).toEqual([2 * minute, 3 * minute]);
  });
});

test.each([
  ['2010-12-20', 16],
  ['2010-12-21', 15],
  ['2010-11', 16],
  ['2010', 15],
])('born %s is %d on 20 December 2026', (birthDate, age) => {
  expect(ageOn({ birthDate }, '2026-12-20T10:00:00Z')).toBe(age);
});
