// Plays histories under a clock that is set back now and then, and holds them to the order in which things arrived.
import fc from 'fast-check';
import { builtInRuleSets, defaultResponsePolicy, news2, scoreSet } from '#scoring';
import { countsAtOf } from '../../vitals/vital-set.js';
import { correctedTimeline, intoPast } from './clock-correction.js';
import { riskStateOf, pointsOfAll } from './risk-state.js';
import { contextOf, standingOf } from './standing.js';

fc.configureGlobal({ seed: 7, numRuns: 300 });

const minute = 60_000;
const start = Date.parse('2026-10-01T06:00:00Z');
const iso = (time) => new Date(time).toISOString();
const rules = {
  policy: defaultResponsePolicy,
  ruleSets: builtInRuleSets,
  zone: 'utc',
  looseWindowMs: 30 * minute,
};
const normal = { RR: 16, SPO2: 97, OXYGEN: false, SBP: 120, HR: 70, ACVPU: 'A', TEMP: 37 };
const [well, ill] = [{}, { RR: 26, SBP: 88, HR: 115 }];

class Bed {
  now = start;
  timeline = {
    sets: [],
    stays: [{ encounterId: 'e', since: start, moves: [], place: {} }],
    plans: [],
    escalations: [],
    redRuns: [],
  };

  get patient() {
    return { person: {}, ...this.timeline };
  }
  get riskState() {
    return riskStateOf(this.timeline.sets, contextOf(this.patient, rules, this.now));
  }
  get standing() {
    return standingOf({ patient: this.patient, riskState: this.riskState }, rules, this.now);
  }

  /** A negative number sets the clock back. */
  pass(minutes) {
    this.now += minutes * minute;
    if (minutes < 0) this.timeline = correctedTimeline(this.timeline, rules, this.now);
    return this;
  }

  record(changes, minutesLate = 0) {
    const measurements = Object.entries({ ...normal, ...changes }).map(([type, value]) => ({ type, value }));
    const { score, ...result } = scoreSet(news2, measurements).result;
    const set = {
      ...result,
      id: iso(this.now) + this.timeline.sets.length,
      measuredAt: iso(this.now - minutesLate * minute),
      recordedAt: iso(this.now),
      ruleSet: 'news2',
      complete: true,
      minimumScore: score,
      unscored: [],
      missing: [],
    };
    this.timeline.sets.push(set);
    this.now += 1;
    return set;
  }
}

const values = fc.constantFrom(well, ill, { RR: 22 }, { RR: 22, HR: 120, TEMP: 38.5 });
const histories = fc.array(fc.record({ minutes: fc.integer({ min: -180, max: 90 }), values }), {
  minLength: 1,
  maxLength: 8,
});

test('times are moved before now and keep their order, and those that are well past stay', () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: -50, max: 50 }), { maxLength: 20 }), (times) => {
      const moved = times.toSorted((a, b) => a - b).map(intoPast(times, 0));
      expect(moved).toEqual([...new Set(moved)].sort((a, b) => a - b));
      expect(moved.filter((time) => time >= 0)).toEqual([]);
      for (const time of times.filter((each) => each < -20)) expect(moved).toContain(time);
    }),
  );
});

test('the board shows the set that arrived last, however the clock has been set back', () => {
  fc.assert(
    fc.property(histories, (history) => {
      const bed = new Bed();
      for (const { minutes, values } of history) {
        const set = bed.pass(minutes).record(values);
        expect(bed.standing.scored.setId).toBe(set.id);
      }
    }),
  );
});

test('setting the clock back changes no score, and leaves no set due later than a new one would make it', () => {
  fc.assert(
    fc.property(histories, fc.integer({ min: 1, max: 600 }), (history, minutesBack) => {
      const bed = new Bed();
      for (const { minutes, values } of history) bed.pass(minutes).record(values);
      const before = bed.standing;
      const after = bed.pass(-minutesBack).standing;
      expect([after.points, after.riskLevel]).toEqual([before.points, before.riskLevel]);
      expect(after.dueAt).toBeLessThanOrEqual(bed.now + after.usualIntervalMinutes * minute);
      for (const set of bed.timeline.sets) expect(countsAtOf(set)).toBeLessThan(bed.now);
    }),
  );
});

test('of a set from a clock that ran ahead and a late entry, the worse counts until the next set', () => {
  fc.assert(
    fc.property(values, values, fc.integer({ min: 1, max: 30 }), (first, second, minutesLate) => {
      const bed = new Bed().pass(120);
      const ahead = bed.record(first);
      const late = bed.pass(-60).record(second, minutesLate);
      expect(pointsOfAll(bed.riskState.findings)).toBe(Math.max(ahead.minimumScore, late.minimumScore));
      bed.pass(1).record(well);
      expect(bed.standing.points).toBe(0);
    }),
  );
});

test('a record with no time in the future is left as it is', () => {
  const bed = new Bed();
  bed.pass(10).record(ill);
  bed.pass(10).record(well, 15);
  expect(correctedTimeline(bed.timeline, rules, bed.now + minute)).toEqual(bed.timeline);
});

test('a set that was stamped in the future does not answer a red reading that came after it', () => {
  const bed = new Bed().pass(120);
  bed.record(well);
  bed.pass(-60).pass(5);
  const redRuns = [{ type: 'SPO2', since: bed.now, until: bed.now }];
  const standing = standingOf({ patient: bed.patient, riskState: bed.riskState, redRuns }, rules, bed.now);
  expect(standing).toMatchObject({ hasUnconfirmedRed: true, dueAt: bed.now });
});
