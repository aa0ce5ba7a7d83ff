// Requests as other systems send them: R4's tokens, result parameters, headers, updates and operations.
import fc from 'fast-check';
import { smartConfigurationOf } from '#api/fhir/conformance/smart-configuration.js';
import { applyPatch, patchIn } from '#api/fhir/routes/json-patch.js';
import { acceptsNextRelease } from '#api/fhir/routes/media-types.js';
import { latestGroups } from '#api/fhir/search/latest.js';
import { parseJson, stringifyJson } from '#fhir-mapping';
import { messagesOf } from '../support/client.js';
import {
  anyDate,
  atOnce,
  binaryOf,
  chartOf,
  create,
  idsIn,
  invalidation,
  minutesAgo,
  patientOf,
  personnummer,
  put,
  read,
  ref,
  resourcesIn,
  statusesOf,
  testNumbers,
  transaction,
  visit,
} from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { startSite } from '../support/site.js';
import { assess } from '../support/wards.js';

const site = await startSite();
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const patient = await create(nurse, patientOf(testNumbers[0]));
const chart = chartOf(nurse, patient);
const identified = (value, system?) => ({ identifier: [{ system, value }] });
const signs = [
  await create(nurse, chart.sign('HR', 70, identified('a,b|c$d\\', 'urn:example:x=1'))),
  await create(nurse, chart.sign('RR', 16, identified('Ab', 'urn:example:y'))),
  await create(nurse, chart.sign('ACVPU')),
];
const observations = `/fhir/Observation?patient=${patient.id}&${anyDate}`;
const lenient = { prefer: 'return=minimal, handling=lenient' };
const refusalOf = (reply) => [reply.status, messagesOf(reply).join(' ')];
const logOf = async ({ id }) =>
  (await auditor.get(`/api/v1/audit/events?patient=${id}`)).body.items.reverse();

describe('a token', () => {
  test.each([
    ['code=8867-4', [0]],
    ['code=|8867-4', []],
    ['code=http://loinc.org|', [0, 1]],
    ['code=http://loinc.or|', []],
    ['code=http://loinc.org|,1104441000000107', [0, 1, 2]],
    ['code=http://loinc.org|&code=86290005', [1]],
    ['code:not=8867-4,9279-1', [2]],
    ['code:not=http://loinc.org|', [2]],
    ['identifier=a\\,b\\|c\\$d\\\\', [0]],
    ['identifier=urn:example:x=1|', [0]],
    ['identifier=Ab', [1]],
    ['identifier=|Ab', []],
    ['identifier=ab', []],
    ['identifier:not=Ab', [0, 2]],
    ['identifier:missing=true', [2]],
    ['identifier:missing=false', [0, 1]],
    ['status=http://hl7.org/fhir/observation-status|final', [0, 1, 2]],
    ['status=http://hl7.org/fhir/observation-status|', [0, 1, 2]],
    ['status=urn:example:other|final', []],
    ['status=urn:example:other|', []],
    ['status:not=final', []],
    [`_id:not=${signs[0].id},x`, [1, 2]],
    ['_lastUpdated=gt2020', [0, 1, 2]],
    ['_lastUpdated=lt2020', []],
  ])('%s', async (query, expected) => {
    const reply = await nurse.get(`${observations}&_sort=_id&${query}`);
    expect([reply.status, idsIn(reply)]).toEqual([200, expected.map((index) => signs[index].id)]);
  });

  test.each([
    [`${observations}&code=|`, /needs a code/],
    [`${observations}&code:in=x`, /code takes :not, :missing/],
    [`${observations}&code:missing=yes`, /true or false/],
    [`${observations}&subject.name=x`, /subject.name is not supported/],
    [`${observations}&_sort=code`, /_sort must be/],
    [`${observations}&_include:iterate=subject`, /_include:iterate is not/],
    [`/fhir/Patient?identifier=${personnummer}|`, /only narrows/],
    [`/fhir/Patient?identifier=x,${personnummer}|`, /only narrows/],
    ['/fhir/Patient?identifier:not=x', /needs one of/],
    ['/fhir/Patient?identifier:missing=false', /needs one of/],
    ['/fhir/Patient?birthdate=1912', /needs one of/],
    ['/fhir/Observation?_id:not=x', /patient is mandatory/],
    ['/fhir/Observation?_id=', /patient is mandatory/],
    ['/fhir/Encounter?_lastUpdated=gt2020', /location is mandatory/],
  ])('neither lists all nor is dropped, however lenient the client (%#)', async (url, message) => {
    expect(refusalOf(await nurse.get(url, lenient))).toEqual([400, expect.stringMatching(message)]);
  });

  test('with a bar first finds only a code without a system', async () => {
    const drug = (system?) =>
      create(integration, { resourceType: 'Medication', code: { coding: [{ system, code: 'x' }] } });
    const [bare] = [await drug(), await drug('urn:example:drug')];
    expect(idsIn(await nurse.get('/fhir/Medication?code=|x'))).toEqual([bare.id]);
  });

  test('finds a Swedish system under either of its names', async () => {
    const url = `/fhir/Patient?_id=${patient.id}&identifier=http://electronichealth.se/identifier/personnummer|`;
    expect(idsIn(await nurse.get(url))).toEqual([patient.id]);
  });
});

