import fc from 'fast-check';
import { Database } from '../../platform/database/database.js';
import { save } from './save.js';
import { newId } from '../../platform/ids.js';
import { observationsOf } from '#fhir-mapping';
import { runSql } from '../../../../../test/support/database.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';

const { get, url } = await createTestingModule([]);

function versionOf(fields, terms, { id = newId(), patientId = newId(), version = 1 } = {}) {
  const json = JSON.stringify({ id, subject: { reference: `Patient/${patientId}` }, ...fields });
  const stored = { id, patientId, version, json, type: 'Observation', careProvider: 'p', careUnit: null };
  return { stored, terms, keys: [], claims: [] };
}

async function store(versions) {
  await get(Database).transaction((transaction) => save(transaction, versions));
  const ids = versions.map(({ stored }) => stored.id);
  return runSql(url, 'SELECT body, terms FROM resource WHERE id = ANY ($1) ORDER BY id', [ids]);
}

test('an Observation and its terms read back exactly as written, whatever text they hold', async () => {
  const awkward = [
    '%',
    '%s',
    '%1$s',
    '%%',
    '$&',
    ' ',
    '"',
    '\\',
    'å',
    '😀',
    '{',
    ',',
    '"id":"',
    '"value":',
    'Patient/',
    'identifier=',
    '2026-01-01T10:00',
    '1.50',
    'a',
    newId(),
  ];
  const text = fc
    .array(fc.constantFrom(...awkward), { minLength: 1, maxLength: 6 })
    .map((parts) => parts.join(''));
  const fields = fc.dictionary(
    fc.constantFrom('value', 'note', 'issued'),
    fc.oneof(text, fc.double({ noNaN: true }), fc.record({ id: text })),
  );
  const versions = fc
    .sample(fc.tuple(fields, fc.array(text, { maxLength: 3 })), { seed: 1, numRuns: 500 })
    .map((parts) => versionOf(...parts));
  expect(await store(versions)).toEqual(versions.map(({ stored, terms }) => ({ body: stored.json, terms })));
});

test('pulses of different patients, times and values share one template', async () => {
  const pulseOf = (value) =>
    observationsOf([{ type: 'HR', value }], { effectiveDateTime: new Date(value * 1e10).toISOString() }).get(
      'HR',
    );
  const versions = [60, 72, 150].map((value) =>
    versionOf(pulseOf(value), ['status=final', `derived-from=${newId()}`]),
  );
  await store(versions);
  const ids = versions.map(({ stored }) => stored.id);
  expect(
    await runSql(url, 'SELECT DISTINCT template_id FROM resource_row WHERE id = ANY ($1)', [ids]),
  ).toEqual([{ template_id: expect.any(String) }]);
});

test('a new version leaves the one before it whole in the history', async () => {
  const first = versionOf({ status: 'final', value: 72 }, ['status=final']);
  await store([first]);
  const second = versionOf({ status: 'entered-in-error', value: 72 }, ['status=entered-in-error'], {
    ...first.stored,
    version: 2,
  });
  expect(await store([second])).toEqual([{ body: second.stored.json, terms: second.terms }]);
  expect(await runSql(url, 'SELECT body FROM resource_history')).toEqual([{ body: first.stored.json }]);
});
