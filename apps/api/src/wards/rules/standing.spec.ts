import fc from 'fast-check';
import { defaultPlan } from '../../patients/plan.js';
import { alarmIn, isWorse } from './alarm.js';
import { acknowledged, climbed, opened, raised, waitsIn } from './escalation.js';
import { riskStateOf, riskStateWith, findingOf, rankOf } from './risk-state.js';
import { contextOf, standingOf } from './standing.js';
import { ageOn } from '#fhir-mapping';
import { builtInRuleSets, defaultResponsePolicy as policy, news2, totalOf, urgencies } from '#scoring';

fc.configureGlobal({ seed: 5, numRuns: 1000 });

const minute = 60_000;
const iso = (minutes) => new Date(minutes * minute).toISOString();
const rules = { policy, ruleSets: builtInRuleSets, looseWindowMs: 30 * minute };

let count = 0;
/** `points` is by type. `lacking` makes it partial: `loose`, or the reason why the pressure is missing. */
function setAt(minutes, points, lacking?, ruleSet = 'news2') {
  const breakdown = Object.entries(points).map(([type, score]) => ({ type, value: score, score }));
  const { score, riskLevel, redScore } = totalOf(news2, breakdown);
  return {
    id: String(++count).padStart(9, '0'),
    measuredAt: iso(minutes),
    recordedAt: iso(minutes),
    complete: !lacking,
    minimumScore: score,
    riskLevel,
    redScore,
    breakdown,
    unscored: [],
    missing: lacking && lacking !== 'loose' ? [{ type: 'SBP', reason: lacking }] : [],
    ruleSet,
  };
}
/** A complete set of up to 8 points, none of them red. */
const totalAt = (minutes, total) =>
  setAt(
    minutes,
    Object.fromEntries(
      ['RR', 'HR', 'SBP', 'TEMP'].map((type, index) => [type, Math.min(2, Math.max(0, total - 2 * index))]),
    ),
  );

const patientWith = (plan?) => ({
  person: {},
  stays: [{ encounterId: 'e', since: 0, moves: [], place: {} }],
  plans: plan ? [{ ...defaultPlan, ...plan }] : [],
});
const contextWith = (plan?) => contextOf(patientWith(plan), rules, 0);
const standingWith = (all, plan?) =>
  standingOf({ patient: patientWith(plan), riskState: riskStateOf(all, contextWith(plan)) }, rules, 0);

// Few distinct times, so that ties are common.
const minutes = fc.integer({ min: 0, max: 12 }).map((steps) => steps * 20);
const points = fc.constantFrom(0, 0, 1, 2, 3);
const partialSet = fc
  .tuple(
    minutes,
    fc.dictionary(fc.constantFrom('RR', 'HR', 'TEMP'), points),
    fc.constantFrom('loose', 'refused', 'unobtainable'),
  )
  .map((parts) => setAt(...parts));
const anySet = fc.oneof(
  partialSet,
  fc
    .tuple(minutes, fc.record({ RR: points, HR: points, TEMP: points, SBP: points }))
    .map((parts) => setAt(...parts)),
  fc
    .tuple(minutes, fc.record({ RR: points, HR: points, TEMP: points }))
    .map((parts) => setAt(...parts, undefined, 'news-lite')),
);
const sets = fc.array(anySet, { maxLength: 6 });
const plans = fc.option(
  fc.record({
    setAt: minutes.map(iso),
    urgencyWhenSet: fc.constantFrom(...urgencies),
    orderedBy: fc.constantFrom(null, 'x'),
    intervalMinutes: fc.constantFrom(null, 15, 120, 1440),
    pausedUntil: fc.constantFrom(null, iso(2000)),
  }),
  { nil: undefined },
);

test('any arrival order of the same sets gives the same risk and due time', () => {
  const twoOrders = sets.chain((all) =>
    fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })),
  );
  fc.assert(
    fc.property(twoOrders, plans, ([one, other], plan) => {
      expect(standingWith(other, plan)).toEqual(standingWith(one, plan));
    }),
  );
});

test('adding one set to a stored risk state gives what applying them all again does', () => {
  fc.assert(
    fc.property(sets, anySet, plans, (all, set, plan) => {
      const context = contextWith(plan);
      const extended = riskStateWith(JSON.parse(JSON.stringify(riskStateOf(all, context))), set, context);
      fc.pre(!!extended);
      expect(extended).toEqual(riskStateOf([...all, set], context));
    }),
  );
});

