import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messagesOf } from '../support/client.js';
import { chartOf, create, patientOf, post, read, wardOf } from '../support/fhir.js';
import { scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements } from '../support/vital-signs.js';
import { admit, assess, boardOf } from '../support/wards.js';

const number = (type, unit, ...edges) => ({
  type,
  name: type,
  kind: 'number',
  unit,
  precision: 0,
  tables: [{ bands: [0, 3].map((score, index) => ({ above: edges[index], upTo: edges[index + 1], score })) }],
});
const ownRules = {
  id: 'own',
  rulesVersion: 'own-1',
  name: 'A made-up chart',
  source: 'The tests',
  parameters: [
    number('RR', '/min', 0, 60, 150),
    number('SPO2', '%', 0, 100, 101),
    number('DRAIN', 'mL', -1, 200, 5000),
    {
      type: 'OXYGEN',
      name: 'Oxygen',
      kind: 'choice',
      choices: [
        { value: 'AIR', score: 0 },
        { value: 'MASK', score: 2 },
      ],
    },
  ],
  risk: { mediumFrom: 5, highFrom: 7, redScoreFrom: 3, redScoreRisk: 'low-medium' },
};
const RULE_SETS_DIR = scratchDir();
writeFileSync(join(RULE_SETS_DIR, 'own.json'), JSON.stringify(ownRules));

const site = await startSite({ RULE_SETS_DIR });
const provider = site.newProvider();
const { nurse } = provider;
const { ward } = await wardOf(provider);
const rowOf = async ({ id }) => (await boardOf(nurse, ward)).find(({ patientId }) => patientId === id);

test('a site’s rule set works at the bedside as in calculate, and each of its values gets an Observation', async () => {
  const child = await admit(nurse, ward, patientOf('201905162382'));
  const request = {
    ruleSet: 'own',
    measurements: measurements({ RR: 120, SPO2: 97, DRAIN: 50, OXYGEN: 'MASK' }),
  };
  const { body } = await nurse.post(`/api/v1/patients/${child.id}/assessments`, request);
  const { score, breakdown } = (await nurse.post('/api/v1/news/calculate', request)).body;
  expect([score, body]).toMatchObject([
    5,
    { score, breakdown, warnings: [expect.stringMatching(/^This is not the early-warning chart/)] },
  ]);

  const stored = (type) => read(nurse, { resourceType: 'Observation', id: body.observationIds[type] });
  expect([
    await stored('RR'),
    await stored('DRAIN'),
    await stored('OXYGEN'),
    await stored('SPO2'),
  ]).toMatchObject([
    { valueQuantity: { value: 120 } },
    {
      code: { coding: [{ system: 'urn:vaka:measurement', code: 'DRAIN' }] },
      valueQuantity: { value: 50, unit: 'mL' },
    },
    { valueCodeableConcept: { coding: [{ code: 'MASK' }] } },
    { hasMember: [{ reference: '#oxygen' }] },
  ]);
});

test('a site’s own parameter over FHIR reaches the board, in its own unit and range only', async () => {
  const patient = await admit(nurse, ward);
  const sent = (code, value, unit) =>
    chartOf(nurse, patient).sign('HR', 0, {
      code: { coding: [{ system: 'urn:vaka:measurement', code }] },
      valueQuantity: { value, unit },
    });
  const refusals = [
    await post(nurse, sent('DRAIN', 1, 'L')),
    await post(nurse, sent('DRAIN', 9000, 'mL')),
    await post(nurse, sent('OTHER', 1, 'mL')),
  ];
  expect(refusals.map((reply) => [reply.status, ...messagesOf(reply)])).toEqual([
    [422, expect.stringMatching(/no rule set has DRAIN in L/)],
    [422, expect.stringMatching(/outside the valid range/)],
    [422, expect.stringMatching(/no rule set has OTHER/)],
  ]);
  await create(nurse, sent('DRAIN', 900, 'mL'));
  expect(await rowOf(patient)).toMatchObject({ minimumScore: 3, escalation: { reasons: ['red-score'] } });
});

test('a NEWS2 does not clear what only the site’s rule set measures', async () => {
  const patient = await admit(nurse, ward);
  const path = `/api/v1/patients/${patient.id}`;
  await nurse.post(`${path}/assessments`, {
    ruleSet: 'own',
    measurements: measurements({ RR: 16, SPO2: 97, DRAIN: 900, OXYGEN: 'AIR' }),
  });
  await nurse.put(`${path}/monitoring-plan`, { reason: 'Hourly', intervalMinutes: 60 });
  await assess(nurse, patient);
  expect(await rowOf(patient)).toMatchObject({ score: 3, riskLevel: 'low-medium', ruleSet: 'own' });
});
