import { messagesOf } from '../support/client.js';
import {
  admission,
  anyDate,
  atOnce,
  chartOf,
  create,
  invalidation,
  minutesAgo,
  oxygen,
  patientOf,
  place,
  post,
  put,
  quantity,
  read,
  ref,
  resourcesIn,
  transaction,
  wardOf,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';
import { measurements, normalLite } from '../support/vital-signs.js';
import { admit, assess, boardOf, ill, minutesUntil, setOf } from '../support/wards.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;

/** A patient alone on a ward of their own. */
async function admitted(resource?) {
  const places = await wardOf(provider);
  const { stay, ...patient } = await admit(nurse, places.bed, resource);
  const path = `/api/v1/patients/${patient.id}`;
  return {
    ...places,
    patient,
    stay,
    chart: chartOf(nurse, patient),
    set: async (changes?, fields?) => (await assess(nurse, patient, changes, fields)).body,
    lite: async (fields = { ruleSet: 'news-lite' }) =>
      (await nurse.post(`${path}/assessments`, { measurements: measurements(normalLite), ...fields })).body,
    order: (plan, headers?) => nurse.put(`${path}/monitoring-plan`, { reason: 'A reason', ...plan }, headers),
    plan: () => nurse.get(`${path}/monitoring-plan`),
    sets: async () => (await nurse.get(`${path}/assessments`)).body.items,
    row: async (ward = places.ward) =>
      (await boardOf(nurse, ward)).find(({ patientId }) => patientId === patient.id),
    quality: async () => (await nurse.get(`/api/v1/wards/${places.ward.id}/quality`)).body,
    discharge: (end = minutesAgo(0), start = stay.period.start) =>
      put(nurse, { ...stay, status: 'finished', period: { start, end } }),
    readmit: (start = minutesAgo(0)) =>
      create(nurse, admission(nurse, patient, places.bed, { period: { start } })),
  };
}
const close = ({ id }) => nurse.post(`/api/v1/escalations/${id}/close`, { outcome: 'Seen' });
const escalationOf = async ({ escalation }) => (await nurse.get(`/api/v1/escalations/${escalation.id}`)).body;
const correct = ({ id }, values, more?, headers?) =>
  nurse.post(
    `/api/v1/assessments/${id}/correct`,
    { reason: 'Mistyped', measurements: measurements(values), ...more },
    headers,
  );
const ordered = { orderedBy: 'SE1-7' };

describe('what may lower the risk', () => {
  test('a set counts as no later than its arrival, also once it is corrected', async () => {
    const { set, row } = await admitted();
    const ahead = await set({}, { measuredAt: minutesAgo(-4) });
    await set(ill);
    expect(await row()).toMatchObject({ score: 8, riskLevel: 'high' });
    await correct(ahead, { HR: 72 });
    expect(await row()).toMatchObject({ score: 8, riskLevel: 'high' });
  });

  test('a set that did not measure all that scored leaves the risk and the due time', async () => {
    const { set, lite, row } = await admitted();
    const { dueAt, escalation } = await set(ill, { measuredAt: minutesAgo(10) });
    await close(escalation);
    const reply = await lite();
    expect(await row()).toMatchObject({ score: 8, riskLevel: 'high', dueAt, partialAt: reply.measuredAt });
    expect(reply).toMatchObject({
      dueAt,
      response: { advice: expect.stringMatching(/^Emergency/) },
      warnings: [expect.stringMatching(/earlier set still counts/)],
    });
  });

  test('a narrower set lowers the risk only if the plan names its rule set', async () => {
    const [covered, planned] = [await admitted(), await admitted()];
    await covered.set({ RR: 26, HR: 135, TEMP: 38.5 });
    await covered.lite();
    await planned.set(ill);
    await planned.order({ ruleSet: 'news-lite' });
    await planned.lite({});
    const low = { score: 0, riskLevel: 'low', ruleSet: 'news-lite' };
    expect([await covered.row(), await planned.row()]).toMatchObject([{ score: 7, riskLevel: 'high' }, low]);
  });

  test('striking out one value leaves the others as a partial set', async () => {
    const { chart, row, sets } = await admitted();
    const { body } = await nurse.post('/fhir', transaction(chart.entries(chart.six(ill))));
    await close((await row()).escalation);
    await create(nurse, invalidation(nurse, body.entry.at(-1).resource));
    expect(await row()).toMatchObject({ score: null, minimumScore: 8, riskLevel: 'high', escalation: null });
    const [rest, struck] = await sets();
    expect([rest.replaces, rest.breakdown.map(({ type }) => type)]).toEqual([
      struck.id,
      ['RR', 'SPO2', 'OXYGEN', 'SBP', 'HR', 'ACVPU'],
    ]);
  });

  test('striking out the value that scored, or all of them, takes their points away', async () => {
    const { set, row, sets } = await admitted();
    const { observationIds } = await set({ HR: 150 });
    const targets = (...types) => ({
      target: types.map((type) => ({ reference: `Observation/${observationIds[type]}` })),
    });
    await create(nurse, invalidation(nurse, {}, targets('HR')));
    expect(await row()).toMatchObject({ minimumScore: 0, riskLevel: 'unknown' });
    await create(nurse, invalidation(nurse, {}, targets('RR', 'SPO2', 'SBP', 'ACVPU', 'TEMP')));
    expect([(await row()).values, (await sets()).filter(({ invalidated }) => !invalidated)]).toEqual([
      [],
      [],
    ]);
  });

  test('an unobtainable value counts as medium risk until it is measured', async () => {
    const { set, lite, row } = await admitted();
    await set();
    await close((await set({ SBP: 'unobtainable' })).escalation);
    await set({ SBP: 'refused' });
    await lite();
    const waiting = await row();
    expect([waiting, minutesUntil(waiting.dueAt)]).toMatchObject([
      { riskLevel: 'medium', unobtainable: ['SBP'] },
      60,
    ]);
    await set();
    expect(await row()).toMatchObject({ riskLevel: 'low', unobtainable: [] });
  });

  test('an open escalation keeps the row at the top and the next set within an hour, and the advice says so', async () => {
    const { set, order, row, ward, bed, patient } = await admitted();
    const { escalation } = await set({ ...ill, SPO2: 91, TEMP: 38.5 });
    await assess(nurse, await admit(nurse, bed), ill);
    const { response, dueAt } = await set();
    await order({ pausedUntil: minutesAgo(-600), ...ordered });
    expect([(await boardOf(nurse, ward))[0], minutesUntil(dueAt), response]).toMatchObject([
      { patientId: patient.id, score: 0, dueAt },
      60,
      { nextSetWithinMinutes: 60, advice: expect.stringMatching(/^An escalation is still open/) },
    ]);
    await close(escalation);
    expect(minutesUntil((await row()).dueAt)).toBe(720);
  });
});

describe('what must raise it', () => {
  test('a pulse of 150 over FHIR reaches the board and escalates', async () => {
    const { chart, row, sets } = await admitted();
    const pulse = await create(nurse, chart.sign('HR', 150));
    const [{ calculationId }] = await sets();
    expect((await auditor.get(`/api/v1/audit/calculations/${calculationId}`)).body).toMatchObject({
      action: 'create',
      resource: ref(pulse).reference,
      replay: { matches: true },
    });
    expect(await row()).toMatchObject({
      minimumScore: 3,
      values: [{ type: 'HR', value: 150, score: 3 }],
      escalation: { reasons: ['red-score'] },
    });
  });

  test('vital signs that come one by one add up, unless they are far apart', async () => {
    const [near, far] = [await admitted(), await admitted()];
    const signs = Object.entries({ RR: 22, HR: 115, SBP: 95, TEMP: 39.5 });
    for (const [index, [type, value]] of signs.entries()) {
      await create(nurse, chartOf(nurse, near.patient, minutesAgo(1 + index)).sign(type, value));
      await create(nurse, chartOf(nurse, far.patient, minutesAgo(200 - 40 * index)).sign(type, value));
    }
    expect([await near.row(), await far.row()]).toMatchObject([
      { minimumScore: 8, riskLevel: 'high', escalation: { urgency: 'high' } },
      { minimumScore: 2, escalation: null },
    ]);
  });

  test.each(['open', 'closed'])(
    'six signs and their NEWS2 are one set with one escalation, also when that is %s by then',
    async (status) => {
      const { chart, row, sets, quality } = await admitted();
      const signs = [];
      for (const sign of chart.six(ill)) signs.push(await create(nurse, sign));
      const before = await row();
      if (status === 'closed') await close(before.escalation);
      await create(nurse, chart.news2(signs.map(ref)));

      const [only, ...others] = await sets();
      expect([only.score, others, await quality(), await escalationOf(before)]).toMatchObject([
        8,
        [],
        { sets: 1, completeShare: 1, escalations: 1 },
        { status, ...(status === 'open' && { assessmentId: only.id }) },
      ]);
      expect(await row()).toMatchObject({ score: 8, partialAt: null });
    },
  );

  test('signs that add up escalate, also below an earlier score whose escalation is closed', async () => {
    const { chart, set, row } = await admitted();
    await close((await set(ill, { measuredAt: minutesAgo(60) })).escalation);
    const signs = [];
    for (const sign of chart.six({ RR: 22, HR: 115, TEMP: 39.5 })) signs.push(await create(nurse, sign));
    const { escalation } = await row();
    await create(nurse, chart.news2(signs.map(ref)));
    expect(await row()).toMatchObject({ score: 6, escalation: { id: escalation.id, urgency: 'medium' } });
  });

  test('signs that add up to a low risk do not raise an answered red score again', async () => {
    const { chart, set, row } = await admitted();
    await close((await set({ SBP: 88 }, { measuredAt: minutesAgo(60) })).escalation);
    await create(nurse, chart.sign('RR', 22));
    await create(nurse, chart.sign('HR', 115));
    expect(await row()).toMatchObject({ minimumScore: 4, escalation: null });
  });

  test.each([
    ['dated after them', { signs: 25, values: {}, bedside: ill, news2: 0 }],
    ['dated before them', { signs: 1, values: ill, bedside: {}, news2: 20 }],
    ['dated ahead as they are', { signs: -4, values: {}, bedside: ill, news2: -4, at: 0 }],
  ])('a NEWS2 counts from its newest vital sign, also when it is %s', async (_, given) => {
    const { patient, set, row } = await admitted();
    const chartAt = (minutes) => chartOf(nurse, patient, minutesAgo(minutes));
    const signs = [];
    for (const sign of chartAt(given.signs).six(given.values)) signs.push(await create(nurse, sign));
    await set(given.bedside, { measuredAt: minutesAgo(given.at ?? 10) });
    await create(nurse, chartAt(given.news2).news2(signs.map(ref)));
    expect(await row()).toMatchObject({ score: 8, riskLevel: 'high' });
  });

  test('sets in one bundle count in the order of their times, also from a clock that runs ahead', async () => {
    const [first, second] = [await admitted(), await admitted()];
    const ahead = ({ patient }, minutes) => chartOf(nurse, patient, minutesAgo(-minutes));
    const later = ahead(first, 3);
    await nurse.post(
      '/fhir',
      transaction([
        ...later.entries(later.six(ill)),
        { resource: ahead(second, 3).sign('HR', 150) },
        ...ahead(first, 1).entries(),
        ...ahead(second, 1).entries(),
      ]),
    );
    expect([await first.row(), await second.row()]).toMatchObject([{ score: 8 }, { redScore: true }]);
  });

  test('signs in one bundle are one partial set, whatever the plan measures', async () => {
    const { chart, order, row, sets } = await admitted();
    await order({ ruleSet: 'news-lite' });
    await nurse.post(
      '/fhir',
      transaction(
        [chart.sign('SBP', 80), chart.sign('HR', 20), chart.sign('PAIN', 9)].map((resource) => ({
          resource,
        })),
      ),
    );
    expect([await row(), await sets()]).toMatchObject([
      { minimumScore: 6 },
      [{ complete: false, ruleSet: 'news2' }],
    ]);
  });

  test('a bound counts only where every value beyond it scores as much', async () => {
    const { chart, row } = await admitted();
    const bounded = (type, comparator, value) =>
      create(nurse, chart.sign(type, value, { valueQuantity: { ...quantity(value, '/min'), comparator } }));
    await bounded('HR', '<', 140);
    expect((await row()).minimumScore).toBe(0);
    await bounded('RR', '<', 8);
    expect((await row()).minimumScore).toBe(3);
  });

  test('a flow above 0 is oxygen, by every door, and contradicts air', async () => {
    const { set, patient, chart, row } = await admitted();
    const unticked = setOf({ O2_FLOW: 10 }).measurements.filter(({ type }) => type !== 'OXYGEN');
    expect([
      await set({ O2_FLOW: 10, OXYGEN: 'no-equipment' }),
      await set({}, { measurements: unticked }),
      (await assess(nurse, patient, { O2_FLOW: 10 })).status,
    ]).toMatchObject([{ score: 2, complete: true }, { score: 2 }, 422]);

    await set();
    const { subject, performer } = chart.sign('HR');
    await create(
      nurse,
      oxygen({ subject, performer, effectiveDateTime: minutesAgo(0), valueQuantity: quantity(10, 'L/min') }),
    );
    expect(await row()).toMatchObject({ score: 0, minimumScore: 2 });
  });

  test('a NEWS2 on air warns of oxygen that was just recorded by itself', async () => {
    const { chart } = await admitted();
    const { subject, performer } = chart.sign('HR');
    await create(
      nurse,
      oxygen({ subject, performer, effectiveDateTime: minutesAgo(2), valueQuantity: quantity(10, 'L/min') }),
    );
    const { body } = await nurse.post('/fhir', transaction(chart.entries(chart.six({ RR: 22, HR: 115 }))));
    expect(body.entry[0].response.outcome.issue).toMatchObject([
      { diagnostics: expect.stringMatching(/scored as on air/) },
    ]);
  });

  test('the SBAR after vital signs that came one by one gives them all, with their total', async () => {
    const { chart, row } = await admitted();
    for (const sign of chart.six(ill)) await create(nurse, sign);
    expect((await escalationOf(await row())).sbar).toMatchObject({
      situation: expect.stringContaining('at least 8'),
      assessment: expect.stringMatching(
        /^(?=.*RR 26 \(3\))(?=.*SBP 88 \(3\))(?=.*HR 115 \(2\))(?!.*When escalated)/,
      ),
    });
  });
});

describe('time and stays', () => {
  test('a set is scored by the plan in force when it was measured', async () => {
    const { order, set } = await admitted();
    await order({ spo2Scale: 2, ...ordered });
    expect([await set({ SPO2: 88 }, { measuredAt: minutesAgo(120) }), await set({ SPO2: 88 })]).toMatchObject(
      [
        { score: 3, spo2Scale: 1 },
        { score: 0, spo2Scale: 2 },
      ],
    );
  });

  test('a set from long before the stay is stored as history, and neither shows nor escalates', async () => {
    const { set, row, sets, quality } = await admitted();
    expect(await set(ill, { measuredAt: minutesAgo(95 * 24 * 60) })).toMatchObject({
      escalation: null,
      warnings: [expect.stringMatching(/kept as history/)],
    });
    expect([await row(), (await sets()).length, (await quality()).sets]).toMatchObject([
      { riskLevel: 'unknown', escalation: null, values: [] },
      1,
      0,
    ]);
  });

  test.each([0, 3 * 24 * 60])(
    'a new stay is due at once until a complete set is measured in it, though it claims to be %d minutes old',
    async (age) => {
      const { set, discharge, readmit, row } = await admitted();
      await set({}, { measuredAt: minutesAgo(190) });
      await discharge(minutesAgo(180));
      await readmit(minutesAgo(age));
      await set({ TEMP: 'refused' });
      expect(await row()).toMatchObject({ score: 0, overdue: true });
      await set();
      expect((await row()).overdue).toBe(false);
    },
  );

  test.each([
    [11, 60],
    [13, 720],
  ])('hourly sets, then a new stay after %d hours: the next set is in %d minutes', async (hours, minutes) => {
    const { order, discharge, readmit, set } = await admitted();
    await order({ intervalMinutes: 60 });
    await discharge(minutesAgo(hours * 60));
    await readmit();
    expect(minutesUntil((await set()).dueAt)).toBe(minutes);
  });

  test('a move ends what loosens and keeps scale 2, a change of bed keeps all, and undoing the move restores it', async () => {
    const { order, plan, set, stay, bed, room, row } = await admitted();
    const other = await wardOf(provider);
    const loose = { spo2Scale: 2, intervalMinutes: 1440, pausedUntil: minutesAgo(-3000) };
    await set();
    await order({ ...loose, ...ordered });
    const planAfter = async (...location) => (await put(nurse, { ...stay, location }), (await plan()).body);
    const ended = { spo2Scale: 2, intervalMinutes: null, pausedUntil: null };

    expect(await planAfter(place(bed, 'completed'), place(room))).toMatchObject(loose);
    expect(await planAfter(place(bed, 'completed'), place(other.bed))).toMatchObject(ended);
    expect(minutesUntil((await row(other.ward)).dueAt)).toBe(720);
    expect(await planAfter(place(bed))).toMatchObject(loose);
    await planAfter(place(bed, 'completed'), place(other.bed));
    expect(await planAfter(place(other.bed, 'completed'), place(bed))).toMatchObject(ended);
  });

  test('three vital signs instead of six end with the ward too', async () => {
    const { order, plan, stay } = await admitted();
    await order({ ruleSet: 'news-lite', intervalMinutes: 60 });
    await put(nurse, { ...stay, location: [place((await wardOf(provider)).bed)] });
    expect((await plan()).body).toMatchObject({ ruleSet: 'news2', intervalMinutes: 60 });
  });

  test('scale 2 ends at discharge, and is back if that is undone', async () => {
    const { order, discharge, set, stay } = await admitted();
    await order({ spo2Scale: 2, ...ordered });
    await discharge(minutesAgo(5 * 24 * 60), minutesAgo(6 * 24 * 60));
    expect((await set({ SPO2: 88 })).score).toBe(3);
    await put(nurse, stay);
    expect((await set({ SPO2: 88 })).score).toBe(0);
  });

  test('a transfer in one bundle keeps the escalation, in either order', async () => {
    const { set, stay, patient, row } = await admitted();
    const [{ escalation }, other] = [await set(ill), await wardOf(provider)];
    const { status } = await nurse.post(
      '/fhir',
      transaction([
        { resource: admission(nurse, patient, other.bed, { period: { start: minutesAgo(0) } }) },
        { resource: { ...stay, status: 'finished' }, request: { method: 'PUT', url: ref(stay).reference } },
      ]),
    );
    expect([status, await row(), await row(other.ward)]).toMatchObject([
      200,
      undefined,
      { score: 8, escalation: { id: escalation.id } },
    ]);
  });

  test('a stale If-Match cannot wipe a plan', async () => {
    const { order, plan } = await admitted();
    const seen = { 'if-match': (await plan()).headers.get('etag') };
    const first = await order({ spo2Scale: 2, ...ordered }, seen);
    expect([
      first.status,
      (await order({ intervalMinutes: 60 }, seen)).status,
      (await plan()).body.spo2Scale,
    ]).toEqual([200, 412, 2]);
    expect((await order({}, { 'if-match': `W/${first.headers.get('etag')}` })).status).toBe(200);
  });

  test('death ends monitoring and closes the escalation, and undoing it brings both back', async () => {
    const { set, patient, row } = await admitted();
    const worst = await set(ill, { measuredAt: minutesAgo(90) });
    await put(integration, { ...patient, deceasedDateTime: minutesAgo(5) });
    expect([await set(ill), await row(), await escalationOf(worst)]).toMatchObject([
      { escalation: null, dueAt: null, warnings: [expect.stringMatching(/deceased/)] },
      { deceased: true, overdue: false, dueAt: null, escalation: null },
      { status: 'closed', outcome: 'The patient died' },
    ]);
    await put(integration, patient);
    expect(await row()).toMatchObject({
      deceased: false,
      escalation: { id: worst.escalation.id, status: 'open' },
    });
  });

  test.each(['death', 'discharge'])(
    'an escalation is back when a death and its discharge are undone, also if the %s came and goes first',
    async (first) => {
      const { patient, stay, set, row, discharge } = await admitted();
      const { escalation } = await set(ill);
      const steps = [
        [() => put(integration, { ...patient, deceasedBoolean: true }), () => put(integration, patient)],
        [discharge, () => put(nurse, stay)],
      ];
      if (first === 'discharge') steps.reverse();
      for (const [make] of steps) expect((await make()).status).toBe(200);
      for (const [, undo] of steps) expect((await undo()).status).toBe(200);
      expect((await row()).escalation).toMatchObject({ id: escalation.id, status: 'open' });
    },
  );

  test('a set dated before birth is refused, by every door', async () => {
    const { patient } = await admitted(patientOf(undefined, { birthDate: '2025-06-01' }));
    const measuredAt = '2025-05-31T23:59:00+02:00';
    const replies = [
      await assess(nurse, patient, {}, { measuredAt }),
      await post(nurse, chartOf(nurse, patient, measuredAt).sign('HR')),
    ];
    for (const reply of replies)
      expect([reply.status, messagesOf(reply)]).toEqual([
        422,
        [expect.stringMatching(/before the patient was born/)],
      ]);
    expect((await assess(nurse, patient, {}, { measuredAt: '2025-06-01T00:01:00+02:00' })).status).toBe(201);
  });
});

describe('the rest of the row', () => {
  test('a row has its room and the latest values, without a diastolic pressure from an older reading', async () => {
    const { set, patient, row } = await admitted();
    await set({ DBP: 70 }, { measuredAt: minutesAgo(9) });
    await create(nurse, chartOf(nurse, patient).sign('SBP', 105));
    const { room, values } = await row();
    expect([room, values.filter(({ type }) => type.endsWith('BP')), values.length]).toMatchObject([
      'Sal 1',
      [{ type: 'SBP', value: 105, score: 1 }],
      7,
    ]);
  });

  test('two patients in one bed are both flagged until one leaves, also when they are admitted at once', async () => {
    const { ward, room, bed } = await wardOf(provider);
    const [first] = await atOnce(2, () => admit(nurse, bed));
    await atOnce(2, () => admit(nurse, room));
    const conflicts = async () =>
      (await boardOf(nurse, ward)).filter(({ bedConflict }) => bedConflict).map((row) => row.bed);
    expect(await conflicts()).toEqual(['1:1', '1:1']);
    await put(nurse, { ...first.stay, status: 'finished' });
    expect(await conflicts()).toEqual([]);
  });

  test('a set that was never taken counts as late, also after the discharge, and only once', async () => {
    const { set, quality, discharge, stay } = await admitted();
    await set({}, { measuredAt: minutesAgo(1500) });
    await set({}, { measuredAt: minutesAgo(900) });
    const shares = [];
    for (const step of [() => {}, discharge, () => put(nurse, stay), set]) {
      await step();
      shares.push((await quality()).onTimeShare);
    }
    expect(shares).toEqual([0.5, 0.5, 0.5, 0.5]);
  });

  test('each clinical row knows the care unit that recorded it', async () => {
    const { patient } = await admitted();
    const visitor = provider.clinician({ healthCareUnitHsaId: 'SE1-2' });
    await assess(visitor, patient, ill);
    await create(visitor, chartOf(visitor, patient).sign('PAIN'));
    await visitor.put(`/api/v1/patients/${patient.id}/monitoring-plan`, { reason: 'x' });
    const rows = await site.sql(
      `SELECT type, care_unit FROM resource WHERE patient_id = $1 ${[
        'assessment',
        'escalation',
        'monitoring_plan',
        'stay',
      ]
        .map((table) => `UNION SELECT '${table}', care_unit FROM ${table} WHERE patient_id = $1`)
        .join(' ')}`,
      [patient.id],
    );
    expect(rows.map(({ type, care_unit }) => `${type} ${care_unit}`).sort()).toEqual([
      `Encounter ${provider.careUnit}`,
      'Observation SE1-2',
      'Patient null',
      'assessment SE1-2',
      'escalation SE1-2',
      'monitoring_plan SE1-2',
      `stay ${provider.careUnit}`,
    ]);
  });
});

describe('a correction', () => {
  test('strikes the set out, records its successor at the same time, and closes the false alarm', async () => {
    const { set, row, sets, patient } = await admitted();
    const wrong = await set({ HR: 8, DBP: 70 }, { note: 'Resting', measuredAt: minutesAgo(7) });
    const { status, body } = await correct(wrong, { HR: 80 });
    expect([status, body, await row(), await escalationOf(wrong), await sets()]).toMatchObject([
      201,
      {
        score: 0,
        measuredAt: wrong.measuredAt,
        note: 'Resting',
        replaces: wrong.id,
        unscored: [{ type: 'DBP' }],
        response: { nextSetWithinMinutes: 720 },
      },
      { score: 0, escalation: null, dueAt: body.dueAt },
      { status: 'closed', outcome: 'entered-in-error' },
      [{ id: body.id }, { id: wrong.id, invalidated: { reason: 'Mistyped' } }],
    ]);
    const pulses = resourcesIn(
      await nurse.get(`/fhir/Observation?patient=${patient.id}&${anyDate}&code=8867-4`),
    );
    expect(pulses.map((each) => [each.valueQuantity.value, each.status])).toEqual([
      [80, 'final'],
      [8, 'entered-in-error'],
    ]);
    expect((await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).body.replay.matches).toBe(
      true,
    );
  });

  test.each([
    ['the nurse was worried', [[{ HR: 8 }, { concern: true }]]],
    ['another value is red', [[{ HR: 8, RR: 30 }]]],
    ['another set was as bad', [[{ HR: 8 }], [{ HR: 35 }], [{}]]],
  ])('leaves the escalation open when %s', async (_, history) => {
    const { set, row } = await admitted();
    const sets = [];
    for (const [changes, fields] of history) sets.push(await set(changes, fields));
    await correct(sets[0], { HR: 80 });
    expect((await row()).escalation).toMatchObject({ id: sets[0].escalation.id, status: 'open' });
  });

  test('that makes the set worse escalates', async () => {
    const { set } = await admitted();
    expect((await correct(await set({ SBP: 'refused' }), { SBP: 80 })).body).toMatchObject({
      score: 3,
      escalation: { reasons: ['red-score'] },
    });
  });

  test('that is faulty changes nothing, and one that is repeated is recorded once', async () => {
    const { set, sets } = await admitted();
    const wrong = await set({ HR: 8 });
    const faulty = [
      await correct(wrong, { HR: 800 }),
      await correct(wrong, {}),
      await correct(wrong, { LACTATE: 2 }),
    ];
    expect([faulty.map(({ status }) => status), await sets()]).toMatchObject([
      [422, 422, 400],
      [{ invalidated: null }],
    ]);
    expect((await read(nurse, { resourceType: 'Observation', id: wrong.observationIds.HR })).status).toBe(
      'final',
    );

    const repeats = await atOnce(2, () => correct(wrong, { HR: 80 }, {}, { 'idempotency-key': wrong.id }));
    expect([repeats[0].text, (await correct(wrong, { HR: 80 })).status, (await sets()).length]).toEqual([
      repeats[1].text,
      409,
      2,
    ]);
  });
});
