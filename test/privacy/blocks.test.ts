import { messagesOf } from '../support/client.js';
import {
  anyDate,
  chartOf,
  create,
  idsIn,
  invalidation,
  minutesAgo,
  patientOf,
  post,
  put,
  read,
  ref,
  resourcesIn,
  SD,
  testNumbers,
  wardList,
} from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { eventually, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements, normalLite } from '../support/vital-signs.js';
import { assess, boardOf, ill, listen, medium } from '../support/wards.js';

const site = await startSite();
const strict = await serve({ ...site.env, ACTIVE_CHOICE: 'required' });
const provider = site.newProvider();
const { officer, integration, auditor } = provider;
const strictly = (user) => site.as(user.claims, strict.url);
const observation = (id) => `/fhir/Observation/${id}`;
const search = (user, { id }, more = '') => user.get(`/fhir/Observation?patient=${id}&${anyDate}${more}`);
const noticesIn = (reply) =>
  resourcesIn(reply, 'outcome').flatMap(({ issue }) => issue.map(({ code }) => code));
const logOf = async ({ id }, query) =>
  (await auditor.get(`/api/v1/audit/events?patient=${id}&${query}`)).body.items;

describe('a block', () => {
  test('hides what one unit recorded from the others, but not from that unit or the patient, until it is lifted', async () => {
    const { first, second, patient, path, block } = await twoUnits(provider, patientOf(testNumbers[0]));
    const { id } = await block();
    const { observationIds } = (await assess(first, patient)).body;
    const statuses = () =>
      Promise.all(
        [first, site.patient(testNumbers[0]), second, integration].map(
          async (user) => (await user.get(observation(observationIds.HR))).status,
        ),
      );
    expect(await statuses()).toEqual([200, 200, 403, 403]);
    expect(messagesOf(await second.get(observation(observationIds.HR)))).toEqual([
      expect.stringContaining('A block exists'),
    ]);
    expect((await second.get(`${path}/assessments`)).body).toEqual({
      items: [],
      nextCursor: null,
      withheld: true,
    });

    const lift = () => officer.post(`${path}/blocks/${id}/lift`, { reason: 'Asked for' });
    expect([(await lift()).status, (await lift()).status, await statuses()]).toEqual([
      200,
      409,
      [200, 200, 200, 200],
    ]);
    expect((await second.get(`${path}/blocks`)).body.items).toMatchObject([
      { id, createdBy: {}, lifted: { reason: 'Asked for' } },
    ]);
    expect((await site.patient(testNumbers[0]).get(`${path}/blocks`)).text).not.toContain('privacy-officer');
  });

  test('covers its period only, and a search pages through the rest and says that it left something out', async () => {
    const { first, second, patient, block } = await twoUnits(provider);
    const pulses = [];
    for (const minutes of [10, 100, 200, 300])
      pulses.push((await create(first, chartOf(first, patient, minutesAgo(minutes)).sign('HR'))).id);
    await block({ from: minutesAgo(250), to: minutesAgo(50) });
    const page = await search(second, patient, '&_count=2');
    expect([idsIn(page), noticesIn(page), page.body.total]).toEqual([
      [pulses[0], pulses[3]],
      ['suppressed'],
      2,
    ]);
    const count = await search(second, patient, '&_count=0');
    expect([count.body.total, noticesIn(count), noticesIn(await search(first, patient))]).toEqual([
      2,
      ['suppressed'],
      [],
    ]);
  });

  test('leaves the same row whatever it hides: not known, due at once, and with its escalation', async () => {
    const rowWith = async (changes) => {
      const { first, second, patient, there, block, move } = await twoUnits(provider);
      await assess(second, patient, {}, { measuredAt: minutesAgo(30) });
      await assess(first, patient, changes);
      await block();
      await move();
      const [{ patientId, encounterId, identityNumber, place, dueAt, escalation, ...row }] = await boardOf(
        second,
        there.ward,
      );
      return [
        row,
        escalation && { ...escalation, id: 0, assessmentId: 0, openedAt: 0 },
        patientId && encounterId && identityNumber && dueAt < minutesAgo(0),
      ];
    };
    const [[well], worse, worst] = [await rowWith({}), await rowWith(medium), await rowWith(ill)];
    expect(well).toMatchObject({
      withheld: true,
      score: null,
      riskLevel: 'unknown',
      overdue: true,
      values: [],
      change: null,
    });
    expect([worse[0], worse]).toEqual([well, worst]);
    expect(worst[1]).toMatchObject({ status: 'open', withheld: true, reasons: [], acknowledgeBy: null });
  });

  test('never stops recording, and only a set that measures as much gives the risk back', async () => {
    const { first, second, patient, path, there, block, transfer } = await twoUnits(provider);
    const { escalation } = (await assess(first, patient, ill, { measuredAt: minutesAgo(5) })).body;
    await block();
    await transfer();
    const lite = await second.post(`${path}/assessments`, {
      ruleSet: 'news-lite',
      measurements: measurements(normalLite),
    });
    expect([
      lite.status,
      lite.body.warnings,
      lite.body.response.advice,
      await boardOf(second, there.ward),
    ]).toMatchObject([
      201,
      [expect.stringContaining('withheld')],
      expect.not.stringContaining('Emergency'),
      [{ score: null, riskLevel: 'unknown', overdue: true }],
    ]);
    expect(
      (await second.post(`/api/v1/escalations/${escalation.id}/close`, { outcome: 'Seen' })).body,
    ).toMatchObject({ status: 'closed', highestPoints: 0 });
    await assess(second, patient, { HR: 95 });
    expect(await boardOf(second, there.ward)).toMatchObject([
      { withheld: true, score: 1, riskLevel: 'low', change: null, overdue: false },
    ]);
  });

  test('leaves a ward the encounter of its own patient', async () => {
    const { second, stay, there, block, move } = await twoUnits(provider);
    await block();
    expect((await second.get(`/fhir/Encounter/${stay.id}`)).status).toBe(403);
    await move();
    expect(idsIn(await second.get(wardList(there.ward.id)))).toEqual([stay.id]);
  });

  test('keeps another unit from deriving from, correcting or striking out what it hides', async () => {
    const { first, second, patient, block } = await twoUnits(provider);
    const {
      id,
      observationIds: { NEWS2, ...signs },
    } = (await assess(first, patient, ill)).body;
    await block();
    const replies = [
      await post(
        second,
        chartOf(second, patient).news2(
          Object.values(signs).map((each) => ({ reference: `Observation/${each}` })),
        ),
      ),
      await post(second, invalidation(second, { resourceType: 'Observation', id: NEWS2 })),
      await second.post(`/api/v1/assessments/${id}/correct`, {
        reason: 'x',
        measurements: measurements({ HR: 70 }),
      }),
      await second.post(`/api/v1/assessments/${id}/invalidate`, { reason: 'x' }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
  });

  test('holds at once on another replica’s open stream, and for what a stream catches up on', async () => {
    const { first, second, patient, there, block, move } = await twoUnits(provider);
    await move();
    const stream = await listen(strict.url, second, there.ward);
    const before = stream.lastId;
    await assess(first, patient, { HR: 95 });
    await stream.has(1);
    await block();
    await stream.has(2);
    expect(stream.events).toMatchObject([
      { row: { score: 1 } },
      { type: 'access', row: { score: null, withheld: true } },
    ]);
    const again = await listen(strict.url, second, there.ward, before);
    await eventually(() => expect(again.events.map(({ row }) => row.score)).toEqual([null, null]));
  });

  test('does not let the SBAR read out an older, calm set as the latest', async () => {
    const { first, second, patient, block, move } = await twoUnits(provider);
    await assess(second, patient, {}, { measuredAt: minutesAgo(60) });
    const { escalation } = (await assess(first, patient, ill)).body;
    await block();
    await move();
    const { sbar } = (await second.get(`/api/v1/escalations/${escalation.id}`)).body;
    expect(sbar.situation).toMatch(/are withheld\.$/);
    expect(sbar.assessment).toBe('Sets from another care unit are withheld.');
    expect(sbar.background).toContain('Earlier scores: 0');
  });

  test('covers the unit’s words on an escalation that another unit’s set opened', async () => {
    const { first, second, patient, block, move } = await twoUnits(provider);
    const path = `/api/v1/escalations/${(await assess(second, patient, medium)).body.escalation.id}`;
    await first.post(`${path}/acknowledge`, { note: 'Secret note' });
    await block();
    await move();
    const replies = [
      await second.get(path),
      await assess(second, patient, ill),
      await second.post(`${path}/acknowledge`, { note: 'Own note' }),
    ];
    await first.post(`${path}/close`, { outcome: 'Secret outcome' });
    const closed = await second.get(path);
    expect([...replies, closed].map(({ status, text }) => [status < 300, text.includes('Secret')])).toEqual(
      Array(4).fill([true, false]),
    );
    expect(closed.body.steps.map(({ note, withheld }) => withheld ?? note)).toEqual([
      undefined,
      true,
      undefined,
      'Own note',
      true,
    ]);
    expect((await first.get(path)).text.match(/Secret \w+/g)).toHaveLength(2);
  });

  test.each([
    [{ careUnit: 'SE1-NOWHERE' }, 422],
    [{ from: '2026-02-01', to: '2026-01-01' }, 400],
    [{ from: 'yesterday' }, 400],
  ])('of %j is refused, and changes nothing', async (fields, status) => {
    const { path } = await twoUnits(provider);
    expect((await officer.post(`${path}/blocks`, { careUnit: provider.careUnit, ...fields })).status).toBe(
      status,
    );
    expect((await officer.get(`${path}/blocks`)).body.items).toEqual([]);
  });
});

test.each(['consent', 'emergency'])(
  'an opening by %s holds at once, for one clinician, for eight hours and for the blocks that there were',
  async (kind) => {
    const { first, second, patient, block, open } = await twoUnits(provider);
    const { observationIds } = (await assess(first, patient)).body;
    await block();
    const colleague = site.as({ ...second.claims, employeeHsaId: 'SE1-B2' });
    const status = async (user) => (await user.get(observation(observationIds.HR))).status;
    await open(second, 'active-choice');
    expect([await status(second), (await open(second, kind, { careUnits: ['SE1-B'] })).status]).toEqual([
      403, 422,
    ]);

    const { body } = await open(second, kind, { careUnits: [provider.careUnit.toLowerCase()] });
    expect([
      await status(second),
      await status(colleague),
      Date.parse(body.expiresAt) - Date.parse(body.openedAt),
    ]).toEqual([200, 403, 8 * 3_600_000]);
    expect((await logOf(patient, 'action=open-record&outcome=success'))[0]).toMatchObject({
      opening: kind,
      actor: 'SE1-B1',
    });
    await block();
    expect(await status(second)).toBe(403);

    await open(second, kind);
    await site.sql(`ALTER TABLE record_opening DISABLE TRIGGER append_only;
    UPDATE record_opening SET expires_at = now() WHERE patient_id = '${patient.id}'; ALTER TABLE record_opening ENABLE TRIGGER append_only`);
    expect(await status(second)).toBe(403);
  },
);

test('blocked treatment limits are said to be withheld, and another unit’s plan neither shows nor lifts them', async () => {
  const { first, second, there, patient, path, move, block } = await twoUnits(provider);
  await first.put(`${path}/monitoring-plan`, { reason: 'Decided', treatmentLimits: 'No CPR' });
  await move();
  await block();
  const order = { reason: 'Hourly', intervalMinutes: 60, treatmentLimits: '' };
  const { body: plan } = await second.put(`${path}/monitoring-plan`, order);
  const { escalation } = (await assess(second, patient, ill)).body;
  const { sbar } = (await second.get(`/api/v1/escalations/${escalation.id}`)).body;
  const [row] = await boardOf(second, there.ward);
  expect([plan, row]).toMatchObject([{ treatmentLimitsWithheld: true }, { treatmentLimitsWithheld: true }]);
  expect(sbar.background).toContain('treatment limits is withheld');
  expect(JSON.stringify([plan, row, sbar])).not.toContain('No CPR');
  expect((await first.get(`${path}/monitoring-plan`)).body.treatmentLimits).toBe('No CPR');
});

describe('active choice', () => {
  const pathsOf = ({ patient, path }, { observationIds, escalation }) => [
    `/fhir/Patient/${patient.id}`,
    observation(observationIds.HR),
    `/fhir/Observation?patient=${patient.id}&${anyDate}`,
    `${path}/assessments`,
    `${path}/escalations`,
    `${path}/monitoring-plan`,
    `/api/v1/escalations/${escalation.id}`,
  ];

  test('by default another unit may read, and the log marks it', async () => {
    const units = await twoUnits(provider);
    const { first, second, patient } = units;
    const paths = pathsOf(units, (await assess(first, patient, ill)).body);
    for (const user of [first, second])
      for (const path of paths) expect((await user.get(path)).status).toBe(200);
    const marks = async (user) =>
      (await logOf(patient, `actor=${user.claims.employeeHsaId}`))
        .filter(({ action }) => ['read', 'search'].includes(action))
        .map(({ otherUnit }) => otherUnit);
    expect([await marks(first), await marks(second)]).toEqual([
      paths.map(() => undefined),
      paths.map(() => true),
    ]);
  });

  test('when it is required, reading is 403 with the way forward until the choice is made', async () => {
    const units = await twoUnits(provider, patientOf(testNumbers[1]));
    const [second, { escalation, ...set }] = [
      strictly(units.second),
      (await assess(units.first, units.patient, ill)).body,
    ];
    const paths = pathsOf(units, { ...set, escalation });
    for (const path of paths) {
      const reply = await second.get(path);
      expect([path, reply.status, messagesOf(reply)]).toEqual([
        path,
        403,
        [expect.stringContaining(`${units.path}/access`)],
      ]);
    }
    expect(idsIn(await second.get(`/fhir/Patient?identifier=${testNumbers[1]}`))).toEqual([units.patient.id]);
    const responder = site.as({ ...units.second.claims, roles: ['clinician', 'responder'] }, strict.url);
    expect((await responder.get(paths.at(-1))).body.sbar.assessment).toContain('SBP 88');

    await units.open(second, 'active-choice');
    for (const path of paths) expect([path, (await second.get(path)).status]).toEqual([path, 200]);
  });

  test('recording needs no choice, and does not open another unit’s data', async () => {
    const { first, second, patient, path } = await twoUnits(provider);
    const earlier = (await assess(first, patient, ill)).body;
    const { status, body } = await assess(strictly(second), patient, { TEMP: 'refused' });
    expect([
      status,
      body.response.advice,
      (await strictly(second).get(`${path}/assessments`)).body,
    ]).toMatchObject([
      201,
      expect.not.stringContaining('Emergency'),
      { items: [{ id: body.id }], withheld: true },
    ]);
    expect((await strictly(second).get(observation(earlier.observationIds.HR))).status).toBe(403);
  });

  test('the ward that has the patient sees the sets that its board rests on, and no older', async () => {
    const { first, second, patient, path, there, transfer } = await twoUnits(provider);
    await assess(first, patient, {}, { measuredAt: minutesAgo(24 * 60) });
    const { id, observationIds } = (await assess(first, patient, ill)).body;
    await transfer();
    const nurse = strictly(second);
    expect([
      await boardOf(nurse, there.ward),
      (await nurse.get(`${path}/assessments`)).body,
      (await nurse.get(observation(observationIds.HR))).status,
    ]).toMatchObject([[{ score: 8, withheld: false }], { items: [{ id }], withheld: true }, 200]);
  });
});

test.each([
  ['http://terminology.hl7.org/CodeSystem/v3-ActCode', 'LOCIS'],
  ['http://hl7.se/fhir/ig/base/CodeSystem/SecurityLabel', 'sekretessmarkering'],
  ['http://hl7.se/fhir/ig/base/CodeSystem/SecurityLabel', 'skyddadFolkbokforing'],
])(
  'the label %s|%s withholds address, telecom and contacts, and hides the name from other units',
  async (system, code) => {
    const family = `Dold${code}`;
    const { first, second, patient, here } = await twoUnits(
      provider,
      patientOf(undefined, { name: [{ family }] }),
    );
    const secrets = {
      address: [{ city: 'Hemlig' }],
      telecom: [{ system: 'phone', value: '0701740605' }],
      contact: [{ name: { family: 'Hemlig' } }],
    };
    expect(
      (
        await put(integration, {
          ...patient,
          ...secrets,
          meta: { profile: [`${SD}PatientEhrIdSupportSe`], security: [{ system, code }] },
        })
      ).status,
    ).toBe(200);

    const shown = await read(first, patient);
    expect(
      [shown, await read(officer, patient)].flatMap((each) =>
        Object.keys(secrets).filter((name) => name in each),
      ),
    ).toEqual([]);
    await put(first, { ...shown, meta: { profile: shown.meta.profile } });
    expect(await read(integration, patient)).toMatchObject({ ...secrets, meta: { security: [{ code }] } });

    const byName = async (user) =>
      (await user.get(`/fhir/Patient?family=${family}&_total=accurate`)).body.total;
    expect([
      await byName(first),
      await byName(second),
      (await boardOf(first, here.ward))[0].protected,
    ]).toEqual([1, 0, true]);
    expect((await second.get(`/fhir/${ref(patient).reference}`)).status).toBe(200);
  },
);

test('a refusal that an opening gets past gives its cause and its patient as data, over REST and FHIR', async () => {
  const { first, second, patient, block } = await twoUnits(provider);
  const set = (await assess(first, patient)).body;
  await block();
  const [{ withheld }] = (await second.post(`/api/v1/assessments/${set.id}/invalidate`, { reason: 'A slip' }))
    .body.errors;
  expect(withheld).toEqual({ cause: 'block', patientId: patient.id });
  expect((await second.get(`/fhir/Observation/${set.observationIds.HR}`)).body.issue).toMatchObject([
    {
      details: { coding: [{ system: 'urn:vaka:withheld', code: 'block' }] },
      extension: [{ valueReference: { reference: `Patient/${patient.id}` } }],
    },
  ]);
});

test('a privacy officer gets the names of the provider’s own care units, and only an auditor those of its staff', async () => {
  const own = site.newProvider();
  await own.nurse.get('/api/v1/wards');
  const list = (user, what) => user.get(`/api/v1/directory/${what}`);
  expect((await list(own.officer, 'care-units')).body.items).toEqual([
    { hsaId: own.careUnit, name: own.careUnit },
  ]);
  expect((await list(own.auditor, 'staff')).body.items).toEqual([
    { hsaId: own.nurse.claims.employeeHsaId, name: 'Test Nurse' },
  ]);
  expect((await list(own.officer, 'staff')).status).toBe(403);
});
