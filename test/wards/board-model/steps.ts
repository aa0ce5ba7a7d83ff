// What can happen to a patient, through every door. `m` is the model of one patient.
import fc from 'fast-check';
import { consciousnessCodes } from '#fhir-mapping';
import {
  admission,
  chartOf,
  create,
  invalidation,
  place,
  post,
  put,
  ref,
  transaction,
} from '../../support/fhir.js';
import { measurements, normalLite } from '../../support/vital-signs.js';
import { assess, ill, medium } from '../../support/wards.js';

const age = fc.constantFrom(-4, 0, 0, 0, 0, 0, 5, 20, 200, 900, 9000);
export const values = fc.constantFrom(
  {},
  {},
  ill,
  medium,
  { HR: 95 },
  { SBP: 80 },
  { SPO2: 91, ACVPU: 'C' },
  { SPO2: 89, ACVPU: 'C' },
  { SPO2: 87, ACVPU: 'C' },
  { SPO2: 91, ACVPU: 'V' },
  { SPO2: 70, ACVPU: 'U' },
);
const nth = fc.nat(9);
const coded = (changes) => ({ ...changes, ACVPU: consciousnessCodes[changes.ACVPU] });

/** Each step has how often it is drawn, its arguments, and what it does. One that does not apply does nothing. */
export const steps = {
  bedside: [
    4,
    [values, age],
    (m, changes, minutes) =>
      assess(m.nurse, m.patient, changes, { ruleSet: 'news2', measuredAt: m.ago(minutes) }),
  ],
  partial: [
    2,
    [values, age, fc.constantFrom('SBP', 'TEMP'), fc.constantFrom('refused', 'unobtainable')],
    (m, changes, minutes, type, reason) =>
      assess(
        m.nurse,
        m.patient,
        { ...changes, [type]: reason },
        { ruleSet: 'news2', measuredAt: m.ago(minutes) },
      ),
  ],
  lite: [
    2,
    [age],
    (m, minutes) =>
      m.nurse.post(`${m.path}/assessments`, {
        ruleSet: 'news-lite',
        measurements: measurements(normalLite),
        measuredAt: m.ago(minutes),
      }),
  ],
  weigh: [
    2,
    [fc.constantFrom(60, 60, 35)],
    (m, WEIGHT) =>
      m.nurse.post(`${m.path}/assessments`, {
        ruleSet: 'weight',
        measurements: measurements({ WEIGHT }),
        measuredAt: m.ago(0),
      }),
  ],
  bundle: [
    2,
    [values, age],
    (m, changes, minutes) => {
      const chart = chartOf(m.nurse, m.patient, m.ago(minutes));
      return m.nurse.post('/fhir', transaction(chart.entries(chart.six(coded(changes)))));
    },
  ],
  sign: [
    3,
    [fc.constantFrom(['HR', 150], ['HR', 70], ['RR', 22], ['SBP', 95], ['SBP', 120]), age],
    (m, [type, value], minutes) =>
      post(m.nurse, chartOf(m.nurse, m.patient, m.ago(minutes)).sign(type, value)),
  ],
  signsThenNews2: [
    1,
    [values, age],
    async (m, changes, minutes) => {
      const chart = chartOf(m.nurse, m.patient, m.ago(minutes));
      const signs = await Promise.all(chart.six(coded(changes)).map((sign) => create(m.nurse, sign)));
      return post(m.nurse, chart.news2(signs.map(ref)));
    },
  ],
  strike: [
    1,
    [nth],
    (m, n) => m.set(n) && m.nurse.post(`/api/v1/assessments/${m.set(n).id}/invalidate`, { reason: 'x' }),
  ],
  strikeValue: [
    2,
    [nth, nth],
    (m, n, k) => {
      const ids = Object.values(m.set(n)?.observationIds ?? {});
      return (
        ids.length > 0 &&
        post(m.nurse, invalidation(m.nurse, { resourceType: 'Observation', id: ids[k % ids.length] }))
      );
    },
  ],
  correct: [
    2,
    [nth, fc.constantFrom(70, 150)],
    (m, n, HR) =>
      m.set(n) &&
      m.set(n).ruleSet !== 'weight' &&
      m.nurse.post(`/api/v1/assessments/${m.set(n).id}/correct`, {
        reason: 'x',
        measurements: measurements({ HR }),
      }),
  ],
  plan: [
    3,
    [
      fc.constantFrom(
        {},
        { spo2Scale: 2 },
        { intervalMinutes: 20 },
        { intervalMinutes: 1440 },
        { pause: true },
        { ruleSet: 'news-lite' },
      ),
    ],
    (m, { pause, ...plan }) => {
      m.order = { ...plan, pause, stayId: m.stay?.id, movesBefore: m.stay?.location.length };
      m.hasPlannedLite ||= !!plan.ruleSet;
      return m.nurse.put(`${m.path}/monitoring-plan`, {
        reason: `${m.count}`,
        orderedBy: 'SE1-7',
        pausedUntil: pause && m.ago(-3000),
        ...plan,
      });
    },
  ],
  answer: [
    6,
    [fc.constantFrom('acknowledge', 'acknowledge', 'close')],
    (m, verb) =>
      m.row?.escalation &&
      m.nurse.post(
        `/api/v1/escalations/${m.row.escalation.id}/${verb}`,
        verb === 'close' ? { outcome: 'Seen' } : {},
      ),
  ],
  move: [
    2,
    [],
    (m) =>
      m.stay &&
      m.save({
        location: [
          ...m.stay.location.map((each) => ({ ...each, status: 'completed' })),
          place(m.wards[m.stay.location.length % 2].bed),
        ],
      }),
  ],
  undoMove: [
    1,
    [],
    (m) =>
      m.stay?.location.length > 1 &&
      m.save({
        location: [...m.stay.location.slice(0, -2), { ...m.stay.location.at(-2), status: 'active' }],
      }),
  ],
  leave: [
    1,
    [],
    (m) => m.stay && m.save({ status: m.stay.status === 'onleave' ? 'in-progress' : 'onleave' }),
  ],
  discharge: [
    2,
    [],
    async (m) => {
      if (!m.stay) return;
      [m.ended, m.stay] = [m.stay, undefined];
      return put(m.nurse, { ...m.ended, status: 'finished' });
    },
  ],
  admitOrUndo: [
    5,
    [fc.boolean()],
    async (m, isUndo) => {
      if (m.stay) return;
      m.stay = isUndo
        ? m.ended
        : await create(
            m.nurse,
            admission(m.wardNurse, m.patient, m.wards[0].bed, { period: { start: m.ago(0) } }),
          );
      return m.save({});
    },
  ],
  block: [
    3,
    [],
    (m) => {
      if (!m.officer || m.isBlocked) return;
      m.isBlocked = true;
      return m.officer.post(`${m.path}/blocks`, { careUnit: m.wardNurse.claims.healthCareUnitHsaId });
    },
  ],
  dieOrUndo: [
    1,
    [fc.boolean()],
    (m, deceasedBoolean) =>
      put(m.integration, { ...m.patient, deceasedBoolean: (m.isDead = deceasedBoolean) }),
  ],
};

/** Each step is its name, whether another care unit's nurse takes it, and its arguments. */
export const histories = fc.array(
  fc.oneof(
    ...Object.entries(steps).map(([name, [weight, args]]) => ({
      weight,
      arbitrary: fc.tuple(fc.constant(name), fc.boolean(), ...args),
    })),
  ),
  { minLength: 22, maxLength: 22 },
);