describe('_id', () => {
  test('needs nothing else, for any type', async () => {
    const { resource } = (await nurse.get('/fhir/metadata')).body.rest[0];
    for (const { type } of resource.filter((each) => each.type !== 'Bundle')) {
      const reply = await (type === 'AuditEvent' ? auditor : nurse).get(`/fhir/${type}?_id=${signs[0].id}`);
      expect([type, reply.body.total]).toEqual([type, Number(type === 'Observation')]);
    }
    const [{ id }] = await logOf(patient);
    expect(idsIn(await auditor.get(`/fhir/AuditEvent?_id=${id}`))).toEqual([id]);
  });

  test('reaches no other patient or provider, and even a count is logged under its patient', async () => {
    const url = `/fhir/Observation?_id=${signs[0].id}`;
    for (const user of [site.patient(testNumbers[1]), site.newProvider().nurse])
      expect(idsIn(await user.get(url))).toEqual([]);
    expect((await nurse.get(`${url}&_summary=count`)).body.total).toBe(1);
    expect((await logOf(patient)).at(-1).detail).toContain('_summary=count');
  });
});

describe('Prefer: handling', () => {
  test('lenient ignores an unknown parameter, and leaves it out of the self link', async () => {
    const form = { ...lenient, 'content-type': 'application/x-www-form-urlencoded' };
    for (const reply of [
      await nurse.get(`${observations}&colour=red&code=8867-4`, lenient),
      await nurse.post(observations.replace('?', '/_search?'), 'colour=red&code=8867-4', form),
    ])
      expect([idsIn(reply), reply.body.link[0].url]).toEqual([
        [signs[0].id],
        expect.stringMatching(/2100&code=8867-4$/),
      ]);
    expect((await nurse.get(`/fhir/Patient/${patient.id}?colour=red`, lenient)).status).toBe(200);
  });

  test('strict refuses it, and so does the condition of a write', async () => {
    const condition = `identifier=${testNumbers[0]}&colour=red`;
    expect(
      statusesOf([
        await nurse.get(`${observations}&colour=red`, { prefer: 'handling=strict' }),
        await nurse.get(`/fhir/Patient/${patient.id}?colour=red`),
        await nurse.put(`/fhir/Patient?${condition}`, patient, lenient),
        await nurse.post('/fhir/Patient', patientOf(), { ...lenient, 'if-none-exist': condition }),
      ]),
    ).toEqual([400, 400, 400, 400]);
  });
});

