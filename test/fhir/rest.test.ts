import { randomUUID } from 'node:crypto';
import { messagesOf } from '../support/client.js';
import {
  anyDate,
  atOnce,
  chartOf,
  create,
  expressionsOf,
  idsIn,
  patientOf,
  personnummer,
  post,
  put,
  read,
  ref,
  resourcesIn,
  statusesOf,
  testNumbers,
  transaction,
} from '../support/fhir.js';
import { startSite } from '../support/site.js';

const site = await startSite();
const { nurse, integration, auditor } = site.newProvider();
const patient = await create(nurse, patientOf(testNumbers[0]));
const chart = chartOf(nurse, patient);
const countResources = async () => (await site.sql('SELECT count(*)::int FROM resource'))[0].count;

describe('writing', () => {
  test('a create answers with its place, its version and what was stored', async () => {
    const { status, headers, body } = await post(
      nurse,
      patientOf(undefined, { id: 'mine', meta: { versionId: '7' } }),
    );
    const url = `${site.server.url}/fhir/Patient/${body.id}`;
    expect([status, headers.get('location'), headers.get('content-location'), headers.get('etag')]).toEqual([
      201,
      `${url}/_history/1`,
      url,
      'W/"1"',
    ]);
    expect([body.meta.versionId, await read(nurse, body)]).toEqual(['1', body]);
  });

  test('Prefer chooses the body', async () => {
    const asking = (what) => post(nurse, patientOf(), { prefer: `return=${what}` });
    expect([(await asking('minimal')).text, (await asking('OperationOutcome')).body.resourceType]).toEqual([
      '',
      'OperationOutcome',
    ]);
  });

  test('decimals keep their precision', async () => {
    const text = JSON.stringify(chart.sign('TEMP', 37)).replace('"value":37', '"value":37.00');
    const { body } = await nurse.post('/fhir/Observation', text);
    expect((await nurse.get(`/fhir/Observation/${body.id}`)).text).toContain('"value":37.00,');
  });

  test('of updates from one version, one wins; every version stays readable', async () => {
    const first = await create(nurse, patientOf());
    const replies = await atOnce(4, () => put(nurse, { ...first, gender: 'other' }, { 'if-match': 'W/"1"' }));
    expect(statusesOf(replies)).toEqual([200, 412, 412, 412]);
    await atOnce(3, () => put(nurse, first));

    const path = `/fhir/Patient/${first.id}/_history`;
    const page = (await nurse.get(`${path}?_count=3`)).body;
    const rest = (await nurse.get(page.link[1].url)).body;
    expect([...page.entry, ...rest.entry].map(({ resource }) => resource.meta.versionId).join('')).toBe(
      '54321',
    );
    expect([(await nurse.get(`${path}/1`)).body, (await nurse.get(`${path}/6`)).status]).toEqual([
      first,
      404,
    ]);
  });

  test('a reference by identifier reads back literal, with the identifier kept', async () => {
    const subject = { identifier: { system: personnummer, value: testNumbers[0] } };
    expect((await create(nurse, chart.sign('HR', 70, { subject }))).subject).toEqual({
      ...subject,
      ...ref(patient),
    });
  });

  test.each([
    ['an unknown id', { reference: `Patient/${randomUUID()}` }],
    ['an id of another form', { reference: 'Patient/456' }],
    ['an unknown identifier', { identifier: { system: personnummer, value: testNumbers[1] } }],
    [
      'an id and another patient’s identifier',
      { ...ref(patient), identifier: { system: personnummer, value: testNumbers[1] } },
    ],
    ['only a display', { display: 'Bed 4' }],
  ])('a subject with %s is refused', async (_, subject) => {
    const reply = await post(nurse, chart.sign('HR', 70, { subject }));
    expect([reply.status, expressionsOf(reply)]).toEqual([422, ['Observation.subject']]);
  });

  test.each([
    ['DELETE', `/fhir/Patient/${patient.id}`, undefined, 405],
    ['PUT', `/fhir/Observation/${randomUUID()}`, {}, 405],
    ['PUT', `/fhir/Patient/${patient.id}`, patientOf(), 400],
    ['PUT', '/fhir/Patient/new', patientOf(undefined, { id: 'new' }), 404],
    ['POST', '/fhir/Patient', '{', 400],
    ['POST', '/fhir/Patient', undefined, 400],
    ['POST', '/fhir/Patient', { resourceType: 'Observation' }, 400],
    ['POST', '/fhir/Patient?x=1', patientOf(), 400],
    ['GET', '/fhir/Condition', undefined, 404],
  ])('%s %s is refused with an OperationOutcome', async (method, path, body, status) => {
    const reply = await nurse.send(method, path, body);
    expect([reply.status, reply.body.resourceType]).toEqual([status, 'OperationOutcome']);
  });

  test.each([
    ['DELETE', 'Patient/a%3Fb%25', 405, 'PUT, PATCH, GET'],
    ['PUT', 'Patient/_search', 405, 'GET, POST'],
    ['GET', 'Patient/$validate', 405, 'POST'],
    ['DELETE', 'Patient/_searching', 405, 'PUT, PATCH, GET'],
    ['DELETE', 'Patient/$everything', 404, null],
    ['DELETE', 'Patient/_history', 404, null],
    ['DELETE', 'Patient//_history', 404, null],
    ['DELETE', 'Patient%3Fname', 404, null],
  ])('a reserved segment is never an id, and any other is: %s %s', async (method, path, status, allow) => {
    const reply = await nurse.send(method, `/fhir/${path}`);
    expect([reply.status, reply.headers.get('allow')]).toEqual([status, allow]);
  });

  test('$validate names each fault, and stores nothing', async () => {
    const before = await countResources();
    const validate = (body) => nurse.post('/fhir/Patient/$validate', body);
    const invalid = await validate({
      resourceType: 'Parameters',
      parameter: [
        { name: 'resource', resource: patientOf(undefined, { active: true, gender: undefined }) },
        { name: 'profile', valueUri: 'https://fhir.cambio.se/StructureDefinition/PatientSe/v1' },
      ],
    });
    expect([invalid.status, expressionsOf(invalid)]).toEqual([200, ['Patient.gender', 'Patient.active']]);
    expect((await validate(patientOf())).body.issue).toMatchObject([{ severity: 'information' }]);
    expect(await countResources()).toBe(before);
  });
});

