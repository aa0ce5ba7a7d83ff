import { messagesOf } from '../support/client.js';
import {
  atOnce,
  collection,
  create,
  expressionsOf,
  idsIn,
  patientOf,
  post,
  put,
  ref,
  resourcesIn,
  SD,
  self,
  typesIn,
  unitOf,
  visit,
  wardOf,
} from '../support/fhir.js';
import {
  carePlanFor,
  coded,
  dispenseOf,
  ontarioDispense,
  ontarioMedication,
  ontarioRequestFor,
  prescriptionFor,
} from '../support/medication.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, integration: machine } = provider;
const newPatient = () => create(nurse, patientOf());
const newPrescription = async () => create(machine, prescriptionFor(await newPatient()));
const dispense = (...resources) =>
  machine.post(
    '/fhir/Bundle',
    collection(
      resources.map((resource) => ({ resource })),
      { meta: { profile: [`${SD}BundleDoseDispensing`] } },
    ),
  );
const dispensed = async ({ id }) =>
  resourcesIn(await machine.get(`/fhir/MedicationDispense?prescription=${id}`)).map(({ status }) => status);

describe('a dispensing machine', () => {
  test('gets active prescriptions only, labelled or not', async () => {
    const patient = await newPatient();
    const stored = [];
    for (const fields of [
      {},
      { meta: undefined },
      { status: 'stopped' },
      { meta: undefined, intent: 'proposal' },
    ])
      stored.push((await create(machine, prescriptionFor(patient, fields))).id);
    const query = `/fhir/MedicationRequest?subject=${patient.id}`;
    expect(idsIn(await machine.get(`${query}&_profile=${SD}MedicationRequestDoseDispensing`))).toEqual(
      stored.slice(0, 2),
    );
    expect([idsIn(await machine.get(query)), (await machine.get('/fhir/MedicationRequest')).status]).toEqual([
      stored,
      400,
    ]);
  });

  test('resends without a duplicate, cancels one, and a late resend does not undo that', async () => {
    const prescription = await newPrescription();
    const [first, second] = [dispenseOf(prescription), dispenseOf(prescription)];
    const replies = await atOnce(3, (index) =>
      index % 2 ? dispense(first, second) : dispense(first, second, first),
    );
    expect([replies.map(({ status }) => status).sort(), await dispensed(prescription)]).toEqual([
      [200, 200, 201],
      ['completed', 'completed'],
    ]);

    expect((await post(machine, { ...first, status: 'Cancel' })).status).toBe(200);
    const { body } = await dispense(first);
    expect([await dispensed(prescription), body.entry[0].response.outcome.issue[0].severity]).toEqual([
      ['cancelled', 'completed'],
      'warning',
    ]);
    const byIdentifier = `/fhir/MedicationDispense?identifier=${first.identifier[0].value}`;
    const late = await machine.put(byIdentifier, first);
    expect([late.status, await dispensed(prescription)]).toEqual([409, ['cancelled', 'completed']]);
  });

  test('stores nothing of a bundle with another patient’s prescription or identifier', async () => {
    const [own, others] = [await newPrescription(), await newPrescription()];
    const reply = await dispense(dispenseOf(own), dispenseOf(others, { subject: own.subject }));
    expect([reply.status, expressionsOf(reply)]).toEqual([
      422,
      ['Bundle.entry[1].resource.authorizingPrescription[0]'],
    ]);

    const { identifier } = await create(machine, dispenseOf(others));
    expect((await dispense(dispenseOf(own), dispenseOf(own, { identifier, status: 'Cancel' }))).status).toBe(
      409,
    );
    expect([await dispensed(own), await dispensed(others)]).toEqual([[], ['completed']]);
  });

  test('may bring its Medication along again, share a bag’s identifier, and cancel under a condition', async () => {
    const prescription = await newPrescription();
    const drug = {
      resourceType: 'Medication',
      identifier: [{ system: 'urn:example:drugs', value: 'a|b' }],
      code: coded('B01'),
    };
    const doses = ['1', '2'].map((value) =>
      dispenseOf(prescription, {
        identifier: [
          { system: 'urn:example:dose', value },
          { system: 'urn:example:bag', value: '1' },
        ],
        medicationCodeableConcept: undefined,
        medicationReference: { identifier: drug.identifier[0] },
      }),
    );
    expect([(await dispense(drug, ...doses)).status, (await dispense(drug, ...doses)).status]).toEqual([
      201, 200,
    ]);
    expect([
      idsIn(await machine.get('/fhir/Medication?code=B01')).length,
      idsIn(await machine.get('/fhir/MedicationDispense?code=B01')).length,
    ]).toEqual([1, 2]);

    const cancel = { ...doses[0], status: 'Cancel', note: [{ text: 'Dropped' }] };
    expect(
      (await post(machine, cancel, { 'if-none-exist': 'identifier=urn:example:dose|1' })).body,
    ).toMatchObject({ status: 'cancelled', note: cancel.note });
    const third = dispenseOf(prescription);
    await dispense(third, { ...third, status: 'Cancel' });
    expect(await dispensed(prescription)).toEqual(['cancelled', 'completed', 'cancelled']);
  });

  test('finds a dispense by subject, code and medication, with its includes', async () => {
    const patient = await newPatient();
    const prescription = await create(machine, prescriptionFor(patient));
    const medication = await create(machine, { resourceType: 'Medication' });
    const context = {
      context: ref(await create(nurse, visit(patient))),
      location: ref((await wardOf(provider)).ward),
      performer: [{ actor: self(nurse) }],
    };
    const byCode = await create(
      machine,
      dispenseOf(prescription, { subject: undefined, medicationCodeableConcept: coded('A10') }),
    );
    const byReference = await create(
      machine,
      dispenseOf(prescription, {
        ...context,
        medicationCodeableConcept: undefined,
        medicationReference: ref(medication),
      }),
    );

    const search = (query) => nurse.get(`/fhir/MedicationDispense?${query}`);
    expect([idsIn(await search(`subject=${patient.id}`)), idsIn(await search('code=A10'))]).toEqual([
      [byCode.id, byReference.id],
      [byCode.id],
    ]);
    const reply = await search(
      `medication=Medication/${medication.id}&_include=encounter,location,subject,performer`,
    );
    expect(typesIn(reply, 'include')).toEqual(['Encounter', 'Location', 'Patient', 'Practitioner']);
  });
});