describe('a part of a resource', () => {
  test.each([
    ['_summary=false', 'name gender identifier communication'],
    ['_summary=true', 'name gender identifier'],
    ['_summary=text', ''],
    ['_elements=Practitioner.gender,name', 'name gender'],
  ])('%s', async (query, expected) => {
    const fields = {
      resourceType: 'Practitioner',
      birthDate: undefined,
      communication: [{ text: 'Svenska' }],
    };
    const whole = await create(integration, patientOf(undefined, fields));
    const { body } = await nurse.get(`/fhir/Practitioner/${whole.id}?${query}`);
    const { resourceType, id, meta, ...rest } = body;
    expect(Object.keys(rest).sort()).toEqual(expected.split(' ').filter(Boolean).sort());
    expect(resourcesIn(await nurse.get(`/fhir/${resourceType}?_id=${id}&${query}`))).toEqual([body]);
    expect(meta.tag?.[0].code).toBe(query === '_summary=false' ? undefined : 'SUBSETTED');
  });

  test('keeps what is mandatory, and the digits', async () => {
    const text = JSON.stringify(chartOf(nurse, await create(nurse, patientOf())).sign('TEMP', 37));
    const { body } = await nurse.post('/fhir/Observation', text.replace('"value":37', '"value":37.0'));
    const reply = await nurse.get(`/fhir/Observation/${body.id}?_elements=value`);
    expect(Object.keys(reply.body).sort().join(' ')).toBe('code id meta resourceType status valueQuantity');
    expect(reply.text).toContain('"value":37.0,');
  });

  test('cannot overwrite the whole', async () => {
    const { body } = await nurse.get(`/fhir/Patient/${patient.id}?_summary=true`);
    expect(refusalOf(await put(nurse, body))).toEqual([422, expect.stringContaining('SUBSETTED')]);
    expect(await read(nurse, patient)).toEqual(patient);
  });

  test.each([
    '_summary=yes',
    '_elements=colour',
    '_summary=text&_include=subject',
    '_summary=true&_elements=code',
  ])('%s is refused', async (query) =>
    expect((await nurse.get(`${observations}&${query}`)).status).toBe(400),
  );
});

describe('the format', () => {
  const json = (version, more = '') => `application/fhir+json; fhirVersion=${version}${more}`;

  test.each([
    [`${json('5.0')}, ${json('4.0')}`, false],
    [`${json('5.0')}, */*;q=0.1`, undefined],
    [`${json('6.0', ';q=0.5')}, ${json('"4.0.1"', ';charset=utf-8')}`, false],
    [`application/json, ${json('6.0')}`, true],
    [`application/fhir+xml;fhirVersion=6.0, ${json('4.0', ';q=0.9')}`, false],
    ['text/html,application/xml;q=0.9,*/*;q=0.8', undefined],
  ])('is the best in Accept that Vaka has: %s', (accept, isNext) => {
    expect(acceptsNextRelease(accept)).toBe(isNext);
  });

  test.each([
    ['', `${json('5.0')}, ${json('4.0')}`, 200],
    ['', `${json('5.0')}, ${json('4.0', ';q=0')}`, 406],
    ['', 'application/fhir+xml', 406],
    ['&_format=application/fhir+json&_pretty=true', 'application/fhir+xml', 200],
    ['&_format=xml', '*/*', 406],
    [`&_format=${json('5.0')}`, '*/*', 406],
  ])('%s with Accept %s is %i', async (query, accept, status) => {
    expect((await nurse.get(observations + query, { accept })).status).toBe(status);
  });

  test('goes on to the next page', async () => {
    const { body } = await nurse.get(`${observations}&_count=1&_format=json`);
    expect((await nurse.get(body.link[1].url, { accept: 'application/xml' })).status).toBe(200);
  });
});

const whereOf = ({ resourceType, identifier: [{ system, value }] }) =>
  `${resourceType}?identifier=${system}|${value}`;
const merge = (source, target) =>
  integration.post('/fhir/Patient/$merge', {
    resourceType: 'Parameters',
    parameter: [
      { name: 'source-patient', valueReference: ref(source) },
      { name: 'target-patient', valueReference: ref(target) },
    ],
  });
const upsert = (user, resource, headers?) => user.put(`/fhir/${whereOf(resource)}`, resource, headers);

