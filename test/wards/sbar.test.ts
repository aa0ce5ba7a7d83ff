import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DateTime } from 'luxon';
import { chartOf, create, minutesAgo, patientOf, wardOf } from '../support/fhir.js';
import { scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements } from '../support/vital-signs.js';
import { admit, assess, boardOf } from '../support/wards.js';

const rulesDir = scratchDir();
const weight = {
  id: 'weight',
  rulesVersion: 'weight-1',
  name: 'Weight',
  source: 'Made up',
  parameters: [
    {
      type: 'WEIGHT',
      name: 'Weight',
      kind: 'number',
      unit: 'kg',
      precision: 1,
      tables: [{ bands: [{ above: 0, upTo: 400, score: 0 }] }],
    },
  ],
  risk: { mediumFrom: 5, highFrom: 7, redScoreFrom: 3, redScoreRisk: 'low-medium' },
};
writeFileSync(join(rulesDir, 'weight.json'), JSON.stringify(weight));
const site = await startSite({ CHILD_RULE_SET: 'npews', RULE_SETS_DIR: rulesDir });
const provider = site.newProvider();
const { nurse } = provider;
const { ward, bed } = await wardOf(provider);

const ill = { RR: 26, SBP: 88, HR: 115 };
const toddler = {
  RR: 30,
  DISTRESS: 'none',
  SPO2: 98,
  O2_DEVICE: 'air',
  HR: 120,
  SBP: 90,
  CRT: 2,
  ACVPU: 'A',
  TEMP: 37,
};

async function admitted(age?) {
  const birthDate = age && DateTime.now().setZone('Europe/Stockholm').minus(age).toISODate();
  const patient = await admit(nurse, bed, age && patientOf(undefined, { birthDate }));
  const send = (values, fields?) =>
    nurse.post(`/api/v1/patients/${patient.id}/assessments`, {
      measurements: measurements(values),
      ...fields,
    });
  const escalationId = async () =>
    (await boardOf(nurse, ward)).find(({ patientId }) => patientId === patient.id).escalation.id;
  /** Each time, which must have its year, reads as TIME. */
  async function sbar(language = 'en', id?) {
    const path = `/api/v1/escalations/${id ?? (await escalationId())}`;
    const { body } = await nurse.get(path, { 'accept-language': language });
    return JSON.parse(JSON.stringify(body.sbar).replace(/\d+ \p{L}+ \d{4} (at|kl\.) \d\d:\d\d/gu, 'TIME'));
  }
  return { patient, send, sbar, child: (changes, fields?) => send({ ...toddler, ...changes }, fields) };
}

test('an adult who got worse has one risk, and every value in words with its unit', async () => {
  const { patient, sbar } = await admitted();
  await assess(nurse, patient, { RR: 22, HR: 115, SBP: 105 }, { measuredAt: minutesAgo(5) });
  await assess(nurse, patient, { ...ill, OXYGEN: true, O2_FLOW: 2, PAIN: 7, ACVPU: 'V', TEMP: 37.5 });
  expect(await sbar()).toEqual({
    situation: expect.stringMatching(
      /, bed [^.]+\. High risk\. A single value gave a red score\. Latest NEWS2: 13 \(TIME\)\.$/,
    ),
    background: 'Admitted TIME. Earlier scores: 5 (TIME).',
    assessment:
      'RR 26 (3), SPO2 97, on oxygen (2), SBP 88 (3), HR 115 (2), ACVPU V: responds to voice (3), TEMP 37.5, oxygen flow 2 L/min, pain 7 out of 10.',
    recommendation: expect.stringMatching(/^Emergency assessment/),
  });
  expect(await sbar('sv')).toMatchObject({
    situation: expect.stringMatching(
      /\. Hög risk\. Ett enskilt värde gav röd poäng\. Senast NEWS2: 13 \(TIME\)\.$/,
    ),
    assessment:
      'AF 26 (3), syremättnad 97, med syrgas (2), systoliskt 88 (3), puls 115 (2), ACVPU V: reagerar på tilltal (3), temp 37,5, syrgasflöde 2 L/min, smärta 7 av 10.',
  });
});

