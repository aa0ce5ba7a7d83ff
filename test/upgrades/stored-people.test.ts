import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { databaseFrom, runSql } from '../support/database.js';
import {
  chartOf,
  idsIn,
  patientOf,
  personnummer,
  post,
  put,
  resourcesIn,
  transaction,
} from '../support/fhir.js';
import { startSite } from '../support/site.js';

const file = (name) => join(process.cwd(), 'test/fixtures/0.1.0', name);
const DATABASE_URL = await databaseFrom(file('database.sql.gz'));
await runSql(DATABASE_URL, readFileSync(file('people.sql'), 'utf8'));
// Copies under other care providers, so that the migration needs several batches.
await runSql(
  DATABASE_URL,
  `INSERT INTO resource
   SELECT gen_random_uuid(), NULL, 0, NULL, 1, 'copy-' || n, type, terms, body
   FROM resource, generate_series(1, 1200) n WHERE type = 'Practitioner' AND body LIKE '%Provén%'`,
);
const bodies = 'SELECT id, version, body FROM resource ORDER BY id';
const before = await runSql(DATABASE_URL, bodies);

const site = await startSite({ DATABASE_URL, AUDIT_KEY_FILE: file('test-audit-key.pem') });
const after = await site.sql(bodies);
const { id: careProvider, nurse, integration } = site.newProvider();
const search = async (query) => resourcesIn(await integration.get(`/fhir/Patient?${query}`));
const familiesOf = async (query) => (await search(query)).map(({ name }) => name[0].family);

test('the upgrade changes no resource, and reaches every batch', async () => {
  expect(after).toEqual(before);
  expect(
    await site.sql(`SELECT count(*)::int FROM resource_key WHERE key = 'Practitioner.name=proven'`),
  ).toEqual([{ count: 1201 }]);
});

test('a Patient that 0.1.0 stored under a misread number is found under the right one only', async () => {
  const numbers = ['194609073277', '193704297450', '191212121212', '201212121212', '184609073277'];
  expect(await Promise.all(numbers.map((number) => familiesOf(`identifier=${number}`)))).toEqual([
    ['Ensam'],
    ['Plus'],
    ['Gammal'],
    ['Ung'],
    [],
  ]);
  expect((await post(nurse, patientOf('194609073277'))).status).toBe(409);
});

test('people that 0.1.0 stored are found by any of their names', async () => {
  for (const query of [
    'family=essen',
    'name=åberg renee',
    'given=karin',
    'family=sjöö',
    'name=text',
    'family=obrien',
  ])
    expect([query, (await search(query)).length]).toEqual([query, 1]);
  expect(idsIn(await integration.get('/fhir/Practitioner?name=proven linnea'))).toHaveLength(1);
});

test('each of them takes an update, and is then found by exactly what the upgrade gave it', async () => {
  const indexed = () =>
    site.sql(
      `SELECT id, type, ARRAY(SELECT unnest(terms) ORDER BY 1) AS terms,
         ARRAY(SELECT key || is_claim FROM resource_key WHERE resource_id = id ORDER BY 1) AS keys
       FROM resource WHERE care_provider = $1 AND type IN ('Patient', 'Practitioner') ORDER BY id`,
      [careProvider],
    );
  const upgraded = await indexed();
  expect(upgraded.length).toBeGreaterThanOrEqual(11);
  for (const { type, id } of upgraded.filter((row) => before.some((old) => old.id === row.id))) {
    const { body } = await integration.get(`/fhir/${type}/${id}`);
    expect((await put(integration, body)).status).toBe(200);
  }
  expect(await indexed()).toEqual(upgraded);
});

test('a duplicate can be merged with its twin either way round, and the target then keeps the number', async () => {
  const [[duplicate], [original]] = [await search('duplicate=true'), await search('identifier=193505098743')];
  const send = async (name, ...patients) => {
    const parameter = ['source-patient', 'target-patient'].map((name, side) => ({
      name,
      valueReference: { reference: `Patient/${patients[side].id}` },
    }));
    await integration.post(`/fhir/Patient/$${name}`, { resourceType: 'Parameters', parameter });
    return [await familiesOf('identifier=193505098743'), await familiesOf('duplicate=true')];
  };
  expect(await send('merge', duplicate, original)).toEqual([['Original'], []]);
  expect(await send('unmerge', duplicate, original)).toEqual([['Original'], ['Dubblett']]);
  expect(await send('merge', original, duplicate)).toEqual([['Dubblett'], []]);
  expect(await send('unmerge', original, duplicate)).toEqual([['Dubblett'], ['Original']]);
  // The tests that follow start from the number being the original's.
  await send('merge', duplicate, original);
  expect(await send('unmerge', duplicate, original)).toEqual([['Original'], ['Dubblett']]);
});

test('a duplicate is listed, leaves the number with its twin, and can be given it', async () => {
  const [[duplicate, ...others], [original]] = [
    await search('duplicate=true'),
    await search('identifier=350509-8743'),
  ];
  expect([duplicate.name[0].family, others, original.name[0].family]).toEqual(['Dubblett', [], 'Original']);

  const subject = { identifier: { system: personnummer, value: '193505098743' } };
  const { body } = await nurse.post(
    '/fhir',
    transaction([
      { resource: chartOf(nurse, original).sign('HR', 70, { subject }) },
      { resource: duplicate, request: { method: 'PUT', url: `Patient/${duplicate.id}` } },
    ]),
  );
  expect(body.entry[0].resource.subject.reference).toBe(`Patient/${original.id}`);

  expect((await put(nurse, { ...original, identifier: patientOf().identifier })).status).toBe(200);
  expect((await put(nurse, { ...duplicate, identifier: [subject.identifier] })).status).toBe(200);
  expect([await familiesOf('identifier=193505098743'), await search('duplicate=true')]).toEqual([
    ['Dubblett'],
    [],
  ]);
});

test('the tag of a duplicate lets no second Patient in', async () => {
  const meta = { tag: [{ system: 'urn:vaka:duplicate-of-number', code: '194609073277' }] };
  expect((await post(integration, patientOf('194609073277', { meta }))).status).toBe(409);
});
