import { DateTime } from 'luxon';
import { minutesAgo, patientOf, ref, wardOf } from '../support/fhir.js';
import { startSite } from '../support/site.js';
import { admit, assess, ill } from '../support/wards.js';

let site, provider, nurse, ward, patient;

beforeAll(async () => {
  site = await startSite({ CHILD_RULE_SET: 'npews' });
  provider = site.newProvider();
  ({ nurse } = provider);
  ({ ward } = await wardOf(provider));
});
beforeEach(async () => (patient = await admit(nurse, ward)));

const order = (plan) =>
  nurse.put(`/api/v1/patients/${patient.id}/monitoring-plan`, { reason: 'An order', ...plan });
const savedSets = async () => (await nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body.items;
const causesOf = ({ status, body }) => [status, ...body.errors.map(({ code }) => code)];

describe('a refusal’s code', () => {
  test('tells the faults of a plan apart, beside their fields and messages', async () => {
    const { body } = await order({ spo2Scale: 2, pausedUntil: minutesAgo(5) });
    expect(body.errors.slice(0, 2)).toEqual([
      {
        code: 'pause-out-of-range',
        field: 'pausedUntil',
        message: expect.stringMatching(/^pausedUntil must/),
      },
      {
        code: 'order-needed',
        field: 'orderedBy',
        message: 'orderedBy must name the physician who ordered scale 2',
      },
    ]);
  });

  test('tells the faults of a set and of a correction apart', async () => {
    const { id, escalation } = (await assess(nurse, patient, ill, {}, { 'idempotency-key': 'one' })).body;
    const correct = (fields) =>
      nurse.post(`/api/v1/assessments/${id}/correct`, { reason: 'A slip', ...fields });
    const replies = [
      await assess(nurse, patient, { HR: 900 }),
      await assess(nurse, patient, {}, { measuredAt: minutesAgo(-60) }),
      await assess(nurse, patient, {}, {}, { 'idempotency-key': 'one' }),
      await correct(),
    ];
    await nurse.post(`/api/v1/assessments/${id}/invalidate`, { reason: 'Wrong patient' });
    await nurse.post(`/api/v1/escalations/${escalation.id}/close`, { outcome: 'Wrong patient' });
    replies.push(await correct(), await nurse.post(`/api/v1/escalations/${escalation.id}/acknowledge`, {}));
    expect(replies.map(causesOf)).toEqual([
      [422, 'value-out-of-range'],
      [422, 'measured-in-future'],
      [422, 'idempotency-key-reused'],
      [422, 'nothing-changed'],
      [409, 'set-struck-out'],
      [409, 'escalation-closed'],
    ]);
  });

  test('is a coding in an OperationOutcome, whose issue type stays FHIR’s', async () => {
    const { body } = await provider.officer.post('/fhir/Patient/$merge', {
      resourceType: 'Parameters',
      parameter: [
        { name: 'source-patient', valueReference: ref(patient) },
        { name: 'target-patient', valueReference: ref(await admit(nurse, ward)) },
      ],
    });
    expect(body.issue).toMatchObject([
      { code: 'conflict', details: { coding: [{ system: 'urn:vaka:error', code: 'both-admitted' }] } },
    ]);
  });
});

describe('a set that says what it expects to be scored by', () => {
  test('is refused, with the scale that held, only when that gives other points', async () => {
    const measuredAt = minutesAgo(0);
    await order({ spo2Scale: 2, orderedBy: 'SE1-7' });
    const fields = {
      measuredAt: new Date(Date.parse(measuredAt) - 1).toISOString(),
      expected: { spo2Scale: 2 },
    };
    const refused = await assess(nurse, patient, { SPO2: 89 }, fields);
    expect([refused.status, refused.body.errors, await savedSets()]).toMatchObject([
      409,
      [{ code: 'scored-otherwise', scoring: { spo2Scale: 1 } }],
      [],
    ]);
    expect((await assess(nurse, patient, { SPO2: 97 }, fields)).status).toBe(201);
  });

  test('is refused when the age band is another', async () => {
    const birthDate = DateTime.now().minus({ months: 30, days: 5 }).toISODate();
    patient = await admit(nurse, ward, patientOf(undefined, { birthDate }));
    const { parameters } = (await nurse.get('/api/v1/news/rule-sets/npews')).body;
    const missing = parameters
      .filter(({ type, optional }) => type !== 'HR' && !optional)
      .map(({ type }) => ({ type, reason: 'refused' }));
    const { body } = await nurse.post(`/api/v1/patients/${patient.id}/assessments`, {
      measurements: [{ type: 'HR', value: 145 }],
      missing,
      expected: { spo2Scale: 1, ageMonths: 6 },
    });
    expect(body.errors).toMatchObject([{ code: 'scored-otherwise', scoring: { ageMonths: 30 } }]);
  });

  test('is the same request when it is repeated without', async () => {
    const key = { 'idempotency-key': 'two' };
    const first = await assess(nurse, patient, {}, { expected: { spo2Scale: 1 } }, key);
    expect((await assess(nurse, patient, {}, {}, key)).body.id).toBe(first.body.id);
    expect(await savedSets()).toHaveLength(1);
  });
});