describe('a conditional update', () => {
  test('creates once and then updates, however many come at once', async () => {
    const resource = visit(patient, identified('at-once', 'urn:example:visit'));
    const replies = await atOnce(6, () => upsert(nurse, resource));
    expect(statusesOf(replies)).toEqual([200, 200, 200, 200, 200, 201]);
    expect(replies.map(({ body }) => `${body.id} ${body.meta.versionId}`).sort()).toEqual(
      [1, 2, 3, 4, 5, 6].map((version) => `${replies[0].body.id} ${version}`),
    );
  });

  test('is audited as the create or update that it is', async () => {
    const resource = patientOf();
    const { body } = await upsert(nurse, resource);
    await upsert(nurse, { ...body, gender: 'male' }, { 'if-match': 'W/"1"' });
    expect((await logOf(body)).map(({ action }) => action)).toEqual(['create', 'update']);
  });

  test('changes nothing when it is unclear, stale or not allowed', async () => {
    const own = await create(nurse, patientOf());
    const visits = [await create(nurse, visit(own)), await create(nurse, visit(own))];
    const updateOnly = provider.clinician({ scope: 'user/Patient.ru' });
    const refusals = [
      [412, /More than one/, nurse.put(`/fhir/Encounter?subject=${own.id}`, visit(own))],
      [412, /at version 1/, upsert(nurse, own, { 'if-match': 'W/"2"' })],
      [412, /No Patient/, upsert(nurse, patientOf(), { 'if-match': 'W/"1"' })],
      [400, /leave it out/, upsert(nurse, { ...own, id: patient.id })],
      [400, /leave it out/, upsert(nurse, patientOf(undefined, { id: 'mine' }))],
      [400, /needs a criterion/, nurse.put('/fhir/Patient', own)],
      [400, /needs identifier/, nurse.put('/fhir/Patient?family=Testsson', own)],
      [400, /needs a code/, nurse.put(`/fhir/Encounter?subject=${own.id}&identifier=urn:x|`, visit(own))],
      [400, /has no value/, nurse.put(`/fhir/Encounter?subject=${own.id}&identifier=`, visit(own))],
      [422, /cannot be changed/, nurse.put(`/fhir/Encounter?_id=${visits[0].id}`, visit(patient))],
      [403, /Patient\.c/, upsert(updateOnly, patientOf(testNumbers[2]))],
      [403, /role/, nurse.put('/fhir/Location?name=x', { resourceType: 'Location' })],
    ];
    for (const [status, message, reply] of refusals)
      expect(refusalOf(await reply)).toEqual([status, expect.stringMatching(message)]);
    expect([await read(nurse, own), await read(nurse, visits[0])]).toEqual([own, visits[0]]);
    expect(idsIn(await nurse.get(`/fhir/Patient?identifier=${testNumbers[2]}`))).toEqual([]);
  });

  test('by a number that a merge has moved reaches the person, and cannot take their identity', async () => {
    const [source, target] = [await create(nurse, patientOf()), await create(nurse, patientOf())];
    await merge(source, target);
    const send = (identifier) =>
      integration.put(`/fhir/${whereOf(source)}`, patientOf(undefined, { identifier }));
    expect((await send(source.identifier)).status).toBe(422);
    expect((await send(target.identifier)).body.id).toBe(target.id);
    expect((await nurse.patch(`/fhir/Patient/${source.id}`, [])).status).toBe(409);
    expect((await nurse.patch(`/fhir/Patient/${target.id}`, [])).body.link).toHaveLength(1);
  });

  test('in a transaction is a target for links, and may be sent again', async () => {
    const [person, fullUrl] = [patientOf(), 'urn:uuid:7f0e1c2a-0000-4000-8000-000000000001'];
    const entries = [
      {
        resource: visit(patient, { subject: { reference: fullUrl } }),
        request: { method: 'PUT', url: `Encounter?subject=${fullUrl}` },
      },
      { fullUrl, resource: person, request: { method: 'PUT', url: whereOf(person) } },
    ];
    const send = async (type, chosen) => (await nurse.post('/fhir', transaction(chosen, type))).body.entry;
    const [first, again] = [await send('transaction', entries), await send('transaction', entries)];
    expect(again.map(({ response }) => response.location)).toEqual(
      first.map(({ response }) => response.location.replace(/1$/, '2')),
    );
    expect(again[0].resource.subject).toEqual(ref(first[1].resource));
    expect((await send('batch', entries.slice(1)))[0].response.etag).toBe('W/"3"');

    for (const resource of [person, patientOf()]) {
      const entry = { resource, request: { method: 'PUT', url: whereOf(resource) } };
      expect(refusalOf(await nurse.post('/fhir', transaction([entry, entry])))).toEqual([
        400,
        expect.stringContaining('twice'),
      ]);
    }
  });
});

