import { randomUUID } from 'node:crypto';
import { messagesOf } from '../support/client.js';
import {
  admission,
  anyDate,
  atOnce,
  chartOf,
  collection,
  create,
  expressionsOf,
  hsa,
  invalidation,
  minutesAgo,
  oxygen,
  patientOf,
  post,
  put,
  quantity,
  read,
  ref,
  resourcesIn,
  sct,
  SD,
  self,
  statusesOf,
  testNumbers,
  transaction,
  typesIn,
  unitOf,
  wardOf,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const [patient, other] = [await create(nurse, patientOf(testNumbers[0])), await create(nurse, patientOf())];
const chart = chartOf(nurse, patient);
const storeAll = (resources) => Promise.all(resources.map((resource) => create(nurse, resource)));
const send = (entries) => nurse.post('/fhir', transaction(entries));
const statusNow = async (resource) => (await read(nurse, resource)).status;

const claiming = (name) => ({ meta: { profile: [`${SD}Observation${name}Lite/v1`] } });
const pulse = claiming('HeartRate');

describe('a vital sign', () => {
  test('is known by either code, and stored with both, its category and its profile', async () => {
    const { code, category, meta } = await create(
      nurse,
      chart.sign('SPO2', 97, { code: { coding: [{ system: 'http://loinc.org', code: '59408-5' }] } }),
    );
    expect(code.coding.map((coding) => coding.code)).toEqual(['59408-5', '103228002', '2708-6']);
    expect([category[0].coding[0].code, meta.profile]).toEqual([
      'vital-signs',
      [`${SD}ObservationOxygenSaturationLite/v1`],
    ]);
  });

  test.each(
    [
      [
        chart.sign('HR', 70, { performer: [ref(other)] }),
        'Subject and Performer Patient references does not match.',
      ],
      [
        chart.sign('HR', 70, { performer: [{ type: 'Patient', identifier: other.identifier[0] }] }),
        'Subject and Performer Patient references does not match.',
      ],
      [
        chart.sign('HR', 70, { ...pulse, effectiveDateTime: '2026-10-24' }),
        'The date time: 2026-10-24 is invalid',
      ],
      [
        chart.sign('HR', 70, { ...pulse, effectiveDateTime: '2026-11-01T00:00:00.000+01:00' }),
        'The date time: 2026-11-01T00:00:00.000+01:00 is invalid',
      ],
      [
        chart.sign('HR', 70, { ...pulse, status: 'preliminary' }),
        'Server supports only FINAL status when posting Observations',
      ],
      [
        chart.news2([ref(patient)], { ...claiming('News2'), status: 'cancelled' }),
        'Server supports only final status when posting Observations',
      ],
    ].map((row) => row.toReversed()),
  )('gets Cambio’s 400: %s', async (message, resource) => {
    const reply = await post(nurse, resource);
    expect([reply.status, messagesOf(reply)]).toEqual([400, [message]]);
  });

  test.each([
    [
      'Fahrenheit',
      chart.sign('TEMP', 0, { ...claiming('BodyTemperature'), valueQuantity: quantity(40, '[degF]') }),
      'valueQuantity.code',
    ],
    ['an implausible value', chart.sign('RR', 101), 'valueQuantity.value'],
    ['a time ahead', chart.sign('RR', 16, { effectiveDateTime: minutesAgo(-10) }), 'effectiveDateTime'],
    ['an unknown code', chart.sign('RR', 16, { code: sct('1') }), 'code'],
    [
      'another sign’s profile',
      chart.sign('RR', 16, { meta: { profile: [`${SD}ObservationHeartRateLite/v1`] } }),
      'code',
    ],
    ['no systolic pressure', chart.sign('SBP', 0, { component: undefined }), 'component'],
    ['pain 11', chart.sign('PAIN', 11, claiming('PainNrs')), 'valueCodeableConcept.coding[0].code'],
    [
      'a member that is not oxygen',
      chart.sign('SPO2', 97, { contained: [oxygen({ code: sct('1') })], hasMember: [{ reference: '#o2' }] }),
      'hasMember[0]',
    ],
  ])('with %s is refused', async (_, resource, element) => {
    const reply = await post(nurse, resource);
    expect([reply.status, expressionsOf(reply)]).toEqual([422, [`Observation.${element}`]]);
  });

  test('is performed by the caller and the caller’s unit, and nobody else', async () => {
    const colleague = provider.clinician({ employeeHsaId: 'SE1-2', healthCareUnitHsaId: 'SE1-3' });
    const theirs = await create(
      colleague,
      chartOf(colleague, patient).sign('HR', 70, { performer: [self(colleague), unitOf(colleague)] }),
    );
    const role = (who, unit) =>
      create(integration, {
        resourceType: 'PractitionerRole',
        practitioner: self(who),
        organization: unitOf(unit),
      }).then(ref);
    const statusWith = async (...performer) =>
      (await post(nurse, chart.sign('HR', 70, { performer }))).status;

    for (const own of [unitOf(nurse), await role(nurse, nurse), { ...self(nurse), type: 'PractitionerRole' }])
      expect(await statusWith(own)).toBe(201);
    const strangers = [
      ...theirs.performer.map(({ reference }) => ({ reference })),
      { identifier: hsa('SE1-unknown') },
      await role(colleague, nurse),
      await role(nurse, colleague),
      ref(patient),
    ];
    for (const stranger of strangers) expect(await statusWith(stranger)).toBe(403);
  });

  test('a temperature within 15 minutes of another is stored with a warning', async () => {
    const fresh = await create(nurse, patientOf());
    const severities = [];
    for (const minutes of [60, 50, 30]) {
      const { status, body } = await post(nurse, chartOf(nurse, fresh, minutesAgo(minutes)).sign('TEMP'), {
        prefer: 'return=OperationOutcome',
      });
      severities.push([status, body.issue[0].severity]);
    }
    expect(severities).toEqual([
      [201, 'information'],
      [201, 'warning'],
      [201, 'information'],
    ]);
  });
});

describe('a NEWS2', () => {
  // 2 for the rate, 1 for the saturation, 2 for oxygen and 3 for confusion.
  const sick = () =>
    chart.six(
      { RR: 22, SPO2: 95, ACVPU: '130987000' },
      { SPO2: { contained: [oxygen()], hasMember: [{ reference: '#o2' }] } },
    );
  const ways = {
    references: async () => post(nurse, chart.news2((await storeAll(sick())).map(ref))),
    'contained vital signs': () => {
      const contained = sick().map((sign, index) => ({ ...sign, id: `v${index}`, contained: undefined }));
      return post(
        nurse,
        chart.news2(
          contained.map(({ id }) => ({ reference: `#${id}` })),
          { contained: [...contained, oxygen()] },
        ),
      );
    },
    'a transaction': async () => ({ body: (await send(chart.entries(sick()))).body.entry[0].resource }),
    'a collection': () =>
      nurse.post(
        '/fhir/Bundle',
        collection(chart.entries(sick()), { meta: { profile: [`${SD}BundleNews2/v1`] } }),
      ),
    'a subscription': () =>
      nurse.put(`/fhir/subscription/Bundle/${randomUUID()}`, collection(chart.entries(sick()))),
  };

  test.each(Object.keys(ways))('by %s is scored, stored as seven and audited', async (way) => {
    const news2 = await read(nurse, (await ways[way]()).body);
    expect([news2.valueQuantity.value, news2.contained]).toEqual([8, undefined]);
    const sources = await Promise.all(
      news2.derivedFrom.map(({ reference }) => nurse.get(`/fhir/${reference}`)),
    );
    expect(sources.map(({ body }) => body.contained?.length ?? 0)).toEqual([0, 1, 0, 0, 0, 0]);

    const [record] = (await auditor.get(`/api/v1/audit/events?action=calculate&patient=${testNumbers[0]}`))
      .body.items;
    expect(record).toMatchObject({ resource: `Observation/${news2.id}`, score: 8, riskLevel: 'high' });
    expect((await auditor.get(`/api/v1/audit/calculations/${record.calculationId}`)).body.replay).toEqual({
      score: 8,
      matches: true,
    });
  });

  test('is on scale 2 only when the saturation says so', async () => {
    const scoreWith = async (valueBoolean) => {
      const extension = [{ url: `${SD}saturation-hypercapnicRespiratoryFailure/v1`, valueBoolean }];
      return (await send(chart.entries(chart.six({ SPO2: 89 }, { SPO2: { extension } })))).body.entry[0]
        .resource.valueQuantity.value;
    };
    expect([await scoreWith(true), await scoreWith(false)]).toEqual([0, 3]);
  });

  test.each([
    [
      'another score',
      chart.entries(chart.six({ RR: 22 }), { valueQuantity: { value: 0 } }),
      /is 0, but the vital signs give 2/,
    ],
    ['five vital signs', chart.entries(chart.six().slice(1)), /RespiratoryRate exactly once, not 0/],
    ['one twice', chart.entries([...chart.six(), chart.sign('HR')]), /HeartRate exactly once, not 2/],
    ['pain among them', chart.entries([...chart.six(), chart.sign('PAIN')]), /not one of the six/],
    ['another patient’s', chart.entries(chart.six({}, { HR: { subject: ref(other) } })), /another patient/],
    [
      'an old one',
      chart.entries(chart.six({}, { HR: { effectiveDateTime: minutesAgo(40) } })),
      /more than 30 minutes/,
    ],
    [
      'a comparator',
      chart.entries(chart.six({}, { RR: { valueQuantity: { ...quantity(9, '/min'), comparator: '<' } } })),
      /comparator/,
    ],
    [
      'oxygen that nothing points to',
      [...chart.entries(), { resource: chart.sign('RR', 0, oxygen({ valueQuantity: undefined })) }],
      /scored as on air/,
    ],
    [
      'two performers',
      chart.entries(chart.six(), { ...claiming('News2'), performer: [self(nurse), unitOf(nurse)] }),
      /performer may occur at most once/,
    ],
  ])('with %s is refused', async (_, entries, message) => {
    const reply = await send(entries);
    expect([reply.status, messagesOf(reply)]).toEqual([422, [expect.stringMatching(message)]]);
  });

  test('that is refused for its score is audited as a calculation', async () => {
    await send(chart.entries(chart.six({ RR: 22 }), { valueQuantity: { value: 0 } }));
    expect((await auditor.get(`/api/v1/audit/events?patient=${patient.id}`)).body.items[0]).toMatchObject({
      action: 'calculate',
      outcome: 'invalid',
      score: 2,
    });
  });

  test('under an external id is stored once, and replaced only by a newer bundle', async () => {
    const version = (lastUpdated, RR, of = chart) =>
      nurse.put(
        '/fhir/subscription/Bundle/amb-1',
        collection(of.entries(of.six({ RR })), { meta: { lastUpdated } }),
      );
    const twins = await atOnce(3, () => version('2026-10-24T10:00:00Z', 16));
    const first = twins[0].body;
    expect([statusesOf(twins), new Set(twins.map(({ headers }) => headers.get('content-location')))]).toEqual(
      [[200, 200, 201], new Set([`${site.server.url}/fhir/Observation/${first.id}`])],
    );
    expect(await version('2026-10-24T11:00:00+02:00', 30)).toMatchObject({ status: 200, body: first });
    for (const time of ['2026-10-24T10:00:00Z', '2026-10-25T10:00:00Z'])
      expect((await version(time, 16, chartOf(nurse, other))).status).toBe(409);

    expect(await version('2026-10-24T10:00:01Z', 30)).toMatchObject({
      status: 201,
      body: { valueQuantity: { value: 3 } },
    });
    const oldRate = (await nurse.get(`/fhir/${first.derivedFrom[0].reference}`)).body;
    expect([await statusNow(first), oldRate.status]).toEqual(['entered-in-error', 'entered-in-error']);
  });
});

describe('invalidating', () => {
  test('a vital sign takes every NEWS2 on it along, once, and nothing else', async () => {
    const signs = await storeAll(chart.six());
    const scores = await storeAll([chart.news2(signs.map(ref)), chart.news2(signs.map(ref))]);
    expect(statusesOf(await atOnce(2, () => post(nurse, invalidation(nurse, signs[0]))))).toEqual([201, 422]);
    expect(await Promise.all([signs[0], ...scores, signs[1]].map(statusNow))).toEqual([
      ...Array(3).fill('entered-in-error'),
      'final',
    ]);
    expect(messagesOf(await post(nurse, chart.news2(signs.map(ref))))).toEqual([
      expect.stringMatching(/entered-in-error, not final/),
    ]);
  });

  test('in a race with a NEWS2 leaves no standing score on a struck value', async () => {
    await atOnce(8, async () => {
      const signs = await storeAll(chart.six());
      const [score] = await Promise.all([
        post(nurse, chart.news2(signs.map(ref))),
        post(nurse, invalidation(nurse, signs[0])),
      ]);
      expect([422, 'entered-in-error']).toContain(
        score.status === 201 ? await statusNow(score.body) : score.status,
      );
    });
  });

  test('needs the activity and a reason in words', async () => {
    const fields = { activity: undefined, reason: [{ coding: [{ code: 'EIE' }] }] };
    const reply = await post(nurse, invalidation(nurse, await create(nurse, chart.sign('HR')), fields));
    expect(expressionsOf(reply)).toEqual(['Provenance.activity', 'Provenance.reason']);
  });
});

test('a patient reports temperature and pain to a unit that is caring for them, never into a NEWS2', async () => {
  const user = site.patient(testNumbers[0]);
  const report = (type, performer = [ref(patient), unitOf(nurse)]) =>
    post(user, chart.sign(type, undefined, { performer }));
  expect((await report('TEMP')).status).toBe(403);

  const encounter = await create(nurse, admission(nurse, patient, (await wardOf(provider)).bed));
  const replies = [
    await report('TEMP', [unitOf(nurse)]),
    await report('PAIN'),
    await report('HR'),
    await report('PAIN', [ref(patient)]),
    await report('PAIN', [self(nurse)]),
  ];
  expect(replies.map(({ status }) => status)).toEqual([201, 201, 403, 422, 403]);

  await create(site.newProvider().nurse, patientOf(testNumbers[0]));
  const byNumber = chart.sign('PAIN', 2, {
    subject: { identifier: patient.identifier[0] },
    performer: [unitOf(nurse)],
  });
  expect((await post(user, byNumber)).body.subject).toMatchObject(ref(patient));

  const signs = [...(await storeAll(chart.six().slice(0, 5))), replies[0].body];
  expect(messagesOf(await post(nurse, chart.news2(signs.map(ref))))).toEqual([
    expect.stringMatching(/patient’s own report/),
  ]);
  await put(nurse, { ...encounter, status: 'finished' });
  expect((await report('TEMP')).status).toBe(403);
});

test.each([
  ['Observation:performer', ['PractitionerRole']],
  ['Observation:performer.organization', ['Organization', 'PractitionerRole']],
  ['performer:Practitioner', ['Practitioner', 'PractitionerRole']],
  ['Observation.derivedFrom', Array(6).fill('Observation')],
  ['derived-from,subject', [...Array(6).fill('Observation'), 'Patient']],
])('_include=%s', async (include, types) => {
  const fresh = await create(nurse, patientOf());
  const role = await create(integration, {
    resourceType: 'PractitionerRole',
    practitioner: self(nurse),
    organization: unitOf(nurse),
  });
  await send(chartOf(nurse, fresh).entries(undefined, { performer: [ref(role)] }));
  const reply = await nurse.get(
    `/fhir/Observation?subject=${fresh.id}&${anyDate}&profile=${SD}ObservationNews2Lite/v1|1.1.0&_include=${include}`,
  );
  expect([resourcesIn(reply).length, typesIn(reply, 'include')]).toEqual([1, types]);
});
