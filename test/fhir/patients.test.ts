import { messagesOf } from '../support/client.js';
import {
  atOnce,
  create,
  expressionsOf,
  hsa,
  idsIn,
  patientOf,
  personnummer,
  post,
  put,
  read,
  ref,
  resourcesIn,
  sct,
  SD,
  statusesOf,
  testNumbers,
  wardOf,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, integration } = provider;

describe('identity', () => {
  test('every spelling of a number names one person', async () => {
    const { id } = await create(nurse, patientOf('19121212-1212'));
    const national = 'http://electronichealth.se/identifier/personnummer';
    for (const token of [`${personnummer}|191212121212`, `${national}|121212+1212`, '19121212-1212'])
      expect(idsIn(await nurse.get(`/fhir/Patient/_search?identifier=${token}`))).toEqual([id]);
    expect(idsIn(await nurse.get('/fhir/Patient?identifier=121212-1212'))).toEqual([]);

    const twin = patientOf(undefined, { identifier: [{ system: national, value: '121212+1212' }] });
    expect((await post(nurse, twin)).status).toBe(409);
    expect((await post(site.newProvider().nurse, twin)).status).toBe(201);
  });

  test('a wrong check digit is refused by name', async () => {
    const reply = await post(nurse, patientOf('191212121213'));
    expect([reply.status, expressionsOf(reply)]).toEqual([422, ['Patient.identifier[0].value']]);
    expect(messagesOf(reply)[0]).toMatch(/^Profile validation failure: .*wrong check digit/);
  });

  test('the same patient sent at once is stored once', async () => {
    expect(statusesOf(await atOnce(5, () => post(nurse, patientOf(testNumbers[0]))))).toEqual([
      201, 409, 409, 409, 409,
    ]);
  });

  test('a conditional create sent at once gives all the same patient', async () => {
    const condition = (index) => ({
      'if-none-exist': `identifier=${index % 2 ? `${personnummer}|` : ''}${testNumbers[1]}`,
    });
    const replies = await atOnce(4, (index) => post(nurse, patientOf(testNumbers[1]), condition(index)));
    expect([statusesOf(replies), new Set(replies.map(({ body }) => body.id)).size]).toEqual([
      [200, 200, 200, 201],
      1,
    ]);
  });

  test('an update cannot take another’s number, and frees its own', async () => {
    const patient = await create(nurse, patientOf(testNumbers[2]));
    expect((await put(nurse, { ...patient, ...patientOf(testNumbers[0]) })).status).toBe(409);
    expect((await put(nurse, { ...patient, ...patientOf(testNumbers[3]) })).status).toBe(200);
    expect((await post(nurse, patientOf(testNumbers[2]))).status).toBe(201);
  });

  test('an ehr_id needs no name, and may not pose as a Swedish number', async () => {
    const type = {
      coding: [
        { system: 'urn:openehr:class', code: 'EHR' },
        { system: 'urn:openehr:class:EHR:system_id', code: 'cdr' },
      ],
    };
    const under = (system, value) => ({
      resourceType: 'Patient',
      meta: { profile: [`${SD}PatientEhrIdSupportSe|1.0.1`] },
      identifier: [{ type, system, value }],
    });
    expect((await post(nurse, under('urn:example:ehr', 'a1'))).status).toBe(201);
    expect(messagesOf(await post(nurse, under(personnummer, testNumbers[4])))).toEqual([
      expect.stringContaining('ehrId-invariant'),
    ]);
  });
});

describe('search', () => {
  test('names match by prefix in any case and Unicode form, with å kept apart from a', async () => {
    const { id } = await create(
      nurse,
      patientOf(undefined, { name: [{ family: 'Åberg'.normalize('NFD'), given: ['Eva', 'Märta'] }] }),
    );
    const found = async (query) => idsIn(await nurse.get(`/fhir/Patient?${query}`));
    expect([await found('family=åB'), await found('given=MÄR&family=Å'), await found('family=x,Åb')]).toEqual(
      [[id], [id], [id]],
    );
    expect([await found('family=Aberg'), await found('family=berg'), await found('family=%25')]).toEqual([
      [],
      [],
      [],
    ]);
  });

  test.each([
    ['family=a&identifier=1', 'Combination of parameters [name & identifier] are not supported'],
    ['birthdate=1912', 'Invalid/Unsupported Search parameters'],
    ['', 'Invalid/Unsupported Search parameters'],
  ])('%j is refused', async (query, message) => {
    const reply = await nurse.get(`/fhir/Patient?${query}`);
    expect([reply.status, messagesOf(reply)[0]]).toEqual([400, message]);
  });
});