describe('a patch', () => {
  const patch = (user, resource, body, headers?) =>
    user.patch(`/fhir/${ref(resource).reference}`, body, headers);
  const patched = (json, text) => stringifyJson(applyPatch(json, patchIn(parseJson(text))));

  test('loses no change among several at once, and is audited as a read and an update', async () => {
    const own = await create(nurse, patientOf());
    await atOnce(5, (index) =>
      patch(nurse, own, [{ op: 'add', path: '/name/0/given/-', value: `N${index}` }]),
    );
    expect((await logOf(own)).slice(1, 3).map(({ action }) => action)).toEqual(['read', 'update']);
    expect((await read(nurse, own)).name[0].given.sort()).toEqual(['N0', 'N1', 'N2', 'N3', 'N4', 'Test']);
  });

  test('discharges a patient from the board, as an update does', async () => {
    const { first, stay, here } = await twoUnits(site.newProvider());
    const board = async () => (await first.get(`/api/v1/wards/${here.ward.id}/board`)).text;
    expect(await board()).toContain(stay.id);
    await patch(first, stay, [{ op: 'replace', path: '/status', value: 'finished' }]);
    expect(await board()).not.toContain(stay.id);
  });

  test('keeps the digits of what it adds, copies, moves or leaves, and tests numbers by value', () => {
    const digits = fc.stringMatching(/^-?(0|[1-9]\d{0,20})(\.\d{1,20})?$/);
    fc.assert(
      fc.property(digits, digits, (a, b) => {
        const operations = `[{"op":"add","path":"/a/0","value":${b}},{"op":"copy","from":"/a","path":"/b"},
          {"op":"move","from":"/b/1","path":"/c"},{"op":"test","path":"/d","value":37}]`;
        expect(patched(`{"a":[${a}],"d":37.0}`, operations)).toBe(
          `{"a":[${b},${a}],"d":37.0,"b":[${b}],"c":${a}}`,
        );
      }),
      { seed: 1 },
    );
  });

  const doubling = Array.from({ length: 40 }, () => ({ op: 'copy', from: '/name', path: '/name/-' }));
  test.each([
    [
      409,
      /another value/,
      [
        { op: 'remove', path: '/name' },
        { op: 'test', path: '/gender', value: 'male' },
      ],
    ],
    [422, /patch\[0\] \(replace \/birthDate\)/, [{ op: 'replace', path: '/birthDate', value: '1912' }]],
    [422, /does not have/, [{ op: 'copy', from: '/gender', path: '/name/0/given/5' }]],
    [422, /does not have/, [{ op: 'copy', from: '/name/length', path: '/language' }]],
    [422, /into itself/, [{ op: 'move', from: '/name', path: '/name/0' }]],
    [422, /Patient.gender/, [{ op: 'replace', path: '/gender', value: 'x' }]],
    [422, /read-only/, [{ op: 'add', path: '/deceasedBoolean', value: true }]],
    [400, /id in the URL/, [{ op: 'replace', path: '/id', value: 'x' }]],
    [400, /must be a resource/, [{ op: 'remove', path: '' }]],
    [400, /patch\[0\].path must be/, [{ op: 'add', path: '/toString/x', value: 1 }]],
    [400, /patch\[0\].value is required/, [{ op: 'add', path: '/language' }]],
    [400, /op is add/, [{ op: '_get', path: '/id' }]],
    [400, /list of operations/, { op: 'remove', path: '/name' }],
    [413, /5 MB/, doubling],
    [415, /JSON Patch/, { resourceType: 'Parameters' }],
  ])('is %i %s, and changes nothing', async (status, message, body) => {
    expect(refusalOf(await patch(nurse, patient, body))).toEqual([status, expect.stringMatching(message)]);
    expect(await read(nurse, patient)).toEqual(patient);
  });

  test('needs the version, the role and both scopes', async () => {
    const replies = [
      await patch(nurse, patient, [], { 'if-match': 'W/"9"' }),
      await patch(site.patient(testNumbers[0]), patient, []),
      await patch(provider.clinician({ scope: 'user/*.read' }), patient, []),
      await patch(provider.clinician({ scope: 'user/*.write' }), patient, []),
      await patch(site.newProvider().nurse, patient, []),
      await patch(nurse, signs[0], []),
    ];
    expect(replies.map(({ status }) => status)).toEqual([412, 403, 403, 403, 404, 405]);
  });

  test('and a conditional update can neither reach nor erase a protected address', async () => {
    const meta = {
      security: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-ActCode', code: 'LOCIS' }],
    };
    const address = [{ city: 'Hemligby' }];
    const own = await create(integration, patientOf(undefined, { meta, address }));
    const replies = [
      await patch(nurse, own, [{ op: 'copy', from: '/address/0/city', path: '/name/0/family' }]),
      await patch(nurse, own, [{ op: 'test', path: '/address', value: address }]),
      await patch(nurse, own, [{ op: 'remove', path: '/meta' }]),
      await upsert(nurse, patientOf(undefined, { identifier: own.identifier })),
    ];
    expect(replies.map(({ status, body }) => [status, body.address])).toEqual(
      [422, 422, 200, 200].map((status) => [status, undefined]),
    );
    expect(await read(integration, own)).toMatchObject({ meta, address });
  });

  test.each(['transaction', 'batch'])('goes in a %s as a Binary, by id or by condition', async (type) => {
    const people = [await create(nurse, patientOf()), await create(nurse, patientOf())];
    const resource = binaryOf([{ op: 'replace', path: '/gender', value: 'other' }]);
    const entries = [ref(people[0]).reference, whereOf(people[1])].map((url) => ({
      resource,
      request: { method: 'PATCH', url, ifMatch: 'W/"1"' },
    }));
    const { body } = await nurse.post('/fhir', transaction(entries, type));
    expect(body.entry.map((each) => each.resource)).toMatchObject(
      people.map(({ id }) => ({ id, gender: 'other' })),
    );
  });
});

