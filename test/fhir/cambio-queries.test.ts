// Each entry under "Supported Queries" in Cambio's profile pages, spelled as there, with its mandatory parameters.
import {
  admission,
  chartOf,
  collection,
  create,
  invalidation,
  patientOf,
  personnummer,
  post,
  ref,
  resourcesIn,
  SD,
  self,
  transaction,
  typesIn,
  unitOf,
  visit,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { carePlanFor, coded, dispenseOf, prescriptionFor } from '../support/medication.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, integration } = provider;
const store = (resource) => create(integration, resource);
const patient = await store(patientOf('191212121212'));
await store(patientOf(undefined, { name: [{ family: 'Annan', given: ['Annan'] }] }));

async function expectFound(url, matches, included = []) {
  const reply = await nurse.get(`/fhir/${url}`);
  const idsOf = (resources) => resources.map(({ id }) => id).sort();
  expect([idsOf(resourcesIn(reply)), typesIn(reply, 'include')]).toEqual([idsOf(matches), included]);
}

const at = (day) => chartOf(nurse, patient, `2026-10-${day}T08:00:00+02:00`);
const set = (await nurse.post('/fhir', transaction(at(10).entries()))).body.entry.map(
  ({ resource }) => resource,
);
const [pain, mistake] = [await create(nurse, at(12).sign('PAIN')), await create(nurse, at(14).sign('HR'))];
await create(nurse, invalidation(nurse, mistake));
const october = `patient=${patient.id}&date=gt2026-10-01&date=lt2026-10-31`;

describe.each([
  ['ObservationNews2Lite', 'Observation/_search?', '_profile', 'NEWS2', set[0]],
  ['ObservationPainNrsLite', 'Observation/?search?', 'profile', 'PAIN', pain],
  ['ObservationBodyTemperatureLite', 'Observation/?search?', 'profile', 'TEMP', set[6]],
])('%s', (name, start, profileParameter, type, own) => {
  const queries = [
    [
      'patient',
      `patient.identifier=${personnummer}|19121212-1212&date=gt2026-10-01&date=lt2026-10-31`,
      [...set, pain, mistake],
    ],
    ['status', `status=entered-in-error&${october}`, [mistake]],
    ['date', `date=gt2026-10-10&date=lt2026-10-14&patient=${patient.id}`, [pain]],
    ['code', `code=${own.code.coding[0].code}&${october}`, [own]],
    ['profile', `${profileParameter}=${SD}${name}/v1&${october}`, [own]],
  ];
  test.each(queries)('by %s', (_, query, matches) => expectFound(start + query, matches));
  test.each(queries)('by %s, with an include', (_, query, matches) =>
    expectFound(`${start}${query}&_include=Observation:performer`, matches, ['Practitioner']),
  );

  test('POST', async () => {
    const chart = chartOf(nurse, await store(patientOf()));
    const sources = type === 'NEWS2' && (await Promise.all(chart.six().map((sign) => create(nurse, sign))));
    const reply = await post(nurse, {
      ...(sources ? chart.news2(sources.map(ref)) : chart.sign(type)),
      meta: { profile: [`${SD}${name}/v1`] },
    });
    expect([reply.status, reply.headers.get('location')]).toEqual([
      201,
      expect.stringContaining(reply.body.id),
    ]);
  });
});

test.each(['given=test', 'family=test', `identifier=${personnummer}|191212121212`])(
  'PatientSe by %s',
  async (query) => {
    const found = resourcesIn(await nurse.get(`/fhir/Patient/_search?${query}`));
    expect([found[0].id, found.every(({ name }) => name[0].family === 'Testsson')]).toEqual([
      patient.id,
      true,
    ]);
  },
);

test('Encounter/{id}/$invalidate', async () => {
  const { id } = await store(visit(patient));
  const parameter = [
    { name: 'versionId', valueId: '1' },
    { name: 'reason', valueString: 'Wrong patient' },
  ];
  const { body } = await nurse.post(`/fhir/Encounter/${id}/$invalidate`, {
    resourceType: 'Parameters',
    parameter,
  });
  expect(body).toMatchObject({ id, status: 'entered-in-error' });
});

test('EncounterLite', async () => {
  const { ward } = await wardOf(provider);
  const stay = await store(admission(nurse, patient, ward));
  await expectFound(wardList(ward.identifier[0].value).replace('/fhir/', ''), [stay]);
});

const role = await store({
  resourceType: 'PractitionerRole',
  practitioner: self(nurse),
  organization: unitOf(nurse),
});
const note = await store({
  resourceType: 'QuestionnaireResponse',
  status: 'completed',
  subject: ref(patient),
});
const plans = [
  await store(carePlanFor(patient, { contributor: [ref(role)], supportingInfo: [ref(note)] })),
  await store(carePlanFor(patient, { category: [coded('SPU')] })),
];

test.each([
  ['', 2, []],
  ['&category=SIP', 1, []],
  ['&category=SIP&_include=supportingInfo', 1, ['QuestionnaireResponse']],
  [
    '&category=SIP&_include=supportingInfo&_include=contributor',
    1,
    ['Organization', 'PractitionerRole', 'QuestionnaireResponse'],
  ],
  ['&category=SIP&_include=contributor', 1, ['Organization', 'PractitionerRole']],
  ['&_include=contributor', 2, ['Organization', 'PractitionerRole']],
])('CareplanCordinatedCareSe%s', (more, count, included) =>
  expectFound(
    `CarePlan/?subject=${patient.id}&_profile=${SD}CareplanCordinatedCareSe${more}`,
    plans.slice(0, count),
    included,
  ),
);

const prescriptions = [
  await store(prescriptionFor(patient, { requester: self(nurse) })),
  await store(prescriptionFor(patient, { authoredOn: '2025-01-01' })),
];
await store(prescriptionFor(patient, { category: [coded('community')] }));
const dates = '&date=gt2026-10-01&date=lt2026-10-31';

test.each([
  ['', 2, []],
  [dates, 1, []],
  [`${dates}&_include=MedicationRequest:subject`, 1, ['Patient']],
  [
    `${dates}&_include=MedicationRequest:subject&_include=MedicationRequest:requester`,
    1,
    ['Patient', 'Practitioner'],
  ],
])('MedicationRequestDoseDispensing%s', (more, count, included) =>
  expectFound(
    `MedicationRequest?subject.identifier=${personnummer}|191212121212&category=inpatient&_profile=${SD}MedicationRequestDoseDispensing${more}`,
    prescriptions.slice(0, count),
    included,
  ),
);

test('MedicationDispenseDoseDispensing', async () => {
  const { body } = await integration.post(
    '/fhir/Bundle',
    collection([{ resource: dispenseOf(prescriptions[0]) }]),
  );
  await expectFound(`MedicationDispense?prescription=${prescriptions[0].id}`, [body.entry[0].resource]);
});
