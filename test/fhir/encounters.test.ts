import { messagesOf } from '../support/client.js';
import {
  admission,
  atOnce,
  create,
  expressionsOf,
  idsIn,
  patientOf,
  place,
  post,
  put,
  read,
  ref,
  SD,
  statusesOf,
  typesIn,
  visit,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const newPatient = () => create(nurse, patientOf());
const listed = async (location) => idsIn(await nurse.get(wardList(location.id)));

test('the ward list follows a patient through admission, leave, a move and discharge', async () => {
  const [here, there, patient] = [await wardOf(provider), await wardOf(provider), await newPatient()];
  const stay = await create(nurse, admission(nurse, patient, here.bed));
  expect([await listed(here.ward), await listed(here.room), await listed(there.ward)]).toEqual([
    [stay.id],
    [stay.id],
    [],
  ]);

  await put(nurse, { ...stay, status: 'onleave' });
  expect([
    await listed(here.ward),
    idsIn(await nurse.get(wardList(here.ward.id).replace(',onleave', ''))),
  ]).toEqual([[stay.id], []]);
  await put(nurse, stay);
  const { body: moved } = await put(integration, {
    ...stay,
    location: [place(here.bed, 'completed'), place(there.bed)],
  });
  expect([await listed(here.ward), await listed(there.ward)]).toEqual([[], [stay.id]]);
  await put(nurse, { ...moved, status: 'finished' });
  expect([await listed(there.ward), idsIn(await nurse.get(`/fhir/Encounter?subject=${patient.id}`))]).toEqual(
    [[], [stay.id]],
  );

  const { items } = (await auditor.get(`/api/v1/audit/events?patient=${patient.id}&action=update`)).body;
  expect(items.map(({ detail }) => detail)).toEqual(['Discharged', 'Moved', 'Back from leave', 'On leave']);
  expect((await post(nurse, admission(nurse, patient, here.bed))).status).toBe(201);
});

test('two admissions at once leave one', async () => {
  const [{ ward }, patient] = [await wardOf(provider), await newPatient()];
  expect(statusesOf(await atOnce(4, () => post(nurse, admission(nurse, patient, ward))))).toEqual([
    201, 409, 409, 409,
  ]);
  expect((await post(nurse, visit(patient, { status: 'in-progress' }))).status).toBe(201);
});

test('an encounter cannot be handed to another patient, or stay open with no place', async () => {
  const { ward } = await wardOf(provider);
  const stay = await create(nurse, admission(nurse, await newPatient(), ward));
  expect(expressionsOf(await put(nurse, { ...stay, subject: ref(await newPatient()) }))).toEqual([
    'Encounter.subject',
  ]);
  expect(expressionsOf(await put(nurse, { ...stay, location: [place(ward, 'completed')] }))).toEqual([
    'Encounter.location',
  ]);
});

test('paging by date keeps its rows in place while their dates change', async () => {
  const patient = await newPatient();
  const visits = [];
  for (const start of ['2026-01', '2026-02', '2026-03'])
    visits.push(await create(nurse, visit(patient, { period: { start } })));
  const first = await nurse.get(`/fhir/Encounter?subject=${patient.id}&_sort=date&_count=1`);
  await put(nurse, { ...visits[0], period: { start: '2026-09' } });
  await put(nurse, { ...visits[2], period: { start: '2025-09' } });
  const rest = await nurse.get(first.body.link[1].url.replace('_count=1', '_count=9'));
  expect([...idsIn(first), ...idsIn(rest)]).toEqual(visits.map(({ id }) => id));
});

describe('the ward list', () => {
  let ward, bed;
  beforeAll(async () => {
    ({ ward, bed } = await wardOf(provider));
    await atOnce(2, async () => create(nurse, admission(nurse, await newPatient(), bed)));
  });

  test('is found by identifier, and includes each resource once', async () => {
    const [{ system, value }] = ward.identifier;
    const reply = await nurse.get(
      wardList(
        `${system}|${value}`,
        '&_include=Encounter:subject&_include=Encounter:location&_include=Encounter.serviceProvider',
      ),
    );
    expect([idsIn(reply).length, typesIn(reply, 'include')]).toEqual([
      2,
      ['Location', 'Organization', 'Patient', 'Patient'],
    ]);
  });

  test.each([
    [/&status=[^&]*/, '', 'Status is mandatory: Supported status are ( In Progress, On Leave )'],
    ['onleave', 'finished', 'Status is mandatory: Supported status are ( In Progress, On Leave )'],
    ['&class=IMP', '', 'Class is mandatory: Supported classes are (IMP)'],
    ['IMP', 'AMB', 'Class is mandatory: Supported classes are (IMP)'],
    [/location=[^&]*&/, '', 'location is mandatory'],
    [/&_profile.*/, '', '_profile is mandatory'],
    [
      /&_profile.*/,
      '&_profile=EncounterLite',
      '_profile must be https://fhir.cambio.se/StructureDefinition/EncounterLite/v1',
    ],
  ])('with %s as %j is refused', async (part, replacement, message) => {
    const reply = await nurse.get(wardList(ward.id).replace(part, replacement));
    expect([reply.status, messagesOf(reply)]).toEqual([400, [`Invalid search parameter:${message}`]]);
  });

  test('is closed to another care unit, also by way of a bed', async () => {
    const stranger = provider.clinician({ healthCareUnitHsaId: 'SE1-2' });
    for (const { id } of [ward, bed]) {
      const reply = await stranger.get(wardList(id));
      expect([reply.status, messagesOf(reply)]).toEqual([
        403,
        ['Restricted access for the user to view the encounter information'],
      ]);
    }
    expect(idsIn(await integration.get(wardList(ward.id)))).toHaveLength(2);
  });
});

describe('$invalidate', () => {
  const invalidate = ({ id }, versionId, reason = 'Wrong patient') =>
    nurse.post(`/fhir/Encounter/${id}/$invalidate`, {
      resourceType: 'Parameters',
      parameter: [
        { name: 'versionId', valueId: versionId },
        ...(reason ? [{ name: 'reason', valueString: reason }] : []),
      ],
    });

  test('strikes out an outpatient encounter at its current version, once', async () => {
    const patient = await newPatient();
    const booked = await create(
      nurse,
      visit(patient, { meta: { profile: [`${SD}EncounterOutpatientWriteSe`] } }),
    );
    const replies = [
      await invalidate(booked, '1', ''),
      await invalidate(booked, '2'),
      await invalidate(booked, '1'),
      await invalidate(booked, '2'),
      await put(nurse, booked),
    ];
    expect(replies.map(({ status }) => status)).toEqual([400, 409, 200, 422, 422]);
    expect((await read(nurse, booked)).status).toBe('entered-in-error');
    expect(
      idsIn(await nurse.get(`/fhir/Encounter?patient=${patient.id}&_profile=${SD}EncounterOutpatientReadSe`)),
    ).toEqual([booked.id]);
    expect(
      (await auditor.get('/api/v1/audit/events?action=invalidate&outcome=success')).body.items,
    ).toMatchObject([{ detail: 'Wrong patient', patients: [patient.id] }]);
  });

  test('refuses an inpatient encounter', async () => {
    const stay = await create(nurse, admission(nurse, await newPatient(), (await wardOf(provider)).ward));
    expect((await invalidate(stay, '1')).status).toBe(422);
  });

  test('has a public definition, which the capability statement points to', async () => {
    const anyone = site.withToken();
    const { operation } = (await anyone.get('/fhir/metadata')).body.rest[0].resource.find(
      ({ type }) => type === 'Encounter',
    );
    const { body } = await anyone.get(
      `/fhir/OperationDefinition?url=${operation.find(({ name }) => name === 'invalidate').definition}`,
    );
    expect((await anyone.get(body.entry[0].fullUrl)).body.parameter.map(({ name }) => name)).toEqual([
      'versionId',
      'reason',
    ]);
  });
});
