import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { client } from '../support/client.js';
import { exampleUser, runExamples } from '../support/examples.js';
import {
  anyDate,
  atOnce,
  create,
  minutesAgo,
  patientOf,
  ref,
  testNumbers,
  visit,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { ontarioDispense, ontarioMedication, ontarioRequestFor } from '../support/medication.js';
import { dice, mutateJson, mutateText, percentEncoded } from '../support/mutation.js';
import { runVaka, scratchDir } from '../support/server.js';
import { startBusySite } from '../support/site.js';
import { measurements, normalNews2 } from '../support/vital-signs.js';
import { admit, assess, high, setOf } from '../support/wards.js';

const site = await startBusySite({ NODE_OPTIONS: '--max-old-space-size=200', LOG_LEVEL: 'error' });
const [nurse, integration, auditor] = ['clinician', 'integration', 'auditor'].map((role) =>
  exampleUser(site, [role]),
);
const examples = await runExamples(site);
const { ward, room, bed } = await wardOf({ nurse, integration });
const { stay, ...patient } = await admit(nurse, bed, patientOf(testNumbers[1]));
await assess(nurse, patient);
const { body: set } = await assess(nurse, patient, high);
const outpatient = await create(nurse, visit(patient));

const ofPatient = `/api/v1/patients/${patient.id}`;
const nextPage = async (path) => (await nurse.get(path)).body.link.at(-1).url.replace(site.server.url, '');
const cursorOf = async (user, path) => `${path}&cursor=${(await user.get(path)).body.nextCursor}`;
const period = 'from=2020-01-01&to=2100-01-01T00:00:00Z';

const requests = [
  ...examples.map(({ roles, method, path, body }) => [exampleUser(site, roles), method, path, body]),
  ...[stay, patient, room].map((resource) => [
    integration,
    'PUT',
    `/fhir/${ref(resource).reference}`,
    resource,
  ]),
  ...[ontarioDispense, ontarioMedication, ontarioRequestFor(patient)].map((resource) => [
    integration,
    'POST',
    `/fhir/${resource.resourceType}`,
    resource,
  ]),
  [
    nurse,
    'POST',
    `/fhir/Encounter/${outpatient.id}/$invalidate`,
    {
      resourceType: 'Parameters',
      parameter: [
        { name: 'versionId', valueId: '1' },
        { name: 'reason', valueString: 'Fel' },
      ],
    },
  ],
  [nurse, 'GET', wardList(ward.id, '&_include=subject&_count=5&_sort=date')],
  [
    nurse,
    'GET',
    await nextPage(`/fhir/Observation?patient=${patient.id}&${anyDate}&code=8867-4,9279-1&_count=1`),
  ],
  [nurse, 'GET', await nextPage('/fhir/Location?name=&_count=1')],
  [
    nurse,
    'POST',
    '/api/v1/news/calculate',
    { measurements: measurements(normalNews2), ruleSet: 'news2', spo2Scale: 2, patientRef: 'Bed 1' },
  ],
  [
    nurse,
    'POST',
    `${ofPatient}/assessments`,
    setOf(
      { RR: 'refused', DBP: 80, PAIN: 3 },
      { ruleSet: 'news2', measuredAt: minutesAgo(1), concern: true, note: 'Blek' },
    ),
  ],
  [
    nurse,
    'POST',
    `${ofPatient}/assessments`,
    setOf({ OXYGEN: true, O2_FLOW: 2 }, { measuredAt: minutesAgo(1), note: 'Blek' }),
  ],
  [
    nurse,
    'PUT',
    `${ofPatient}/monitoring-plan`,
    {
      reason: 'KOL',
      ruleSet: 'news2',
      spo2Scale: 2,
      intervalMinutes: 480,
      pausedUntil: minutesAgo(-60),
      orderedBy: 'SE1-3',
    },
  ],
  [nurse, 'POST', `/api/v1/assessments/${set.id}/invalidate`, { reason: 'Fel patient' }],
  [nurse, 'POST', `/api/v1/escalations/${set.escalation.id}/acknowledge`, { version: 1 }],
  [nurse, 'POST', `/api/v1/escalations/${set.escalation.id}/close`, { outcome: 'Bedömd' }],
  [nurse, 'GET', `/api/v1/escalations/${set.escalation.id}`],
  [nurse, 'GET', await cursorOf(nurse, `${ofPatient}/assessments?${period}&limit=1`)],
  [nurse, 'GET', `/api/v1/wards/${ward.id}/quality?${period}`],
  [nurse, 'GET', `/api/v1/wards/${ward.id}/board`],
  [
    auditor,
    'GET',
    await cursorOf(
      auditor,
      `/api/v1/audit/events?patient=${patient.id}&actor=docs&action=create&${period}&limit=1`,
    ),
  ],
  [auditor, 'GET', `/fhir/AuditEvent?patient=${patient.id}&date=ge2020&date=le2100&_count=1`],
  [auditor, 'GET', `/api/v1/audit/calculations/${set.calculationId}`],
  [auditor, 'POST', '/api/v1/audit/verify', (await auditor.get('/api/v1/audit/checkpoint')).body],
  [site.patient(testNumbers[1]), 'GET', `/api/v1/audit/my-access?${period}&limit=1`],
];

/** The API's own routes are few beside the FHIR examples, and get half of the mutations. */
async function expectNoServerFault(seeds, count, mutate) {
  const halves = [seeds, seeds.filter(([, , path]) => path.startsWith('/api'))];
  const [rolls, statuses, faults] = [dice(count), new Set(), []];
  await atOnce(4, async () => {
    for (let roll; (roll = rolls.pop());) {
      const half = halves[rolls.length % 2];
      const [user, method, validPath, validBody] = half[roll[3] % half.length];
      const [path, body] = mutate(validPath, validBody, roll);
      const { status } = await client(site.server.url, user.token).send(method, path, body);
      statuses.add(status);
      if (status >= 500) faults.push(`${method} ${path.slice(0, 300)} ${body?.slice(0, 1500) ?? ''}`);
    }
  });
  expect([faults, site.server.output.stdout.match(/.*"error".*/)?.[0]]).toEqual([[], undefined]);
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
}

const patience = 600_000;

test(
  'no mutation of a valid body gives a server fault',
  () =>
    expectNoServerFault(
      requests.filter(([, , , body]) => body),
      2000,
      (path, body, roll) => [path, mutateJson(body, roll)],
    ),
  patience,
);

test(
  'nor of a path, a query or a cursor',
  () =>
    expectNoServerFault(
      requests.filter(([, method]) => method === 'GET'),
      1500,
      (path, _, roll) => {
        // The start stays, so that the request stays on this server.
        const [, start, rest] = /^(\/api\/v1\/\w+|\/fhir\/\w+)(.*)/.exec(path);
        return [start + mutateText(rest, '/?&=_,|', roll, percentEncoded)];
      },
    ),
  patience,
);

test('and what the mutations stored reads back, with the log whole', async () => {
  const paths = [
    `${ofPatient}/assessments?limit=500`,
    `${ofPatient}/monitoring-plan`,
    `/api/v1/wards/${ward.id}/board`,
  ];
  for (const path of paths) expect((await nurse.get(path)).status).toBe(200);
  expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);
});

test(
  'no mutation of a table crashes vaka score',
  async () => {
    const table =
      'namn;temp;puls;af;spo2;syrgas;bt;acvpu;ruleSet;spo2Scale\n"Åsa";37,0;60;15;97;nej;120/80;A;news2;1\n';
    const [header, row] = table.split(/(?<=\n)/);
    const unquoted = row.replaceAll('"', '');
    const rows = dice(2000).map((roll) => mutateText(unquoted, ';', roll, (text) => text.replace('"', 'a"')));
    const files = [header + rows.join(''), ...dice(12).map((roll) => mutateText(table, ';\n"', roll))];

    for (const content of files) {
      const file = join(scratchDir(), 'table.csv');
      writeFileSync(file, content);
      const { status, stderr } = await runVaka([
        'score',
        file,
        '--format',
        content.length % 2 ? 'csv' : 'jsonl',
      ]);
      expect([0, 1, 2]).toContain(status);
      expect(stderr).toMatch(status === 2 ? /^vaka: / : /^Scored/);
      expect(stderr).not.toMatch(/^\s+at /m);
    }
  },
  patience,
);
