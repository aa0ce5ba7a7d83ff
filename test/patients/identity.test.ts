import { messagesOf } from '../support/client.js';
import {
  chartOf,
  create,
  expressionsOf,
  idsIn,
  minutesAgo,
  patientOf,
  personnummer,
  post,
  put,
  ref,
  SD,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const samordningsnummer = 'urn:oid:1.2.752.129.2.1.3.3';
const escaped = encodeURIComponent;
const under = (system, value) => patientOf(undefined, { identifier: [{ system, value }] });
const refusal = (reply) => [reply.status, messagesOf(reply)[0]];

describe('an identity number', () => {
  const { nurse, auditor } = site.newProvider();
  let patient;
  beforeAll(async () => (patient = await create(nurse, patientOf('460907 3277'))));
  const pulseOf = (subject) => post(nurse, chartOf(nurse, patient).sign('HR', 70, { subject }));

  test.each([
    '194609073277',
    '4609073277',
    '460907 3277',
    '460907\u00a03277',
    '460907 – 3277',
    '460907−3277',
    '４６０９０７－３２７７',
    '19460907+3277',
    '1946-09-07-3277',
  ])('names one person by every way in, spelled %s', async (value) => {
    const token = escaped(`${personnummer}|${value}`);
    expect((await post(nurse, patientOf(value))).status).toBe(409);
    for (const query of [token, escaped(value)]) {
      expect(idsIn(await nurse.get(`/fhir/Patient?identifier=${query}`))).toEqual([patient.id]);
      expect((await post(nurse, patientOf(value), { 'if-none-exist': `identifier=${query}` })).body.id).toBe(
        patient.id,
      );
    }
    for (const subject of [
      { identifier: { system: personnummer, value } },
      { reference: `Patient?identifier=${token}` },
      { reference: `Patient?identifier=${escaped(value)}` },
    ])
      expect((await pulseOf(subject)).body.subject).toMatchObject(ref(patient));
    expect((await site.patient(value).get(`/fhir/Patient/${patient.id}`)).status).toBe(200);
    const { body } = await auditor.get(`/api/v1/audit/events?action=create&patient=${escaped(value)}`);
    expect(body.items.map(({ resource }) => resource)).toContain(ref(patient).reference);
  });

  test('with a raw + in a query never leads to the person a century younger', async () => {
    const { nurse } = site.newProvider();
    const child = await create(nurse, patientOf('121212 1212'));
    const search = () => nurse.get('/fhir/Patient?identifier=121212+1212');
    const pulse = () =>
      post(
        nurse,
        chartOf(nurse, child).sign('HR', 70, {
          subject: { reference: `Patient?identifier=${personnummer}|121212+1212` },
        }),
      );
    const register = (value) => post(nurse, patientOf(value), { 'if-none-exist': 'identifier=121212+1212' });
    expect(refusal(await search())).toEqual([400, expect.stringContaining('191212121212 or 201212121212')]);
    expect((await pulse()).status).toBe(422);

    const { status, body: elder } = await register('121212+1212');
    expect([status, idsIn(await search()), (await pulse()).body.subject]).toEqual([
      201,
      [elder.id],
      ref(elder),
    ]);
    expect((await register('121212 1212')).body.id).toBe(child.id);
  });

  test('under the wrong system finds its person, and makes no second one', async () => {
    const { id } = await create(nurse, under(samordningsnummer, '195007852386'));
    expect(idsIn(await nurse.get(`/fhir/Patient?identifier=${personnummer}|500785-2386`))).toEqual([id]);
    for (const [system, value, cause] of [
      [personnummer, '195007852386', 'is a samordningsnummer'],
      [samordningsnummer, '194609073277', 'is a personnummer'],
      ['urn:oid:1.2.752.74.9.1', '194609073277', 'is a personnummer'],
    ])
      expect(refusal(await post(nurse, under(system, value)))).toEqual([422, expect.stringContaining(cause)]);
  });

  test('that cannot be read is refused with the cause', async () => {
    expect(refusal(await nurse.get(`/fhir/Patient?identifier=${personnummer}|460907/3277`))).toEqual([
      400,
      expect.stringContaining('must have the form'),
    ]);
    expect(refusal(await pulseOf({ identifier: { system: personnummer, value: '460907-3278' } }))).toEqual([
      422,
      expect.stringContaining('wrong check digit'),
    ]);
  });
});

describe('a lifetime', () => {
  const { integration } = site.newProvider();
  const dayAt = (days) =>
    new Date(Date.now() + days * 86_400_000).toLocaleDateString('sv-SE', { timeZone: 'Europe/Stockholm' });
  const unborn = `${dayAt(2).replaceAll('-', '')}238`;
  const sum = [...unborn.slice(2)].reduce(
    (total, digit, place) => total + (place % 2 ? +digit : ((digit * 2) % 10) + (digit > 4)),
    0,
  );

  test.each([
    ['a birthDate in the future', patientOf(undefined, { birthDate: dayAt(2) }), 'birthDate', 'future'],
    [
      'a number of someone unborn',
      patientOf(unborn + ((10 - (sum % 10)) % 10)),
      'identifier[0].value',
      'future',
    ],
    ['a plus that gives a birth in 1846', patientOf('460907+3277'), 'identifier[0].value', 'too long ago'],
    [
      'a century that contradicts birthDate',
      patientOf('121212-1212', { birthDate: '1912-12-12' }),
      'identifier[0].value',
      'twelve digits',
    ],
    [
      'a death in the future',
      patientOf(undefined, { deceasedDateTime: minutesAgo(-60) }),
      'deceasedDateTime',
      'future',
    ],
    [
      'a death before birthDate',
      patientOf(undefined, { birthDate: '1950-01-02', deceasedDateTime: '1950-01-01' }),
      'deceasedDateTime',
      'before the birth',
    ],
    [
      'a death before the date of the number',
      patientOf('194609073277', { deceasedDateTime: '1945' }),
      'deceasedDateTime',
      'before the birth',
    ],
  ])('with %s is refused, in a create, an update and $validate', async (_, patient, element, cause) => {
    const { id } = await create(integration, patientOf());
    for (const reply of [await post(integration, patient), await put(integration, { ...patient, id })])
      expect([...refusal(reply), expressionsOf(reply)]).toEqual([
        422,
        expect.stringContaining(cause),
        [`Patient.${element}`],
      ]);
    expect(expressionsOf(await integration.post('/fhir/Patient/$validate', patient))).toEqual([
      `Patient.${element}`,
    ]);
  });

  test('may start and end today', async () => {
    const today = dayAt(0);
    expect(
      (await post(integration, patientOf(undefined, { birthDate: today, deceasedDateTime: today }))).status,
    ).toBe(201);
  });
});

describe.each(['Patient', 'Practitioner'])('a search of %s by name', (resourceType) => {
  const { integration } = site.newProvider();
  const names = {
    anna: {
      extension: [{ url: `${SD}HumanNameMiddleName`, valueString: 'Sjöö' }],
      family: 'von Essen-Åberg',
      given: ['Anna-Karin', 'Renée Märta'.normalize('NFD')],
    },
    soren: { family: 'O’Brien', given: ['Søren', 'Łukasz'] },
    text: { text: 'Anna Müller' },
  };
  const ids = {};
  beforeAll(async () => {
    const meta = resourceType === 'Patient' ? { profile: [`${SD}PatientEhrIdSupportSe`] } : undefined;
    for (const [who, name] of Object.entries(names))
      ids[who] = (await create(integration, { ...patientOf(), resourceType, meta, name: [name] })).id;
  });

  test.each([
    ['family=Essen', ['anna']],
    ['family=VON ESSEN', ['anna']],
    ['family=åberg', ['anna']],
    ['family=sjöö', ['anna']],
    ['given=karin', ['anna']],
    ['given=anna karin', ['anna']],
    ['given=annakarin', ['anna']],
    ['given=renee', ['anna']],
    [`given=${'MÄRTA'.normalize('NFD')}`, ['anna']],
    ['name=åberg anna', ['anna']],
    ['name=Essen\\, Anna', ['anna']],
    ['name=anna', ['anna', 'text']],
    ['name=muller anna', ['text']],
    ["family=o'brien", ['soren']],
    ['family=obrien', ['soren']],
    ['given=lukasz sören', ['soren']],
    ['name=anna essen,brien sören', ['anna', 'soren']],
    ['name=anna brien', []],
    ['family=aberg', []],
    ['given=marta', []],
    ['family=sjoo', []],
    ['family=anna', []],
  ])('with %s finds %j', async (query, people) => {
    expect(idsIn(await integration.get(`/fhir/${resourceType}?${query}`))).toEqual(
      people.map((who) => ids[who]),
    );
  });
});
