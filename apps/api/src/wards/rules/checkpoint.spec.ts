import fc from 'fast-check';
import { builtInRuleSets, defaultResponsePolicy, scoreSet } from '#scoring';
import { boardRowOf } from './board.js';
import { checkpointOf, isEnoughToShow } from './checkpoint.js';
import { riskStateOf } from './risk-state.js';
import { contextOf, standingOf } from './standing.js';
import { factsWithout } from './withholding.js';

const minute = 60_000;
const start = Date.parse('2026-10-01T06:00:00Z');
const iso = (minutes) => new Date(start + minutes * minute).toISOString();
const rules = {
  policy: defaultResponsePolicy,
  ruleSets: builtInRuleSets,
  zone: 'utc',
  looseWindowMs: 30 * minute,
};
const normal = { RR: 16, SPO2: 97, OXYGEN: false, SBP: 120, HR: 70, ACVPU: 'A', TEMP: 37 };
const often = (usual, ...others) => fc.constantFrom(usual, usual, usual, usual, ...others);

const anySet = fc.record({
  minutes: fc.integer({ min: 0, max: 60 }).map((tens) => 10 * tens),
  chart: often('news2', 'news-lite', 'news'),
  kind: often('complete', 'loose', 'refused', 'unobtainable'),
  changes: fc.constantFrom({}, { HR: 115 }, { RR: 26 }, { TEMP: 39.5, SBP: 88 }, { SPO2: 90, HR: 135 }),
  hasWrongClock: fc.integer({ min: 0, max: 11 }).map((draw) => draw === 7),
  isWithheld: often(false, true),
});
const anyPlan = fc.record({
  ruleSet: often('news2', 'news-lite'),
  intervalMinutes: fc.constantFrom(null, 1440),
  setAt: fc.integer({ min: 0, max: 600 }).map(iso),
});

/** `kind` is `complete`, `loose`, or the reason why the respiratory rate is missing. */
function setOf({ minutes, chart, kind, changes, hasWrongClock }, index) {
  const ruleSet = builtInRuleSets.find(({ id }) => id === chart);
  const types = ruleSet.parameters.map(({ type }) => type);
  const missing = kind === 'complete' || kind === 'loose' ? [] : [{ type: 'RR', reason: kind }];
  const measurements = Object.entries(kind === 'loose' ? { HR: 70, ...changes } : { ...normal, ...changes })
    .map(([type, value]) => ({ type, value }))
    .filter(({ type }) => types.includes(type) && !missing.some((each) => each.type === type));
  const { score, riskLevel, redScore, breakdown } = scoreSet(ruleSet, measurements, {
    excused: types,
  }).result;
  return {
    id: String(index).padStart(3, '0'),
    measuredAt: iso(minutes),
    recordedAt: iso(600 - 10 * index + minutes),
    arrivedBy: hasWrongClock ? iso(minutes) : undefined,
    complete: kind === 'complete',
    minimumScore: score,
    riskLevel: kind === 'complete' || riskLevel !== 'low' ? riskLevel : 'unknown',
    redScore,
    breakdown,
    unscored: [],
    missing,
    ruleSet: chart,
  };
}

test('the sets from the checkpoint on give the same row as the whole stay, whatever is withheld', () => {
  let shortened = 0;
  const property = fc.property(
    fc.array(anySet, { minLength: 4, maxLength: 12 }),
    fc.array(anyPlan, { maxLength: 1 }),
    (drawn, plans) => {
      const sets = drawn.map(setOf);
      const withheldIds = new Set(sets.filter((_, index) => drawn[index].isWithheld).map(({ id }) => id));
      const order = {
        namesRuleSet: true,
        spo2Scale: 1,
        orderedBy: 'Dr A',
        urgencyWhenSet: 'medium',
        encounterId: 'e',
      };
      const patient = {
        person: { birthDate: '1940-04-27' },
        stays: [{ encounterId: 'e', since: start, moves: [], place: {} }],
        plans: plans.map((plan) => ({ ...order, ...plan })),
      };
      const now = start + 601 * minute;
      const context = contextOf(patient, rules, now);
      const { set: checkpoint } = checkpointOf(sets, context);
      if (!checkpoint) return;
      const read = sets.filter(
        ({ id, measuredAt }) => withheldIds.has(id) || Date.parse(measuredAt) >= checkpoint.countsAt,
      );
      if (!isEnoughToShow(read, withheldIds, checkpoint, context)) return;

      if (withheldIds.size > 0 && read.length < sets.length) shortened++;
      const rowFrom = (some) => {
        const facts = factsWithout(
          { patient, riskState: riskStateOf(sets, context) },
          some,
          withheldIds,
          context,
        );
        return boardRowOf(facts, standingOf(facts, rules, now));
      };
      expect(rowFrom(read)).toEqual(rowFrom(sets));
    },
  );
  fc.assert(property, {
    seed: Number(process.env.MODEL_SEED ?? 21),
    numRuns: 100 * Number(process.env.MODEL_HISTORIES ?? 14),
  });
  expect(shortened).toBeGreaterThan(100);
});
