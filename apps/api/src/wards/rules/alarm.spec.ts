// Plays histories through the pure rules, with real scores, far more of them than a server could.
import fc from 'fast-check';
import { builtInRuleSets, defaultResponsePolicy, scoreSet } from '#scoring';
import { defaultPlan } from '../../patients/plan.js';
import { alarmFrom } from './alarm.js';
import { acknowledged, causeIdsOf, corrected, opened, raised } from './escalation.js';
import { riskStateOf, rankOf } from './risk-state.js';
import { standingAlarmsOf } from './standing-alarms.js';
import { contextOf, standingOf } from './standing.js';

fc.configureGlobal({
  seed: Number(process.env.MODEL_SEED ?? 21),
  numRuns: 50 * Number(process.env.MODEL_HISTORIES ?? 14),
});

const minute = 60_000;
const start = Date.parse('2026-10-01T06:00:00Z');
const iso = (minutes) => new Date(start + minutes * minute).toISOString();
const nurse = { id: 'n' };
const ruleSetOf = (id) => builtInRuleSets.find((each) => each.id === id);

const charts = {
  news2: {
    birthDate: '1940-04-27',
    normal: { RR: 16, SPO2: 97, OXYGEN: false, SBP: 120, HR: 70, ACVPU: 'A', TEMP: 37 },
  },
  npews: {
    birthDate: '2019-09-01',
    normal: {
      RR: 22,
      DISTRESS: 'none',
      SPO2: 98,
      O2_DEVICE: 'air',
      HR: 95,
      SBP: 100,
      CRT: 2,
      ACVPU: 'A',
      TEMP: 37,
    },
  },
};

/** One patient's sets and escalation. Each set comes ten minutes after the one before. */
class Bed {
  sets = [];
  escalation;
  /** Whether the latest set called for help. */
  hasCalled = false;

  constructor(chart = 'news2', policy = defaultResponsePolicy) {
    this.chart = chart;
    this.rules = {
      policy,
      ruleSets: builtInRuleSets,
      childRuleSet: ruleSetOf('npews'),
      zone: 'utc',
      looseWindowMs: 30 * minute,
    };
    this.patient = {
      person: { birthDate: charts[chart].birthDate },
      stays: [{ encounterId: 'e', since: start, moves: [], place: {} }],
      plans: [],
    };
  }

  get minutes() {
    return 10 * this.sets.length;
  }
  get now() {
    return start + this.minutes * minute;
  }
  get context() {
    return contextOf(this.patient, this.rules, this.now);
  }
  get standing() {
    const facts = {
      patient: this.patient,
      riskState: riskStateOf(this.sets, this.context),
      escalation: this.escalation,
    };
    return standingOf(facts, this.rules, this.now);
  }

  /** `kind` is `complete`, `loose`, or the reason why the temperature is missing. */
  setOf(changes, kind = 'complete', minutesLate = 0) {
    const ruleSet = ruleSetOf(this.chart);
    const values = kind === 'loose' ? changes : { ...charts[this.chart].normal, ...changes };
    const missing = kind === 'complete' || kind === 'loose' ? [] : [{ type: 'TEMP', reason: kind }];
    const measurements = Object.entries(values)
      .map(([type, value]) => ({ type, value }))
      .filter(({ type }) => !missing.some((each) => each.type === type));
    const ageMonths = this.chart === 'npews' ? 85 : undefined;
    const excused = ruleSet.parameters.map(({ type }) => type);
    const { score, riskLevel, level, redScore, breakdown } = scoreSet(ruleSet, measurements, {
      ageMonths,
      excused,
    }).result;
    const isKnown = kind === 'complete' || riskLevel !== 'low';
    return {
      id: String(this.sets.length).padStart(3, '0'),
      measuredAt: iso(this.minutes + 10 - minutesLate),
      recordedAt: iso(this.minutes + 10),
      complete: kind === 'complete',
      minimumScore: score,
      riskLevel: isKnown ? riskLevel : 'unknown',
      level: isKnown ? level : undefined,
      redScore,
      breakdown,
      unscored: [],
      missing,
      ruleSet: this.chart,
      spo2Scale: 1,
      ageMonths,
    };
  }

  record(...parts) {
    const set = this.setOf(...parts);
    const before = riskStateOf(this.sets, this.context);
    const { escalation } = this;
    const toldSets = this.sets.filter(({ id }) => escalation && causeIdsOf(escalation).includes(id));
    this.sets.push(set);
    const arrival = { set, superseded: [], before, after: riskStateOf(this.sets, this.context) };
    const alarm = alarmFrom(arrival, this.context, escalation && { escalation, toldSets });
    this.hasCalled = !!alarm;
    if (alarm && escalation) this.escalation = raised(escalation, alarm, nurse, this.rules, this.now);
    else if (alarm) this.escalation = opened('e', 'p', alarm, nurse, this.rules, this.now);
    return this;
  }