describe('searching', () => {
  let own;
  const times = [
    '2026-10-24T23:59:59+02:00',
    '2026-10-25T00:00:00+02:00',
    '2026-10-25T23:30:00+01:00',
    '2026-10-25T23:00:00Z',
  ];
  const search = (query) => nurse.get(`/fhir/Observation?patient=${own.id}&${query}`);
  beforeAll(async () => {
    own = await create(nurse, patientOf());
    for (const time of times) await create(nurse, chartOf(nurse, own, time).sign('RR'));
  });

  test.each([
    ['date=ge2026&date=le2026-10-24', [0]],
    ['date=2026-10-25', [1, 2]],
    ['date=gt2026-10-24&date=lt2026-10-26', [1, 2]],
    ['date=gt2026-10-25&date=le2026-10', [3]],
    ['date=ge2026-10-25T00:00:00+02:00&date=lt2026-10-25T23:30:00+01:00', [1]],
    ['date=2026-10-24,2026-10-26', [0, 3]],
    ['date=2026&date=ne2026-10-25', [0, 3]],
    ['date=2026&code=http://loinc.org|9279-1,x&status=final&category=vital-signs', [0, 1, 2, 3]],
    ['date=2026&code=http://other|9279-1', []],
    ['date=2026&code=9279', []],
  ])('%s, with a day of 25 hours', async (query, expected) => {
    expect(
      resourcesIn(await search(`${query}&_sort=date`)).map(({ effectiveDateTime }) =>
        times.indexOf(effectiveDateTime),
      ),
    ).toEqual(expected);
  });

  test.each([
    ['date=ge241026&date=le251026', /ddmmyy/],
    ['date=2026-02-30', /not an ISO/],
    ['date=ge2026', /both ends/],
    ['date=2026&colour=red', /colour is not a search parameter/],
    ['date=2026&code:text=pulse', /code:text is not/],
    ['date=2026&_include=device', /_include device/],
    ['date=2026&_sort=code', /_sort must be/],
    ['date=2026&_count=-1', /_count/],
    ['date=2026&_cursor=1', /_cursor/],
  ])('%s is refused', async (query, message) => {
    const reply = await search(query);
    expect([reply.status, messagesOf(reply)]).toEqual([400, [expect.stringMatching(message)]]);
  });

  test('a form gives what a URL gives', async () => {
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    const reply = await nurse.post('/fhir/Observation/_search?date=2026', `subject=Patient/${own.id}`, form);
    expect([idsIn(reply), reply.body.total]).toEqual([idsIn(await search('date=2026')), 4]);
  });

  test.each(['date', '-date'])(
    'paging by %s neither repeats nor drops on ties and during writes',
    async (sort) => {
      const tied = chartOf(nurse, await create(nurse, patientOf()));
      const { body } = await nurse.post(
        '/fhir',
        transaction(Array.from({ length: 45 }, () => ({ resource: tied.sign('HR') }))),
      );
      const stored = body.entry.map(({ resource }) => resource.id);

      const pages = [];
      for (
        let url = `/fhir/Observation?patient=${body.entry[0].resource.subject.reference}&${anyDate}&_sort=${sort}&_total=accurate`;
        url;
      ) {
        pages.push(await nurse.get(url));
        url = pages.at(-1).body.link.find(({ relation }) => relation === 'next')?.url;
        await create(nurse, tied.sign('HR'));
      }
      const seen = pages.flatMap((page) => idsIn(page));
      expect([pages[0].body.total, idsIn(pages[0]).length, new Set(seen).size]).toEqual([
        45,
        20,
        seen.length,
      ]);
      expect(seen).toEqual(expect.arrayContaining(stored));
    },
  );
});