describe('the population register’s elements', () => {
  const hl7 = 'http://hl7.org/fhir/StructureDefinition/';
  const text = (url) => ({ extension: [{ url, valueString: 'x' }] });
  const registered = {
    extension: [
      ...[
        'PatientPopulationRegistrationCounty',
        'PatientPopulationRegistrationMunicipality',
        'PpatientPpopulationRegistrationParish',
      ].map((name) => ({ url: SD + name, valueCoding: { code: '05' } })),
      { url: `${SD}PatientReferMeAs`, valueString: 'hen' },
      { url: `${hl7}patient-genderIdentity`, valueCodeableConcept: { text: 'other' } },
    ],
    name: [
      {
        ...text(`${SD}HumanNameMiddleName`),
        family: 'Prov',
        given: ['Ada', 'Eva'],
        _given: [null, { extension: [{ url: `${hl7}iso21090-EN-qualifier`, valueCode: 'CL' }] }],
      },
    ],
    address: [
      {
        line: ['c/o Prov', 'Testgatan\u00a01'],
        _line: [text(`${hl7}iso21090-ADXP-careOf`), text(`${hl7}iso21090-ADXP-streetAddressLine`)],
      },
    ],
    telecom: [{ system: 'phone', value: '070-1740605' }],
    deceasedBoolean: false,
  };
  const security = [{ system: 'http://terminology.hl7.org/CodeSystem/v3-ActCode', code: 'LOCIS' }];

  test('round-trip, with all nine extensions', async () => {
    const sent = patientOf(undefined, registered);
    expect(await read(nurse, await create(integration, sent))).toEqual({
      ...sent,
      id: expect.any(String),
      meta: expect.anything(),
    });
  });

  test('cannot be changed by a clinician, and are kept when left out', async () => {
    const patient = await create(integration, patientOf(undefined, registered));
    const changed = await put(nurse, { ...patient, deceasedBoolean: true, address: [{ city: 'Ystad' }] });
    expect([changed.status, expressionsOf(changed)]).toEqual([
      422,
      ['Patient.address', 'Patient.deceasedBoolean'],
    ]);
    const { body } = await put(nurse, {
      ...patient,
      gender: 'other',
      address: undefined,
      deceasedBoolean: undefined,
    });
    expect(body).toMatchObject({ ...registered, gender: 'other' });
    expect((await post(nurse, patientOf(undefined, registered))).status).toBe(422);
  });

  test('of a protected identity are withheld from clinicians by every way', async () => {
    const open = await create(integration, patientOf(testNumbers[5], registered));
    const { body: patient } = await put(integration, { ...open, meta: { security } });
    const path = `/fhir/Patient/${patient.id}`;
    const replies = [
      ...(await Promise.all(
        [path, `${path}/_history`, `${path}/_history/1`, `/fhir/Patient?identifier=${testNumbers[5]}`].map(
          (each) => nurse.get(each),
        ),
      )),
      await post(nurse, patientOf(testNumbers[5]), { 'if-none-exist': `identifier=${testNumbers[5]}` }),
      await put(nurse, { ...patientOf(testNumbers[5]), id: patient.id }),
      await nurse.get(path),
    ];
    expect(replies.map(({ status, text }) => [status, /Testgatan|070-/.test(text)])).toEqual(
      replies.map(() => [200, false]),
    );
    expect((await put(nurse, patient)).status).toBe(422);
    expect(await read(integration, patient)).toMatchObject({
      address: registered.address,
      meta: { security },
    });
  });
});

describe('the directory', () => {
  const unit = (value, name) => ({
    resourceType: 'Organization',
    identifier: [{ system: 'urn:oid:1.2.752.29.4.19', value }],
    type: [sct('43741000')],
    name,
  });

  test('gets a clinician, their unit and their provider from the token, once', async () => {
    const fresh = site.newProvider();
    await atOnce(4, (index) => fresh.clinician({ employeeHsaId: `SE1-${index}` }).get('/fhir/Practitioner'));
    const [careProvider, careUnit, ...others] = resourcesIn(
      await fresh.integration.get('/fhir/Organization'),
    );
    expect(others).toEqual([]);
    expect(careUnit.extension[0].extension).toEqual([
      { url: 'hsaCareUnit', valueReference: { ...ref(careUnit), identifier: hsa(fresh.careUnit) } },
      { url: 'hsaCareProvider', valueReference: { ...ref(careProvider), identifier: hsa(fresh.id) } },
    ]);
    expect(idsIn(await fresh.integration.get('/fhir/Practitioner?name=nurse'))).toHaveLength(4);
  });

  test('takes over what a token gave, under either HSA system, and then holds it', async () => {
    const [placeholder] = idsIn(await nurse.get(`/fhir/Organization?identifier=${provider.careUnit}`));
    const { status, body } = await post(integration, unit(provider.careUnit, 'Medicinkliniken'));
    expect([status, body.id, body.name, body.extension.length]).toEqual([
      201,
      placeholder,
      'Medicinkliniken',
      1,
    ]);
    expect((await post(integration, unit(provider.careUnit, 'Again'))).status).toBe(409);
    expect(idsIn(await nurse.get('/fhir/Organization?name=medicin'))).toEqual([placeholder]);
  });

  test('takes back an Organization as it gave it, before its care provider is there', async () => {
    const { integration } = site.newProvider();
    expect(
      (await put(integration, await create(integration, unit('SE1-5', 'Kliniken')))).body.extension,
    ).toHaveLength(1);
  });

  test('finds a role by its practitioner’s name', async () => {
    const practitioner = await create(integration, {
      resourceType: 'Practitioner',
      name: [{ family: 'Provare' }],
    });
    const role = await create(integration, {
      resourceType: 'PractitionerRole',
      practitioner: ref(practitioner),
    });
    expect(idsIn(await nurse.get('/fhir/PractitionerRole?name=prov'))).toEqual([role.id]);
  });

  test('refuses locations in a circle', async () => {
    const { ward, bed } = await wardOf(provider);
    const reply = await put(integration, { ...ward, partOf: ref(bed) });
    expect([reply.status, expressionsOf(reply)]).toEqual([422, ['Location.partOf']]);
  });
});
