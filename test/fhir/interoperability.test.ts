// A client and a validator that we did not write.
import { createRequire } from 'node:module';
import { indexStructureDefinitionBundle, validateResource } from '@medplum/core';
import { Client } from 'fhir-kit-client';
import { exampleUser, runExamples } from '../support/examples.js';
import { chartOf, invalidation, patientOf, testNumbers, transaction } from '../support/fhir.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();

test('fhir-kit-client registers a patient, posts a NEWS2, pages, invalidates and finds it all audited', async () => {
  const { nurse, auditor } = site.newProvider();
  const clientFor = async ({ token }) =>
    new Client({ baseUrl: `${site.server.url}/fhir`, bearerToken: await token });
  const client = await clientFor(nurse);

  const patient = await client.create({ resourceType: 'Patient', body: patientOf(testNumbers[0]) });
  const chart = chartOf(nurse, patient);
  const stored = await client.transaction({ body: transaction(chart.entries(chart.six({ HR: 140 }))) });
  const [news2, rate] = stored.entry.map(({ resource }) => resource);
  expect(news2.valueQuantity.value).toBe(3);

  const pages = [];
  const searchParams = {
    patient: patient.id,
    date: ['ge2020', 'le2100'],
    _include: 'Observation:performer',
    _count: 3,
  };
  for (
    let bundle = await client.search({ resourceType: 'Observation', searchParams });
    bundle;
    bundle = await client.nextPage({ bundle })
  )
    pages.push(bundle.entry.map(({ search }) => search.mode[0]).join(''));
  expect(pages).toEqual(['mmmi', 'mmmi', 'mi']);

  await client.create({ resourceType: 'Provenance', body: invalidation(nurse, rate) });
  expect((await client.read({ resourceType: 'Observation', id: news2.id })).status).toBe('entered-in-error');

  const log = await (
    await clientFor(auditor)
  ).search({ resourceType: 'AuditEvent', searchParams: { patient: patient.id } });
  expect(
    log.entry
      .map(({ resource }) => resource.subtype[0].code)
      .reverse()
      .join(' '),
  ).toBe(
    `create calculate assess escalate create search search search create invalidate invalidate invalidate calculate assess update read`,
  );
  for (const { resource } of stored.entry) expect(JSON.stringify(log.entry.at(-5))).toContain(resource.id);
  expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);
});

test('every example in the API docs works, and Medplum accepts all that the server then emits', async () => {
  const { readJson } = createRequire(import.meta.url)('@medplum/definitions');
  for (const name of ['types', 'resources'])
    indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${name}.json`));

  const requests = await runExamples(site);
  for (const { reply } of requests.filter(({ path }) => path.endsWith('$validate')))
    expect(reply.body.issue[0].severity).toBe('information');
  const emitted = requests.flatMap(({ reply: { body } }) => [
    body,
    ...(body.entry ?? []).map(({ resource }) => resource),
  ]);
  emitted.push((await exampleUser(site).post('/fhir/Patient', patientOf('1'))).body);

  for (const resource of emitted) expect(() => validateResource(resource)).not.toThrow();
  const served = emitted
    .find(({ resourceType }) => resourceType === 'CapabilityStatement')
    .rest[0].resource.map(({ type }) => type);
  expect(emitted.map(({ resourceType }) => resourceType)).toEqual(
    expect.arrayContaining([...served, 'OperationOutcome']),
  );
});