describe('Medication', () => {
  const r6 = 'application/fhir+json; fhirVersion=6.0';
  let sent, stored, part, maker;
  beforeAll(async () => {
    part = await create(machine, { resourceType: 'Medication', status: 'active' });
    [maker] = resourcesIn(await nurse.get(`/fhir/Organization?identifier=${unitOf(nurse).identifier.value}`));
    sent = {
      resourceType: 'Medication',
      identifier: [{ system: 'urn:example:products', value: 'p-1' }],
      code: coded('J01'),
      status: 'inactive',
      marketingAuthorizationHolder: ref(maker),
      doseForm: coded('TAB'),
      packageSize: { numberOfItems: { value: 20 } },
      ingredient: [
        { item: { concept: coded('salt'), reference: ref(part) }, strengthQuantity: { value: 5 } },
        { item: { reference: { reference: 'Substance/water' } } },
      ],
      instance: { identifier: [{ value: 'sn-9' }], lotNumber: 'L 42', expirationDate: '2027-03' },
    };
    stored = (await post(machine, sent, { 'content-type': r6 })).body;
  });

  test('in the coming release’s shape reads back whole, and as R4 for those who ask for nothing', async () => {
    const path = `/fhir/Medication/${stored.id}`;
    const { body, headers } = await nurse.get(path, { accept: r6 });
    expect([body, headers.get('content-type')]).toEqual([
      { ...sent, id: stored.id, meta: stored.meta },
      expect.stringContaining('fhirVersion=6.0'),
    ]);

    const { body: plain } = await nurse.get(path);
    expect(plain).toMatchObject({
      form: sent.doseForm,
      manufacturer: ref(maker),
      batch: { lotNumber: 'L 42' },
    });
    expect((await put(machine, plain, { accept: r6 })).body).toMatchObject(sent);
  });

  test.each([
    ['code', () => 'urn:example:codes|J01'],
    ['expiration-date', () => 'lt2027-04'],
    ['form', () => 'TAB'],
    ['identifier', () => 'p-1'],
    ['ingredient', () => part.id],
    ['ingredient', () => 'Substance/water'],
    ['ingredient-code', () => 'salt'],
    ['lot-number', () => 'L 42'],
    ['marketingauthorizationholder', () => ref(maker).reference],
    ['serial-number', () => 'sn-9'],
    ['status', () => 'inactive'],
  ])('is found by %s', async (name, value) => {
    expect(idsIn(await nurse.get(`/fhir/Medication?${name}=${value()}`))).toEqual([stored.id]);
  });

  test('is held to the release that it says it is in', async () => {
    const empty = {
      resourceType: 'Medication',
      packageSize: { extension: [{ url: 'urn:x', valueString: 'x' }] },
    };
    expect(messagesOf(await post(machine, empty, { 'content-type': r6 }))).toEqual([
      expect.stringContaining('med-1'),
    ]);
    expect(
      expressionsOf(await post(machine, { resourceType: 'Medication', doseForm: coded('TAB') })),
    ).toEqual(['Medication.doseForm']);
    expect((await post(machine, patientOf(), { 'content-type': r6 })).status).toBe(415);
  });
});

test('Ontario’s profiles are stored, and $validate says which bindings it did not check', async () => {
  for (const resource of [
    ontarioMedication,
    ontarioDispense,
    ontarioDispense,
    ontarioRequestFor(await newPatient()),
  ]) {
    expect((await post(machine, resource)).status).toBe(201);
    const reply = await machine.post(`/fhir/${resource.resourceType}/$validate`, resource);
    expect(messagesOf(reply)).toEqual(
      expect.arrayContaining(['The resource is valid.', expect.stringMatching(/infoway.* was not checked/)]),
    );
  }
});

test('a care plan search gives active and completed plans, by category and date, and no other patient’s note', async () => {
  const patient = await newPatient();
  const ids = [];
  for (const fields of [
    {},
    { status: 'completed', category: [coded('SPU')], created: '2025-01-01' },
    { status: 'draft' },
  ])
    ids.push((await create(machine, carePlanFor(patient, fields))).id);
  const search = (more = '') =>
    nurse.get(`/fhir/CarePlan?subject=${patient.id}&_profile=${SD}CareplanCordinatedCareSe${more}`);
  expect([
    idsIn(await search()),
    idsIn(await search('&category=SPU')),
    idsIn(await search('&date=ge2026')),
  ]).toEqual([ids.slice(0, 2), [ids[1]], [ids[0]]]);
  expect([
    (await search('&category=VP')).status,
    (await nurse.get(`/fhir/CarePlan?subject=${patient.id}`)).status,
  ]).toEqual([400, 400]);

  const note = await create(machine, {
    resourceType: 'QuestionnaireResponse',
    status: 'completed',
    subject: ref(await newPatient()),
  });
  expect(expressionsOf(await post(machine, carePlanFor(patient, { supportingInfo: [ref(note)] })))).toEqual([
    'CarePlan.supportingInfo[0]',
  ]);
});
