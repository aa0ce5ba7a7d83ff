// The safety rules, written out a second time, without the code that the server keeps them with.

const hour = 60 * 60_000;
const timeOf = ({ countsAt, measuredAt }) => Date.parse(countsAt ?? measuredAt);
const measures = ({ breakdown }, wanted) => breakdown.some(({ type }) => type === wanted);
const rank = (risk) => ['low', 'unknown', 'low-medium', 'medium', 'high'].indexOf(risk);

export function expectSafe({ row, sets: all, stay, order, isDead, hasPlannedLite }, plan) {
  const start = Date.parse(stay.period.start);
  const sets = all.filter((set) => timeOf(set) >= start - 12 * hour);
  const after = (set) => sets.filter((other) => other !== set && timeOf(other) >= timeOf(set));
  const replaces = (later, set) =>
    later.complete &&
    (later.ruleSet !== 'news-lite' || hasPlannedLite) &&
    (later.ruleSet === 'news-lite' ||
      set.breakdown.every(({ type, score }) => score === 0 || measures(later, type)));

  for (const set of sets) {
    if (!after(set).some((later) => replaces(later, set))) {
      expect(row.minimumScore).toBeGreaterThanOrEqual(set.minimumScore);
      if (set.riskLevel !== 'unknown')
        expect(rank(row.riskLevel)).toBeGreaterThanOrEqual(rank(set.riskLevel));
    }
    for (const { type, reason } of set.missing)
      if (reason === 'unobtainable' && !after(set).some((later) => measures(later, type)))
        expect(rank(row.riskLevel)).toBeGreaterThanOrEqual(rank('medium'));
  }
  if (!sets.some(({ complete }) => complete))
    expect([row.score, row.riskLevel === 'low']).toEqual([null, false]);

  const isWatched = !isDead && stay.status !== 'onleave';
  expect([row.dueAt !== null, row.deceased]).toEqual([isWatched, !!isDead]);
  if (isDead) expect(row.escalation).toBeNull();
  if (isWatched && row.escalation) expect(Date.parse(row.dueAt)).toBeLessThanOrEqual(Date.now() + hour);
  if (isWatched && !row.pausedUntil && !sets.some((set) => set.complete && timeOf(set) >= start))
    expect(row.overdue).toBe(true);

  if (order?.intervalMinutes === 20 && isWatched)
    expect(Date.parse(row.dueAt)).toBeLessThanOrEqual(Date.now() + hour / 3);
  if (!order?.stayId) return;
  const isSameStay = order.stayId === stay.id;
  expect(plan.spo2Scale).toBe(isSameStay ? (order.spo2Scale ?? 1) : 1);
  if (!isSameStay || stay.location.length > order.movesBefore)
    expect([plan.ruleSet, plan.pausedUntil, plan.intervalMinutes === 1440]).toEqual(['news2', null, false]);
}

/** Only the patient's own chart may calm a row, though a chart that only it can measure takes back its own points. */
export function expectNoCalmer(before, after) {
  if (before.dueAt === null || before.values.some(({ type, score }) => type === 'WEIGHT' && score > 0))
    return;
  expect(rank(after.riskLevel)).toBeGreaterThanOrEqual(rank(before.riskLevel));
  expect(Date.parse(after.dueAt)).toBeLessThanOrEqual(Date.parse(before.dueAt));
}

const isWorseByStep = {
  SPO2: (told, now) => told <= 91 && told - now >= 3,
  SBP: (told, now) => told - now >= 10,
  HR: (told, now) => now - told >= 10,
  ACVPU: (told, now) => 'ACVPU'.indexOf(now) > 'ACVPU'.indexOf(told),
};

/** `before` had an answered alarm, and `set` has come since. `told` are the sets that had opened or raised it. */
export function expectWorseTold(before, told, set, after) {
  if (told.length === 0 || before.sets.some((earlier) => timeOf(earlier) >= timeOf(set))) return;
  const isNews = ({ type, value, score }) => {
    if (score < 3) return false;
    const last = told.findLast((each) => measures(each, type))?.breakdown.find((each) => each.type === type);
    return !last || last.score < 3 || !!isWorseByStep[type]?.(last.value, value);
  };
  if (set.minimumScore > Math.max(4, before.row.escalation.highestPoints) || set.breakdown.some(isNews))
    expect(['worse is told', after.escalation.status]).toEqual(['worse is told', 'open']);
}

const isTime = (value) => typeof value === 'string' && /^\d{4}-.*Z$/.test(value);
/** Two patients' requests are not handled in the same millisecond. */
const slackMs = 20_000;

/** A matcher for the same row about another patient, whoever wrote it. */
export function likeRow(row) {
  const own = ['patientId', 'encounterId', 'identityNumber', 'id', 'assessmentId', 'acknowledgedBy', 'place'];
  return JSON.parse(JSON.stringify(row), (key, value) => {
    if (own.includes(key) && value) return expect.anything();
    if (!isTime(value)) return value;
    return { asymmetricMatch: (other) => Math.abs(Date.parse(other) - Date.parse(value)) < slackMs };
  });
}

/** The two rows have one history, except that a value of the latest set was further from normal in `worse`. */
export function expectWorseGetsNoLess(milder, worse) {
  expect(rank(worse.riskLevel)).toBeGreaterThanOrEqual(rank(milder.riskLevel));
  if (milder.dueAt) expect(Date.parse(worse.dueAt)).toBeLessThanOrEqual(Date.parse(milder.dueAt) + slackMs);
  if (!milder.escalation) return;
  expect(rank(worse.escalation?.urgency)).toBeGreaterThanOrEqual(rank(milder.escalation.urgency));
  if (milder.escalation.status === 'open') expect(worse.escalation.status).toBe('open');
}
