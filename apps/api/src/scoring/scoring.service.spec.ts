import { createTestingModule, newStaff } from '../../../../test/support/testing-module.js';
import { measurements, normalLite, normalNews2 } from '../../../../test/support/vital-signs.js';
import { AuditService } from '../audit/audit.service.js';
import { ScoringModule } from './scoring.module.js';
import { ScoringService } from './scoring.service.js';

const { get, sql } = await createTestingModule([ScoringModule]);
const calculate = (nurse, values, fields = {}) =>
  get(ScoringService).calculate(nurse, { measurements: measurements(values), ...fields }, 'en');
const calculationsOf = async (auditor) =>
  (await get(AuditService).search(auditor, { action: 'calculate' })).items;

test('a score is in the audit log, with its inputs and rules, by the time it is given', async () => {
  const { nurse, auditor } = newStaff();
  const values = { TEMP: 37, HR: 60, RR: 5 };
  const { calculationId, ...reply } = await calculate(nurse, values, { patientRef: 'bed-1' });

  const result = { score: 3, ruleSet: 'news-lite', rulesVersion: 'news-lite-1' };
  expect(reply).toMatchObject(result);
  expect(await calculationsOf(auditor)).toMatchObject([
    { ...result, calculationId, actor: nurse.hsaId, patients: ['bed-1'], inputs: measurements(values) },
  ]);
});

test('SpO2 is scored on scale 2 only when that is asked for', async () => {
  const { nurse } = newStaff();
  const scoreOn = async (spo2Scale?) =>
    (await calculate(nurse, { ...normalNews2, SPO2: 90 }, { ruleSet: 'news2', spo2Scale })).score;
  expect([await scoreOn(), await scoreOn(1), await scoreOn(2)]).toEqual([3, 3, 0]);
});

test('a value out of range gives no score, and the attempt is audited', async () => {
  const { nurse, auditor } = newStaff();
  await expect(calculate(nurse, { ...normalLite, HR: 900 })).rejects.toMatchObject({
    status: 422,
    faults: [{ type: 'HR', value: 900 }],
  });
  expect(await calculationsOf(auditor)).toMatchObject([{ outcome: 'invalid', score: null }]);
});

test.each([
  ['ruleSet', { ruleSet: 'absent' }],
  ['spo2Scale', { spo2Scale: 2 }],
  ['unobtainable', { unobtainable: ['HR'] }],
  ['skipped', { skipped: ['HR'] }],
])('a request whose %s does not fit the rule set is malformed, and not audited', async (field, fields) => {
  const { nurse, auditor } = newStaff();
  await expect(calculate(nurse, normalLite, fields)).rejects.toMatchObject({
    status: 400,
    faults: expect.arrayContaining([expect.objectContaining({ field })]),
  });
  expect(await calculationsOf(auditor)).toEqual([]);
});

test('no score is given when it cannot be audited', async () => {
  await sql('ALTER TABLE audit_record ADD CONSTRAINT closed CHECK (false) NOT VALID');
  const result = await calculate(newStaff().nurse, normalLite).catch((error) => error);
  await sql('ALTER TABLE audit_record DROP CONSTRAINT closed');
  expect(result).toMatchObject({ status: 503 });
});