  answer() {
    this.escalation &&= acknowledged(this.escalation, nurse, this.now);
    return this;
  }

  close() {
    this.escalation = undefined;
    return this;
  }

  order(plan) {
    const setAt = iso(this.minutes + 1);
    this.patient.plans.push({
      ...defaultPlan,
      ...plan,
      setAt,
      orderedBy: 'x',
      urgencyWhenSet: this.standing.urgency,
    });
    return this;
  }

  strike(index) {
    const standing = this.sets.filter((_, each) => each !== index);
    const alarms = standingAlarmsOf(this.escalation, standing, this.context);
    return corrected(this.escalation, alarms, undefined, nurse, this.rules, this.now);
  }
}

/** Each runs from normal to the worst, on one side. */
const sides = [
  ['SPO2', [97, 95, 93, 91, 90, 89, 87, 80, 70]],
  ['RR', [20, 22, 25, 28, 31, 40, 55, 62]],
  ['RR', [15, 11, 9, 8, 7, 5]],
  ['HR', [90, 100, 115, 131, 137, 143, 165, 180]],
  ['HR', [80, 65, 50, 40, 37, 34]],
  ['SBP', [112, 120, 135, 160, 220, 226, 232]],
  ['SBP', [105, 100, 90, 84, 78, 60]],
  ['ACVPU', ['A', 'C', 'V', 'P', 'U']],
];
const sign = fc
  .constantFrom(...sides)
  .chain(([type, values]) => fc.constantFrom(...values).map((value) => [type, value]));
const changes = fc.array(sign, { maxLength: 3 }).map(Object.fromEntries);
const kind = fc.constantFrom('complete', 'complete', 'complete', 'loose', 'refused', 'unobtainable');
const minutesLate = fc.constantFrom(0, 0, 0, 15, 45);
const history = fc.array(
  fc.oneof(
    { weight: 5, arbitrary: fc.tuple(fc.constant('record'), changes, kind, minutesLate) },
    { weight: 3, arbitrary: fc.constant(['answer']) },
    { weight: 1, arbitrary: fc.constant(['close']) },
    {
      weight: 1,
      arbitrary: fc.tuple(
        fc.constant('order'),
        fc.constantFrom({ intervalMinutes: 1440 }, { intervalMinutes: 20 }, { pausedUntil: iso(3000) }),
      ),
    },
  ),
  { maxLength: 8 },
);
const chart = fc.constantFrom('news2', 'news2', 'npews');
const played = (id, steps) => steps.reduce((bed, [name, ...parts]) => bed[name](...parts), new Bed(id));

test('worse never gets less: no urgency falls, no set is due later, and nobody goes uncalled', () => {
  const pair = fc
    .constantFrom(...sides)
    .chain(([type, values]) =>
      fc
        .subarray(values, { minLength: 2, maxLength: 2 })
        .map((two) => two.map((value) => ({ [type]: value }))),
    );
  fc.assert(
    fc.property(chart, history, changes, kind, pair, (id, steps, rest, lastKind, two) => {
      const [milder, worse] = two.map((one) => played(id, steps).record({ ...rest, ...one }, lastKind));
      // What is normal for an adult may lie on the other side of normal for a child.
      const pointsOf = ({ sets }) => sets.at(-1).minimumScore;
      const [[type, value]] = Object.entries(two[0]);
      fc.pre(
        id === 'news2' || (pointsOf(worse) >= pointsOf(milder) && isOnChildsSide(type, value, two[1][type])),
      );

      expect(rankOf(worse.standing.urgency)).toBeGreaterThanOrEqual(rankOf(milder.standing.urgency));
      expect(worse.standing.dueAt).toBeLessThanOrEqual(milder.standing.dueAt);
      if (milder.hasCalled) expect(worse.hasCalled).toBe(true);
      if (!milder.escalation) return;
      expect(rankOf(worse.escalation.urgency)).toBeGreaterThanOrEqual(rankOf(milder.escalation.urgency));
      if (milder.escalation.acknowledgeBy)
        expect(worse.escalation.acknowledgeBy <= milder.escalation.acknowledgeBy).toBe(true);
    }),
  );
});

function isOnChildsSide(type, milder, worse) {
  const normal = charts.npews.normal[type];
  return type === 'ACVPU' || Math.sign(worse - milder) === Math.sign(milder - normal);
}