test('a child’s level is told with the value that set it, and a fever with its advice', async () => {
  const { child, sbar } = await admitted({ months: 18, days: 5 });
  await child({
    O2_DEVICE: 'NP',
    O2_FLOW: 0.5,
    TEMP: 38.5,
    SEPSIS_SUSPICION: 'shock',
    CARER_CONCERN: 'medium',
  });
  expect(await sbar()).toMatchObject({
    situation: expect.stringMatching(
      /, 18 months, .*\. High risk\. Carer’s concern: medical review\. Latest NPEWS: 1, High \(TIME\)\. The level is set by new suspicion of sepsis: septic shock\.$/,
    ),
    assessment: expect.stringMatching(
      /^RR 30, respiratory distress: none, SPO2 98, on oxygen: nasal prongs, .*capillary refill 2 s, /,
    ),
    recommendation: expect.stringMatching(/^Review by a physician within 15 minutes\..* Think sepsis\.$/),
  });
  expect(await sbar('sv')).toMatchObject({
    situation: expect.stringMatching(
      /, 18 månader, .*Nivån beror på ny misstanke om sepsis: septisk chock\.$/,
    ),
    recommendation: expect.stringMatching(/ Tänk sepsis\.$/),
  });
});

test('a score is told with the level of its own set, and the advice with the set that gave it', async () => {
  const { child, sbar } = await admitted({ months: 30 });
  await child({ ACVPU: 'U' }, { measuredAt: minutesAgo(9) });
  await child({ HR: 170, RR: 60, SPO2: 94 }, { measuredAt: minutesAgo(6) });
  await child({ HR: 140 });
  expect(await sbar()).toMatchObject({
    situation: expect.stringMatching(
      /When escalated, NPEWS: 0, Emergency \(TIME\)\. The level is set by ACVPU U: unresponsive\. Latest NPEWS: 1, Low \(TIME\)\.$/,
    ),
    background: expect.stringMatching(/Earlier scores: 9, High \(TIME\); 0, Emergency \(/),
    recommendation: expect.stringMatching(/^Review by a physician at once/),
  });
});

test('after a partial set, the values that still make the patient ill are told', async () => {
  const { patient, sbar } = await admitted();
  await assess(nurse, patient, ill, { measuredAt: minutesAgo(9) });
  await assess(nurse, patient, { SPO2: 88, SBP: 88, HR: 105 }, { measuredAt: minutesAgo(6) });
  await assess(nurse, patient, { SPO2: 89, SBP: 89, HR: 105 }, { measuredAt: minutesAgo(4) });
  await assess(nurse, patient, { SBP: 'refused', SPO2: 'no-equipment' }, { concern: true });
  const { situation, assessment } = await sbar();
  expect(situation).toMatch(/NEWS2: 8 \(TIME\)\. Latest NEWS2: partial set \(TIME\)\.$/);
  expect(assessment).toMatch(/When escalated, TIME: RR 26 \(3\).* Still counting, TIME: .*SPO2 89 \(3\)/);
  expect(assessment).toContain('SPO2 not measured for want of equipment');
  expect((await sbar('sv')).assessment).toMatch(/Gäller fortfarande, TIME: .*syremättnad 89 \(3\)/);
});

test('a child’s single vital signs are told with the level of their total', async () => {
  const { patient, sbar } = await admitted({ months: 6, days: 5 });
  const { sign } = chartOf(nurse, patient);
  for (const [type, value] of Object.entries({ HR: 75, RR: 16, SBP: 115 }))
    await create(nurse, sign(type, value));
  expect((await sbar()).situation).toMatch(
    /\. High risk\. Latest NPEWS: partial set, at least 10, High \(TIME\)\.$/,
  );
});

test('a weight is not told as the latest score', async () => {
  const { patient, send, sbar } = await admitted();
  await assess(nurse, patient, ill, { measuredAt: minutesAgo(5) });
  expect((await send({ WEIGHT: 70 }, { ruleSet: 'weight' })).status).toBe(201);
  const told = await sbar();
  expect(told.situation).toMatch(/Latest NEWS2: 8 \(TIME\)\.$/);
  expect(JSON.stringify(told)).not.toMatch(/weight/i);
});

test('a corrected set is told as corrected, and a closed escalation as closed', async () => {
  const { patient, sbar } = await admitted();
  const { id, escalation } = (await assess(nurse, patient, ill)).body;
  await nurse.post(`/api/v1/assessments/${id}/correct`, {
    reason: 'Typo',
    measurements: measurements({ HR: 135 }),
  });
  expect((await sbar()).assessment).toMatch(
    /HR 135 \(3\)[^:]*\. A set that caused this escalation has been corrected\.$/,
  );
  await nurse.post(`/api/v1/escalations/${escalation.id}/close`, { outcome: 'Treated' });
  expect((await sbar('en', escalation.id)).recommendation).toMatch(/^This escalation is closed\./);
});