describe('$lastn', () => {
  const valuesIn = (reply) => resourcesIn(reply).map(({ valueQuantity }) => valueQuantity.value);
  const record = (user, person, type, value, minutes) =>
    create(
      user,
      chartOf(user, person, typeof minutes === 'string' ? minutes : minutesAgo(minutes)).sign(type, value),
    );
  let own;
  const lastn = (query = '') => nurse.get(`/fhir/Observation/$lastn?patient=${own.id}${query}`);

  beforeAll(async () => {
    own = await create(nurse, patientOf());
    const tie = minutesAgo(200);
    for (const values of [
      ['HR', 72, tie],
      ['HR', 71, 100],
      ['HR', 73, tie],
      ['HR', 74, 300],
      ['RR', 15, 150],
      ['RR', 16, 250],
    ])
      await record(nurse, own, ...values);
    await create(nurse, invalidation(nurse, await record(nurse, own, 'RR', 14, 50)));
  });

  test.each([
    ['&category=vital-signs', [14, 71]],
    ['&status=final', [71, 15]],
    ['&status=final&max=2', [71, 73, 72, 15, 16]],
    ['&code=http://loinc.org|9279-1&max=9&_sort=date', [16, 15, 14]],
    [`&date=lt${minutesAgo(225)}`, [16, 74]],
    ['&code=x', []],
  ])('gives the latest of each code, and those that tie (%#)', async (query, values) => {
    expect(valuesIn(await lastn(query))).toEqual(values);
  });

  test('pages, takes Parameters, and is audited as a search', async () => {
    const { body } = await lastn('&_count=1');
    expect(valuesIn(await nurse.get(body.link[1].url))).toEqual([71]);
    const parameter = [
      { name: 'patient', valueString: own.id },
      { name: 'max', valuePositiveInt: 9 },
    ];
    expect(
      (await nurse.post('/fhir/Observation/$lastn', { resourceType: 'Parameters', parameter })).body.total,
    ).toBe(7);
    expect((await logOf(own)).at(-1)).toMatchObject({
      action: 'search',
      detail: expect.stringContaining('$lastn=9'),
    });
  });

  test('needs a patient, a true max and the scope of a search', async () => {
    const replies = [
      await nurse.get('/fhir/Observation/$lastn?category=vital-signs'),
      await lastn('&max=0'),
      await provider
        .clinician({ scope: 'user/Observation.r' })
        .get(`/fhir/Observation/$lastn?patient=${own.id}`),
    ];
    expect(replies.map(({ status }) => status)).toEqual([400, 400, 403]);
  });

  test('takes merged records as one person, and two people apart', async () => {
    const people = [await create(nurse, patientOf()), await create(nurse, patientOf())];
    await record(nurse, people[0], 'HR', 80, 10);
    await record(nurse, people[1], 'HR', 81, 20);
    const url = `/fhir/Observation/$lastn?patient=${people[1].id}`;
    expect(valuesIn(await nurse.get(`${url},${people[0].id}`))).toEqual([80, 81]);
    await merge(...people);
    expect(valuesIn(await nurse.get(url))).toEqual([80]);
  });

  test('gives the latest that may be shown, and says that something is withheld', async () => {
    const units = await twoUnits(site.newProvider());
    await record(units.second, units.patient, 'HR', 60, 60);
    await record(units.first, units.patient, 'HR', 61, 30);
    await units.block();
    const reply = await units.second.get(`/fhir/Observation/$lastn?patient=${units.patient.id}`);
    expect([valuesIn(reply), resourcesIn(reply, 'outcome')[0].issue[0].code]).toEqual([[60], 'suppressed']);
  });

  test.each([
    ['a b c', ['0', '1', '2']],
    ['a b ac', ['02', '1']],
    ['a b ab', ['012']],
    ['a d bc cd ab', ['01234']],
  ])('groups the codes %s by what they share', (codes, groups) => {
    const rows = codes.split(' ').map((each, id) => ({ id, codes: [...each], date: -id }));
    expect(latestGroups(rows, 9).map((ids) => ids.join(''))).toEqual(groups);
  });
});