test.each([
  ['SPO2', 91, 89, 88],
  ['SBP', 90, 81, 80],
  ['SBP', 220, 229, 230],
  ['HR', 131, 140, 141],
  ['HR', 40, 36, 35],
  ['RR', 25, 29, 30],
  ['RR', 8, 7, 6],
  ['TEMP', 34.9, 34.5, 34.4],
  ['ACVPU', 'C', 'C', 'V'],
  ['ACVPU', 'P', 'V', 'U'],
])(
  'worse is told: after an answer at %s %s, %s calls nobody and then %s does',
  (type, told, within, beyond) => {
    const bed = new Bed().record({ [type]: told }).answer();
    expect(bed.record({ [type]: within }).hasCalled).toBe(false);
    expect(bed.record({ [type]: beyond }).escalation).toMatchObject({
      status: 'open',
      reasons: expect.arrayContaining(['worsened']),
    });
  },
);

test.each([
  ['a swing from a slow red pulse to a fast one', 'news2', [{ HR: 38 }, { HR: 132 }]],
  ['a fall in consciousness after a recovery', 'news2', [{ ACVPU: 'U' }, { ACVPU: 'C' }, { ACVPU: 'V' }]],
  [
    'a child’s saturation that falls within its worst band',
    'npews',
    [
      { SPO2: 91, HR: 150 },
      { SPO2: 80, HR: 150 },
    ],
  ],
  ['a child who goes from P to U', 'npews', [{ ACVPU: 'P' }, { ACVPU: 'U' }]],
])('%s calls again', (_, id, [first, ...later]) => {
  const bed = new Bed(id).record(first).answer();
  expect(later.map((each) => bed.record(each).hasCalled)).toEqual(later.map((each) => each === later.at(-1)));
});

test('a site’s step takes the place of Vaka’s for its own type only', () => {
  const policy = { ...defaultResponsePolicy, worsening: { whenLow: { SPO2: 6 } } };
  const calls = (first, next) => new Bed('news2', policy).record(first).answer().record(next).hasCalled;
  expect([
    calls({ SPO2: 91 }, { SPO2: 86 }),
    calls({ SPO2: 91 }, { SPO2: 85 }),
    calls({ SBP: 90 }, { SBP: 80 }),
  ]).toEqual([false, true, true]);
});

test('the same set again, or a better one, calls nobody', () => {
  fc.assert(
    fc.property(chart, history, changes, (id, steps, values) => {
      const bed = played(id, steps).record(values).answer();
      expect([bed.record(values).hasCalled, bed.record({}).hasCalled]).toEqual([false, false]);
    }),
  );
});

test('a child’s escalation keeps the points of the set that gave its level', () => {
  const { escalation, sets } = new Bed('npews').record({ SPO2: 91, HR: 150 }).record({ ACVPU: 'U' });
  expect(escalation).toMatchObject({
    scoreLevel: { name: 'emergency' },
    pointsAtLevel: 0,
    highestPoints: sets[0].minimumScore,
  });
});

test('an escalation that loses a set is never more urgent for it, nor calmer than any set that stands', () => {
  fc.assert(
    fc.property(fc.array(changes, { minLength: 2, maxLength: 5 }), fc.nat(4), (all, index) => {
      const bed = played(
        'news2',
        all.map((each) => ['record', each]),
      );
      fc.pre(!!bed.escalation && index < all.length);
      const { urgency, highestPoints } = bed.strike(index) ?? bed.escalation;
      expect(rankOf(urgency)).toBeLessThanOrEqual(rankOf(bed.escalation.urgency));
      for (const { riskLevel, minimumScore } of bed.sets.filter(
        (set, each) => each !== index && set.riskLevel !== 'low',
      )) {
        expect(rankOf(urgency)).toBeGreaterThanOrEqual(rankOf(riskLevel));
        expect(highestPoints).toBeGreaterThanOrEqual(minimumScore);
      }
    }),
  );
});

test('a longer interval gives way at a rise of two points, from the order or from the calmest set since', () => {
  const waitAfter = (...all) => {
    const bed = new Bed().record(all[0]).order({ intervalMinutes: 43_200 });
    for (const each of all.slice(1)) bed.record(each);
    return (bed.standing.dueAt - bed.now) / minute;
  };
  const [one, two] = [{ HR: 95 }, { HR: 115 }];
  expect([waitAfter({}, one), waitAfter({}, two), waitAfter(two, two), waitAfter(two, {}, two)]).toEqual([
    43_200, 240, 43_200, 240,
  ]);
});