describe('bundles', () => {
  const registration = (number, url = `urn:uuid:${randomUUID()}`) =>
    transaction([
      {
        resource: chart.sign('HR', 70, {
          subject: { reference: url },
          extension: [{ url: 'urn:example:about', valueUri: url }],
        }),
      },
      {
        fullUrl: url,
        resource: patientOf(number),
        request: { ifNoneExist: `identifier=${personnummer}|${number}` },
      },
    ]);

  test('a transaction rewrites its links, in any order, and twins share one patient', async () => {
    const replies = await atOnce(3, () => nurse.post('/fhir', registration(testNumbers[2])));
    const [{ id }] = resourcesIn(await nurse.get(`/fhir/Patient?identifier=${testNumbers[2]}`));
    expect(replies.map(({ body }) => body.entry[1].response.status).sort()).toEqual([
      '200 OK',
      '200 OK',
      '201 Created',
    ]);
    for (const { body } of replies)
      expect(body.entry[0].resource).toMatchObject({
        subject: { reference: `Patient/${id}` },
        extension: [{ valueUri: `Patient/${id}` }],
      });
  });

  test.each([
    ['an invalid entry', { resource: chart.sign('HR', 999) }, 422],
    ['a taken identifier', { resource: patientOf(testNumbers[0]) }, 409],
    [
      'a stale version',
      { resource: patient, request: { method: 'PUT', url: `Patient/${patient.id}`, ifMatch: 'W/"9"' } },
      412,
    ],
    ['a read of nothing', { request: { method: 'GET', url: `Patient/${randomUUID()}` } }, 404],
    ['an entry beyond the role', { resource: { resourceType: 'Location' } }, 403],
    [
      'a dangling link',
      { resource: chart.sign('HR', 70, { subject: { reference: `urn:uuid:${randomUUID()}` } }) },
      422,
    ],
  ])('a transaction with %s stores nothing', async (_, entry, status) => {
    const before = await countResources();
    const reply = await nurse.post('/fhir', transaction([...registration(testNumbers[3]).entry, entry]));
    expect([reply.status, await countResources()]).toEqual([status, before]);
  });

  test('a fault is placed in its entry', async () => {
    const reply = await nurse.post(
      '/fhir',
      transaction([
        { resource: patientOf() },
        { resource: patientOf(undefined, { birthDate: '2026-02-30' }) },
      ]),
    );
    expect(expressionsOf(reply)).toEqual(['Bundle.entry[1].resource.birthDate']);
  });

  test('a batch answers each entry by itself, and audits its refusals', async () => {
    const entries = [
      { resource: patientOf() },
      { resource: chart.sign('HR') },
      { resource: patientOf('1') },
      { request: { method: 'GET', url: `Patient/${patient.id}` } },
    ];
    const { body, headers } = await integration.post('/fhir', transaction(entries, 'batch'));
    expect(body.entry.map(({ response }) => response.status.slice(0, 3))).toEqual([
      '201',
      '403',
      '422',
      '200',
    ]);
    const { items } = (await auditor.get('/api/v1/audit/events')).body;
    expect(
      items
        .filter(({ requestId }) => requestId === headers.get('x-request-id'))
        .map(({ outcome }) => outcome),
    ).toEqual(['success', 'invalid', 'denied', 'success']);
  });

  test('more than 500 entries are refused', async () => {
    expect((await nurse.post('/fhir', transaction(Array(501).fill({ resource: patientOf() })))).status).toBe(
      413,
    );
  });
});