test('a bedside time may have a space for its T, and an offset without a colon', async () => {
  const time = minutesAgo(200).replace(/\.\d+/, '.000');
  const measuredAt = time.replace('T', ' ').replace('Z', '-0100');
  const { body } = await assess(nurse, await create(nurse, patientOf()), {}, { measuredAt });
  expect(Date.parse(body.measuredAt)).toBe(Date.parse(time) + 3_600_000);
});

describe('what the server says of itself', () => {
  const smartOf = (name) => smartConfigurationOf(name, { warn: () => {} })();
  const issuer = site.env.AUTH_ISSUER;

  test('the capability statement has conditional update, patch and $lastn', async () => {
    const { body } = await site.withToken().get('/fhir/metadata');
    const [patients, measured] = ['Patient', 'Observation'].map((name) =>
      body.rest[0].resource.find(({ type }) => type === name),
    );
    expect([body.patchFormat, patients.conditionalUpdate, measured.conditionalUpdate]).toEqual([
      ['application/json-patch+json'],
      true,
      undefined,
    ]);
    expect(patients.interaction).toContainEqual({ code: 'patch' });
    expect(measured.operation.map(({ name }) => name)).toContain('lastn');
  });

  test('the SMART configuration repeats the issuer’s endpoints to anyone, and asks it once', async () => {
    const endpoints = { issuer, authorization_endpoint: `${issuer}/auth`, token_endpoint: `${issuer}/token` };
    let asked = 0;
    site.keyServer.discovery = () => (
      asked++,
      { ...endpoints, code_challenge_methods_supported: ['plain', 'S256'] }
    );
    const [{ body }] = await atOnce(3, () =>
      site.withToken().get('/fhir/.well-known/smart-configuration', { accept: 'application/xml' }),
    );
    expect([asked, body]).toEqual([
      1,
      {
        ...endpoints,
        grant_types_supported: ['authorization_code'],
        code_challenge_methods_supported: ['S256'],
        capabilities: expect.arrayContaining(['permission-v2']),
      },
    ]);
  });

  test('it names no endpoint without an issuer, or from the document of another', async () => {
    site.keyServer.discovery = () => ({ issuer: `${issuer}/other`, token_endpoint: `${issuer}/token` });
    const none = {
      grant_types_supported: [],
      code_challenge_methods_supported: [],
      capabilities: expect.any(Array),
    };
    expect([await smartOf(undefined), await smartOf(issuer)]).toEqual([none, { issuer, ...none }]);
  });
});
