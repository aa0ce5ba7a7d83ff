// A client and a validator that we did not write.
import { createRequire } from 'node:module';
import { indexStructureDefinitionBundle, validateResource } from '@medplum/core';
import { Client } from 'fhir-kit-client';
import { chartOf, invalidation, patientOf, testNumbers, transaction } from './support/fhir.js';
import { startSite } from './support/site.js';

const site = await startSite();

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
    `${'create '.repeat(8)}calculate assess escalate search search search create invalidate invalidate invalidate update read`,
  );
  expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);
});

test('every example in the API docs works, and Medplum accepts all that the server then emits', async () => {
  const { readJson } = createRequire(import.meta.url)('@medplum/definitions');
  for (const name of ['types', 'resources'])
    indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${name}.json`));

  const trial = {
    healthCareProviderHsaId: 'SE0000000000-0001',
    healthCareUnitHsaId: 'SE0000000000-1001',
    employeeHsaId: 'SE0000000000-9001',
  };
  const userFor = (roles = []) => site.as({ sub: 'docs', roles, ...trial });
  const ids = { externalId: 'set-1', version: '1' };
  const emitted = [];
  const run = async (method, template, operation, body) => {
    const type = template.split('/')[2];
    const query = operation.parameters
      .flatMap(({ name, example = [] }) => example.map((value) => `${name}=${value}`))
      .join('&');
    const path = template.replace(/\{(\w+)\}/g, (_, name) => ids[name] ?? ids[type]);
    const reply = await userFor(operation['x-roles']).send(
      method.toUpperCase(),
      query ? `${path}?${query}` : path,
      body,
    );
    expect([method, template, reply.status < 300 || reply.body]).toEqual([method, template, true]);
    if (template.endsWith('$validate')) expect(reply.body.issue[0].severity).toBe('information');
    const [first = reply.body] = reply.body.entry?.map(({ resource }) => resource) ?? [];
    if (first.id && (method === 'post' || type === 'AuditEvent')) ids[first.resourceType] = first.id;
    emitted.push(reply.body, ...(reply.body.entry ?? []).map(({ resource }) => resource));
  };

  const operations = Object.entries(site.openApi.paths)
    .filter(([path]) => path.startsWith('/fhir'))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => [method, path, operation]),
    );
  const examplesOf = ({ requestBody }) =>
    Object.values(requestBody?.content['application/fhir+json'].examples ?? {});
  for (const [method, path, operation] of operations)
    for (const { value } of examplesOf(operation)) await run(method, path, operation, value);
  for (const [method, path, operation] of operations)
    if (method === 'get') await run(method, path, operation);
  emitted.push((await userFor(['clinician']).post('/fhir/Patient', patientOf('1'))).body);

  for (const resource of emitted) expect(() => validateResource(resource)).not.toThrow();
  const served = emitted
    .find(({ resourceType }) => resourceType === 'CapabilityStatement')
    .rest[0].resource.map(({ type }) => type);
  expect(emitted.map(({ resourceType }) => resourceType)).toEqual(
    expect.arrayContaining([...served, 'OperationOutcome']),
  );
});