test('a partial set never lowers the risk, postpones the next set or becomes the score', () => {
  const shown = ['low', 'unknown', 'low-medium', 'medium', 'high'];
  fc.assert(
    fc.property(sets, partialSet, plans, (all, partial, plan) => {
      const late = { ...partial, recordedAt: iso(9999) };
      const [before, after] = [all, [...all, late]].map((each) => standingWith(each, plan));
      expect(shown.indexOf(after.riskLevel)).toBeGreaterThanOrEqual(shown.indexOf(before.riskLevel));
      expect(after.dueAt).toBeLessThanOrEqual(before.dueAt);
      expect(after.scored).toEqual(before.scored);
    }),
  );
});

test('a stream of partial sets does not pile up', () => {
  const pulses = Array.from({ length: 1000 }, (_, index) => setAt(index, { HR: index % 4 }, 'loose'));
  expect(riskStateOf(pulses, contextWith()).findings).toHaveLength(4);
});

test('no plan delays a patient whose risk is above what it was ordered for', () => {
  fc.assert(
    fc.property(sets, plans, (all, plan) => {
      const usual = standingWith(all);
      fc.pre(!!plan && rankOf(usual.urgency) > Math.max(rankOf(plan.urgencyWhenSet), rankOf('low')));
      expect(standingWith(all, plan).dueAt).toBeLessThanOrEqual(usual.dueAt);
    }),
  );
});

test('a longer interval ordered at medium risk does not cover a relapse to it', () => {
  const plan = { setAt: iso(5), urgencyWhenSet: 'medium', orderedBy: 'x', intervalMinutes: 480 };
  const dueWith = (...all) => standingWith(all, plan).dueAt / minute;
  expect([
    dueWith(totalAt(0, 5), totalAt(100, 5)),
    dueWith(totalAt(0, 5), totalAt(50, 1), totalAt(100, 5)),
  ]).toEqual([580, 160]);
});

test.each([
  ['2026-03-29T00:30:00+01:00', '2026-03-29T05:30:00+02:00'],
  ['2026-10-25T00:30:00+02:00', '2026-10-25T03:30:00+01:00'],
])('four hours after %s is %s', (measured, due) => {
  expect(standingWith([totalAt(Date.parse(measured) / minute, 1)]).dueAt).toBe(Date.parse(due));
});

describe('an escalation', () => {
  const nurse = { id: 'n' };
  const alarmOf = (set) => alarmIn(set, findingOf(set, contextWith()));
  const alarm = (total, more?) => alarmOf({ ...totalAt(0, total), id: `a${total}`, ...more });
  const open = opened('e', 'p', alarm(6), nurse, rules, 0);

  test('is for a red score, a medium or high risk, a concern or an unobtainable value', () => {
    const reasons = [
      alarm(4),
      alarmOf(setAt(0, { RR: 3 })),
      alarm(5),
      alarm(7),
      alarm(0, { concern: true }),
      alarmOf(setAt(0, {}, 'unobtainable')),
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
    ['a late entry below its peak', alarm(6, { measuredAt: iso(-1) }), 5, false],
    ['a new red score in the same total', alarmOf(setAt(0, { ACVPU: 3, RR: 2, HR: 1 })), 6, true],
    ['a new concern', alarm(0, { concern: true }), 6, true],
  ])('is raised or not by %s', (_, next, scoreBefore, verdict) => {
    expect(isWorse(next, open, riskStateOf([totalAt(0, scoreBefore)], contextWith()))).toBe(verdict);
  });

  test('climbs at its deadline, once', () => {
    expect(climbed(open, 15 * minute - 1)).toBeUndefined();
    const higher = climbed(open, 15 * minute);
    expect([higher.level, climbed(higher, 999 * minute)]).toEqual([2, undefined]);
  });

  test('keeps its deadline when raised unanswered, and gets a new one when raised after an answer', () => {
    expect(raised(open, alarm(7), nurse, rules, 14 * minute).acknowledgeBy).toBe(open.acknowledgeBy);
    const again = raised(acknowledged(open, nurse, 2 * minute), alarm(7), nurse, rules, 60 * minute);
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
