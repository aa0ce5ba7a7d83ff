import { randomUUID } from 'node:crypto';
import {
  admission,
  anyDate,
  chartOf,
  create,
  idsIn,
  invalidation,
  patientOf,
  personnummer,
  post,
  put,
  ref,
  resourcesIn,
  testNumbers,
  transaction,
  typesIn,
  visit,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { startSite } from '../support/site.js';

const site = await startSite();
const [ours, theirs] = [site.newProvider(), site.newProvider()];
const { nurse, integration, auditor } = ours;
const { ward } = await wardOf(ours);
const [patient, neighbour] = [
  await create(nurse, patientOf(testNumbers[0])),
  await create(nurse, patientOf(testNumbers[1])),
];
const chart = chartOf(nurse, patient);
const [pulse] = [await create(nurse, chart.sign('HR', 177)), await create(nurse, chart.sign('HR', 177))];
const stay = await create(nurse, admission(nurse, patient, ward));
const appointment = await create(nurse, visit(patient));
await create(nurse, admission(nurse, neighbour, ward));

/** Every way to a patient's data. Each takes the ids to try, so that it can also be tried with ids of nothing. */
function waysFor(user, ownPatient) {
  const own = chartOf(user.claims.employeeHsaId ? user : nurse, ownPatient);
  const get = (url) => user.get(`/fhir/${url}`);
  return {
    read: (to) => get(`Observation/${to.pulse.id}`),
    'read of the patient': (to) => get(`Patient/${to.patient.id}`),
    'version read': (to) => get(`Observation/${to.pulse.id}/_history/1`),
    history: (to) => get(`Patient/${to.patient.id}/_history`),
    'search by id': (to) => get(`Patient?_id=${to.patient.id}`),
    'search by number': (to) => get(`Patient?identifier=${to.number}`),
    'search with includes': (to) =>
      get(`Observation?patient=${to.patient.id}&${anyDate}&_include=subject&_total=accurate`),
    'search by a chained number': (to) => get(`Observation?patient.identifier=${to.number}&${anyDate}`),
    'paging link': (to) =>
      get(`Observation?patient=${to.patient.id}&${anyDate}&_cursor=9999999999999_${to.pulse.id}_1`),
    'ward list': (to) => user.get(wardList(to.ward.id)),
    reference: (to) => post(user, own.sign('TEMP', 37, { subject: ref(to.patient) })),
    'reference by number': (to) =>
      post(
        user,
        own.sign('TEMP', 37, { subject: { identifier: { system: personnummer, value: to.number } } }),
      ),
    'reference in an extension': (to) =>
      post(user, own.sign('TEMP', 37, { extension: [{ url: 'urn:x', valueReference: ref(to.pulse) }] })),
    'conditional create': (to) =>
      post(user, own.sign('TEMP', 37, { subject: ref(to.patient) }), {
        'if-none-exist': `_id=${to.pulse.id}`,
      }),
    update: (to) => put(user, { ...patientOf(), id: to.patient.id }),
    'update of an encounter': (to) => put(user, { ...visit(ownPatient), id: to.stay.id }),
    invalidation: (to) => post(user, invalidation(user.claims.employeeHsaId ? user : nurse, to.pulse)),
    $invalidate: (to) =>
      user.post(`/fhir/Encounter/${to.appointment.id}/$invalidate`, {
        resourceType: 'Parameters',
        parameter: [
          { name: 'versionId', valueId: '1' },
          { name: 'reason', valueString: 'x' },
        ],
      }),
    transaction: (to) =>
      user.post('/fhir', transaction([{ request: { method: 'GET', url: `Observation/${to.pulse.id}` } }])),
    batch: (to) =>
      user.post(
        '/fhir',
        transaction([{ request: { method: 'GET', url: `Patient/${to.patient.id}` } }], 'batch'),
      ),
  };
}

const real = { patient, pulse, stay, appointment, ward };
const nothing = Object.fromEntries(
  Object.entries(real).map(([name, { resourceType }]) => [name, { resourceType, id: randomUUID() }]),
);
const outsiders = {
  'another care provider': waysFor(theirs.nurse, await create(theirs.nurse, patientOf())),
  'another patient': waysFor(site.patient(testNumbers[1]), neighbour),
};

describe.each(Object.keys(outsiders))('to %s, a record is as one that does not exist', (outsider) => {
  test.each(Object.entries(outsiders[outsider]))('by %s', async (_, reach) => {
    const answerTo = async (targets) => {
      const { status, body } = await reach(targets);
      return { status, ...body, link: undefined, timestamp: undefined };
    };
    const answer = await answerTo({ ...real, number: testNumbers[0] });
    expect(answer).toEqual(await answerTo({ ...nothing, number: testNumbers[2] }));
    expect(answer.status).not.toBe(201);
  });
});

test('a patient reads their own records with every care provider, and each is told', async () => {
  const there = await create(theirs.nurse, patientOf(testNumbers[1]));
  const user = site.patient(`${testNumbers[1].slice(0, 8)}-${testNumbers[1].slice(8)}`);
  expect(idsIn(await user.get('/fhir/Patient'))).toEqual([neighbour.id, there.id]);
  for (const [{ auditor }, { id }] of [
    [ours, neighbour],
    [theirs, there],
  ])
    expect((await auditor.get('/api/v1/audit/events?action=search')).body.items[0]).toMatchObject({
      role: 'patient',
      patients: [id],
    });
});

test('a patient sees the performer’s name and HSA-id, and nothing else about them', async () => {
  const practitioner = (await nurse.get(`/fhir/${pulse.performer[0].reference}`)).body;
  await put(integration, {
    ...practitioner,
    address: [{ city: 'Ystad' }],
    identifier: [...practitioner.identifier, { system: personnummer, value: testNumbers[4] }],
  });
  const reply = await site
    .patient(testNumbers[0])
    .get(`/fhir/Observation?patient=${patient.id}&${anyDate}&_include=performer`);
  const { resourceType, id, name, identifier } = practitioner;
  expect(resourcesIn(reply, 'include')).toEqual([{ resourceType, id, name, identifier }]);
});

test('a write shows nothing that a read would not', async () => {
  const stranger = ours.clinician({ healthCareUnitHsaId: 'SE1-2' });
  expect((await post(stranger, visit(patient), { 'if-none-exist': `location=${ward.id}` })).status).toBe(400);
  expect(await put(ours.clinician({ scope: 'user/Patient.u' }), patient)).toMatchObject({
    status: 200,
    text: '',
  });
});

describe('roles', () => {
  const users = { clinician: nurse, integration, auditor, patient: site.patient(testNumbers[0]) };
  const staff = 'clinician integration';
  const all = `${staff} patient`;
  const directory = [staff, 'integration', 'integration'];
  /** Who may read, create and update. */
  const rights = {
    Organization: directory,
    Practitioner: directory,
    PractitionerRole: directory,
    Location: directory,
    Patient: [all, staff, staff],
    Encounter: [staff, staff, staff],
    Observation: [all, 'clinician patient', ''],
    Provenance: [staff, 'clinician', ''],
    QuestionnaireResponse: directory,
    CarePlan: directory,
    Medication: directory,
    MedicationRequest: directory,
    MedicationDispense: directory,
    AuditEvent: ['auditor', '', ''],
  };

  test('this table lists every type that is served', async () => {
    const types = (await site.withToken().get('/fhir/metadata')).body.rest[0].resource.map(
      ({ type }) => type,
    );
    expect(types.sort()).toEqual([...Object.keys(rights), 'Bundle', 'OperationDefinition'].sort());
  });

  test.each(Object.entries(rights))('%s', async (type, [readers, creators, updaters]) => {
    const admitted = async (method, path, body) => {
      const replies = await Promise.all(
        Object.values(users).map((user) => user.send(method, `/fhir/${type}${path}`, body)),
      );
      return Object.keys(users)
        .filter((_, index) => ![403, 405].includes(replies[index].status))
        .join(' ');
    };
    expect([
      await admitted('GET', '/1'),
      await admitted('POST', '', {}),
      await admitted('PUT', '/1', {}),
    ]).toEqual([readers, creators, updaters]);
    expect(await admitted('GET', '')).toBe(readers);
    expect((await site.withToken().get(`/fhir/${type}/1`)).body.issue).toMatchObject([{ code: 'login' }]);
  });
});

describe('SMART scopes', () => {
  const statusesWith = async (scope) => {
    const user = ours.clinician({ scope });
    const replies = [
      await user.get(`/fhir/Observation/${pulse.id}`),
      await user.get(`/fhir/Observation?patient=${patient.id}&${anyDate}`),
      await user.get(`/fhir/Patient/${patient.id}`),
      await post(user, chart.sign('RR')),
      await user.post('/fhir', transaction([{ resource: chart.sign('RR') }])),
    ];
    return replies.map(({ status }) => (status === 403 ? '-' : '+')).join('');
  };

  test.each([
    ['openid profile', '+++++'],
    ['user/*.read', '+++--'],
    ['user/Observation.rs', '++---'],
    ['user/Observation.r user/Patient.r', '+-+--'],
    ['user/Observation.write', '---++'],
    ['user/Observation.rs?category=laboratory', '-----'],
    ['patient/*.read', '-----'],
  ])('%s allows %s', async (scope, allowed) => {
    expect(await statusesWith(scope)).toBe(allowed);
  });

  test('narrow includes too, and never widen a role', async () => {
    const user = ours.clinician({ scope: 'user/Observation.rs user/Practitioner.r' });
    expect(
      typesIn(
        await user.get(`/fhir/Observation?patient=${patient.id}&${anyDate}&_include=subject,performer`),
        'include',
      ),
    ).toEqual(['Practitioner']);
    expect((await post(ours.clinician({ scope: 'user/*.*' }), { resourceType: 'Location' })).status).toBe(
      403,
    );
  });
});

describe('the audit log', () => {
  test('lists a search under each patient that it showed', async () => {
    const requestId = (await nurse.get(wardList(ward.id))).headers.get('x-request-id');
    for (const { id } of [patient, neighbour])
      expect((await auditor.get(`/api/v1/audit/events?patient=${id}`)).body.items[0]).toMatchObject({
        action: 'search',
        requestId,
      });
  });

  test('shows a patient when, from where and why, but not who', async () => {
    await nurse.get(`/fhir/Observation/${pulse.id}`);
    const user = site.patient(testNumbers[0]);
    const { body, text } = await user.get('/api/v1/audit/my-access?limit=1');
    expect(body.items).toMatchObject([
      { action: 'read', resource: 'Observation', careUnit: ours.careUnit, purpose: 'Vård och behandling' },
    ]);
    expect(text).not.toContain(nurse.claims.employeeHsaId);
    expect(
      (await user.get(`/api/v1/audit/my-access?limit=1&cursor=${body.nextCursor}`)).body.items[0].action,
    ).toBe('search');
    expect((await site.patient(testNumbers[2]).get('/api/v1/audit/my-access')).body.items).toEqual([]);
  });

  test('is the same as AuditEvent, within the care provider', async () => {
    const { items } = (await auditor.get(`/api/v1/audit/events?patient=${patient.id}&limit=5`)).body;
    const query = `/fhir/AuditEvent?patient=Patient/${patient.id}&date=ge2020&_count=5`;
    expect(idsIn(await auditor.get(query))).toEqual(items.map(({ id }) => id));
    expect(resourcesIn(await auditor.get(`${query}&date=le2021`))).toEqual([]);
    expect((await theirs.auditor.get(`/fhir/AuditEvent/${items[0].id}`)).status).toBe(404);
  });

  test('must be written, or nothing is read or stored', async () => {
    await site.sql('ALTER TABLE audit_record ADD CONSTRAINT closed CHECK (false) NOT VALID');
    const replies = [
      await nurse.get(`/fhir/Patient/${patient.id}`),
      await post(nurse, patientOf(testNumbers[3])),
    ];
    await site.sql('ALTER TABLE audit_record DROP CONSTRAINT closed');
    expect(replies.map(({ status }) => status)).toEqual([503, 503]);
    expect(idsIn(await nurse.get(`/fhir/Patient?identifier=${testNumbers[3]}`))).toEqual([]);
  });
});
