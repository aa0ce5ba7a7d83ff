import { parse } from 'csv-parse/sync';
import { messagesOf } from '../support/client.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate, measurements, normalLite } from '../support/vital-signs.js';

const site = await startSite();
const events = async (auditor, query = '') => (await auditor.get(`/api/v1/audit/events?${query}`)).body.items;

test('a calculation is in the log by the time it is answered', async () => {
  const { nurse, auditor, id, careUnit } = site.newProvider();
  const { body, headers } = await calculate(nurse, normalLite, { patientRef: 'room 5' });
  const [record] = await events(auditor);
  expect(record).toMatchObject({
    action: 'calculate',
    outcome: 'success',
    actor: nurse.claims.employeeHsaId,
    careUnit,
    careProvider: id,
    patients: ['room 5'],
    purpose: 'Vård och behandling',
    requestId: headers.get('x-request-id'),
    calculationId: body.calculationId,
    patientRef: 'room 5',
    calculatedBy: nurse.claims.employeeHsaId,
    calculatedAt: record.time,
    inputs: measurements(normalLite),
    score: 0,
    riskLevel: 'low',
    rulesVersion: 'news-lite-1',
  });
  const replayed = await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`);
  expect(replayed.body).toEqual({ ...record, replay: { score: 0, matches: true } });
});

test('a 422, a refusal and each use of the log leave a record', async () => {
  const { nurse, auditor } = site.newProvider();
  await calculate(nurse, { ...normalLite, TEMP: 44 });
  await nurse.get('/api/v1/audit/events');
  for (const path of ['events', 'checkpoint', 'verify', 'calculations/calc_x'])
    await auditor.get(`/api/v1/audit/${path}`);
  await auditor.get('/api/v1/audit/events', { accept: 'text/csv' });

  expect((await events(auditor)).map(({ action, outcome }) => `${action} ${outcome}`).reverse()).toEqual([
    'calculate invalid',
    'access denied',
    'audit-query success',
    'audit-checkpoint success',
    'audit-verify success',
    'audit-replay not-found',
    'audit-export success',
  ]);
});

test('no score is given when its record cannot be written', async () => {
  const { nurse } = site.newProvider();
  await site.sql('ALTER TABLE audit_record ADD CONSTRAINT jammed CHECK (false) NOT VALID');
  const [scored, refused] = [await calculate(nurse), await nurse.get('/api/v1/audit/events')];
  await site.sql('ALTER TABLE audit_record DROP CONSTRAINT jammed');

  expect([scored.status, scored.body.score, refused.status]).toEqual([503, undefined, 503]);
  expect((await calculate(nurse)).status).toBe(200);
  expect(site.server.output.stdout).not.toContain(nurse.claims.employeeHsaId);
});

test('an auditor sees nothing of another care provider', async () => {
  const [ours, theirs] = [site.newProvider(), site.newProvider()];
  const { body } = await calculate(theirs.nurse, normalLite, { patientRef: 'theirs' });
  for (const query of [
    'action=calculate',
    'patient=theirs',
    `careUnit=${theirs.careUnit}`,
    `actor=${theirs.nurse.claims.sub}`,
  ]) {
    expect(await events(ours.auditor, query)).toEqual([]);
  }
  expect((await ours.auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).status).toBe(404);
});

describe('a query', () => {
  const provider = site.newProvider();
  const { nurse, auditor } = provider;
  const colleague = provider.clinician({
    sub: 'colleague',
    employeeHsaId: 'SE1-9002',
    healthCareUnitHsaId: 'SE1-1002',
  });
  const refs = async (query) => (await events(auditor, query)).flatMap(({ patientRef }) => patientRef ?? []);

  beforeAll(async () => {
    await calculate(nurse, normalLite, { patientRef: 'a' });
    await calculate(colleague, normalLite, { patientRef: 'b' });
    await calculate(colleague, { HR: 60 }, { patientRef: 'a' });
  });

  test.each([
    ['patient=a', ['a', 'a']],
    ['actor=SE1-9002', ['a', 'b']],
    ['actor=colleague&patient=b', ['b']],
    ['careUnit=SE1-1002&outcome=success', ['b']],
    ['outcome=invalid&patient=&actor=', ['a']],
    ['action=calculate&from=2020&to=2999-12-31', ['a', 'b', 'a']],
    ['to=2020-01-01T10:00:00+01:00', []],
    ['from=2999', []],
  ])('%s finds %j', async (query, expected) => expect(await refs(query)).toEqual(expected));

  test('includes both ends of its period', async () => {
    const [{ time }] = await events(auditor, 'patient=b');
    expect(await refs(`patient=b&from=${time}&to=${time}`)).toEqual(['b']);
  });

  test.each([
    ['limit=501', /limit must be a whole number from 1 to 500/],
    ['from=24/10/26', /from must be an ISO date/],
    ['to=2026-02-30', /to must be an ISO date/],
    ['from=2026&to=2025', /from must not be later/],
    ['cursor=abc', /cursor must be the nextCursor/],
    ['action=steal', /action must be one of/],
    ['user=x', /user is not a known field/],
    ['actor=a&actor=b', /more than once/],
    ['actor=%00', /NUL/],
  ])('%s is 400', async (query, message) => {
    const reply = await auditor.get(`/api/v1/audit/events?${query}`);
    expect([reply.status, messagesOf(reply)]).toEqual([400, [expect.stringMatching(message)]]);
  });
});

test('pages and the export hold each of many concurrent records once', async () => {
  const { nurse, auditor } = site.newProvider();
  const made = [];
  for (let round = 0; round < 11; round++)
    made.push(...(await Promise.all(Array.from({ length: 50 }, () => calculate(nurse)))));
  const newestFirst = made
    .map(({ body }) => body.calculationId)
    .sort()
    .reverse();

  const paged = [];
  for (let cursor = ''; cursor !== null;) {
    const { body } = await auditor.get(`/api/v1/audit/events?action=calculate&limit=110&cursor=${cursor}`);
    paged.push(...body.items);
    cursor = body.nextCursor;
  }
  const { text } = await auditor.get('/api/v1/audit/events?action=calculate', { accept: 'text/csv' });

  expect(paged.map(({ calculationId }) => calculationId)).toEqual(newestFirst);
  expect(parse(text, { columns: true }).map(({ calculationId }) => calculationId)).toEqual(newestFirst);
  await eventually(async () => expect(await site.sql('SELECT FROM audit_unsealed')).toEqual([]));
  expect((await auditor.get('/api/v1/audit/verify')).body).toMatchObject({ valid: true, firstBroken: null });
});

test('an exported cell stays text', async () => {
  const { nurse, auditor } = site.newProvider();
  await calculate(nurse, normalLite, { patientRef: '=1+1,"å"\n2' });
  const { text, headers } = await auditor.get('/api/v1/audit/events?action=calculate', {
    accept: 'text/csv',
  });
  expect(headers.get('content-type')).toBe('text/csv; charset=utf-8');
  expect(parse(text, { columns: true })[0].patientRef).toBe(`'=1+1,"å"\n2`);
});
