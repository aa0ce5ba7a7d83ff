import { messagesOf } from '../support/client.js';
import {
  anyDate,
  create,
  minutesAgo,
  patientOf,
  physicalType,
  put,
  read,
  ref,
  resourcesIn,
  testNumbers,
  wardOf,
} from '../support/fhir.js';
import { connectMllp, hl7PortOf, hl7Settings, hl7Time, messageOf, segment } from '../support/hl7.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, ill, setOf } from '../support/wards.js';

const site = await startSite(hl7Settings([{ application: 'MON' }, { application: 'SPOT', confirmed: true }]));
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const { ward } = await wardOf(provider);
const mllp = await connectMllp(await hl7PortOf(site.server));

const perMinute = '264864^MDC_DIM_BEAT_PER_MIN^MDC';
const obx = (code, value, unit, more = {}) =>
  segment('OBX', { 2: 'NM', 3: code, 5: value, 6: unit, 11: 'R', ...more });
const pulse = (value, more?) => obx('149530^MDC_PULS_OXIM_PULS_RATE^MDC', value, perMinute, more);
const saturation = (value, more?) => obx('150456', value, '262688', more);
const ago = (minutes) => hl7Time(Date.now() - minutes * 60_000);

let beds = 0;
async function monitored(resource?) {
  const name = `B${++beds}`;
  const bed = await create(integration, {
    resourceType: 'Location',
    name,
    physicalType: physicalType('bd'),
    partOf: ref(ward),
  });
  const patient = await admit(nurse, bed, resource);
  const path = `/api/v1/patients/${patient.id}`;
  const message = (results, { pid = '', application = 'MON', header = {}, time = ago(0) } = {}) =>
    messageOf(
      'ORU^R01^ORU_R01',
      [
        segment('PID', { 3: pid }),
        segment('PV1', { 3: `${ward.identifier[0].value}^^${name}` }),
        segment('OBR', { 7: time }),
        ...results,
      ],
      { 3: application, ...header },
    );
  const readings = async () => (await nurse.get(`${path}/readings`)).body.items;
  return {
    patient,
    path,
    message,
    readings,
    send: (results, options?) => mllp.send(message(results, options)),
    values: async () => Object.fromEntries((await readings()).map(({ type, value }) => [type, value])),
    row: async () => (await boardOf(nurse, ward)).find(({ patientId }) => patientId === patient.id),
    sets: async () => (await nurse.get(`${path}/assessments`)).body.items,
  };
}

test.each([
  [['151562', '18', '264928'], { RR: 18 }],
  [['149546', '71', '264896'], { HR: 71 }],
  [['0002-4182^HR^MDIL', '72', '0004-0aa0^bpm^MDIL'], { HR: 72 }],
  [['8867-4^Heart rate^LN', '73', '/min'], { HR: 73 }],
  [['local^Pulse^L^147842^^MDC', '74', ''], { HR: 74 }],
  [['59408-5', '96.5', '%'], { SPO2: 96.5 }],
  [['150301', '121', '266016'], { SBP: 121 }],
  [['150022', '10.7', '265987'], { DBP: 80 }],
  [['150344', '37,2', '268192'], { TEMP: 37.2 }],
  [['188424', '100.4', '266560'], { TEMP: 38 }],
  [['150023', '90', '266016'], {}],
  ...['', '-999', '-99.9', '-100', '8388607', '0'].map((value) => [['150456', value, '262688'], {}]),
  [['150456', '97', '262688', { 11: 'X' }], {}],
  [['150456', '97', '262688', { 8: 'N~DEMO' }], {}],
])('the result %j reads as %j', async (result, values) => {
  const monitor = await monitored();
  const { code, reason } = await monitor.send([obx(...result)]);
  expect([code, reason, await monitor.values()]).toEqual(['AA', undefined, values]);
});

test.each([
  ['an unknown unit', obx('150344', '310', 'K'), /unit/],
  ['a temperature without a unit', obx('150344', '37', ''), /unit/],
  ['a value that is no number', pulse('7O'), /number/],
  ['a time that is ahead', pulse('70', { 14: ago(-60) }), /ahead/],
  ['a time that is none', pulse('70', { 14: 'noon' }), /time/],
])('%s is AE, and no value of the message is kept', async (_, result, reason) => {
  const { send, values } = await monitored();
  expect([await send([saturation('97'), result]), await values()]).toEqual([
    expect.objectContaining({ code: 'AE', reason: expect.stringMatching(reason) }),
    {},
  ]);
});

test('a value’s time and device are its own, else its parent’s, so an hour-old cuff pressure is not offered', async () => {
  const { send, readings } = await monitored();
  await send([
    obx('528391', '', '', { 4: '1.0.0.0', 11: 'X', 18: 'Monitor 7' }),
    obx('150020', '', '', { 4: '1.0.1.0', 11: 'X', 14: ago(60) }),
    obx('150021', '80', '266016', { 4: '1.0.1.1' }),
    pulse('70', { 4: '1.0.2.1' }),
  ]);
  await send([pulse('60', { 14: ago(5) })]);
  expect(await readings()).toEqual([
    { id: expect.any(String), type: 'HR', value: 70, measuredAt: expect.any(String), device: 'Monitor 7' },
  ]);
});

test('a patient in PID-3 who is not the one in the bed is AE', async () => {
  const [one, other] = [
    await monitored(patientOf(testNumbers[0])),
    await monitored(patientOf(testNumbers[1])),
  ];
  const codes = [];
  for (const pid of [testNumbers[1], testNumbers[2], testNumbers[0]])
    codes.push((await one.send([pulse('70')], { pid })).code);
  expect([codes, await one.values(), await other.values()]).toEqual([['AE', 'AE', 'AA'], { HR: 70 }, {}]);
});

test('a message that names only a bed, and is older than the stay in it, is AE', async () => {
  const { send, patient } = await monitored();
  await put(
    nurse,
    await read(nurse, patient.stay).then((stay) => ({ ...stay, period: { start: minutesAgo(60) } })),
  );
  expect(await send([pulse('70')], { time: ago(10) })).toMatchObject({
    code: 'AE',
    reason: expect.stringContaining('older than the stay'),
  });
  expect((await send([pulse('70')])).code).toBe('AA');
});

test('a reading is no observation, and never lowers a risk', async () => {
  const { send, row, patient, sets } = await monitored();
  await assess(nurse, patient, ill, { measuredAt: minutesAgo(5) });
  const before = await row();
  await send([pulse('70'), saturation('98')]);
  expect([await row(), (await sets()).length]).toEqual([before, 1]);
});

test('a red reading flags the row and makes a set due until a nurse measures, and opens no escalation', async () => {
  const { send, row, patient } = await monitored();
  await assess(nurse, patient, {}, { measuredAt: minutesAgo(10) });
  const red = saturation('85', { 14: ago(2) });
  await send([red]);
  await send([saturation('98')]);
  expect(await row()).toMatchObject({
    unconfirmedRed: true,
    overdue: true,
    riskLevel: 'low',
    escalation: null,
  });
  await assess(nurse, patient);
  await send([red]);
  expect(await row()).toMatchObject({ unconfirmedRed: false, overdue: false });
  await send([saturation('84', { 14: ago(-0.1) })]);
  expect(await row()).toMatchObject({ unconfirmedRed: true, overdue: true });
});

test('a reading is red by the plan’s scale', async () => {
  const { send, row, path } = await monitored();
  await nurse.put(`${path}/monitoring-plan`, { reason: 'COPD', spo2Scale: 2, orderedBy: 'SE1-7' });
  await send([saturation('89')]);
  expect((await row()).unconfirmedRed).toBe(false);
});

test('a confirmed reading keeps the device as its source and the nurse as its performer, also when newer ones have come', async () => {
  const [{ send, readings, path, patient }, other] = [await monitored(), await monitored()];
  await send([pulse('96', { 18: 'Monitor 7' })], { time: ago(1) });
  const [{ id }] = await readings();
  await send([pulse('99')]);
  const confirming = (HR) => {
    const set = setOf({ HR });
    return {
      ...set,
      measurements: set.measurements.map((each) => (each.type === 'HR' ? { ...each, readingId: id } : each)),
    };
  };
  const refusals = [
    await nurse.post(`${path}/assessments`, confirming(69)),
    await nurse.post(`${other.path}/assessments`, confirming(96)),
  ];
  expect(refusals.map(messagesOf)).toEqual([
    [expect.stringMatching(/is that of HR 96/)],
    [expect.stringMatching(/not that of a reading of this patient/)],
  ]);

  const { body } = await nurse.post(`${path}/assessments`, confirming(96));
  const [stored] = resourcesIn(
    await nurse.get(`/fhir/Observation?patient=${patient.id}&${anyDate}&code=8867-4`),
  );
  expect([body.devices, stored.extension, stored.performer[0].reference]).toMatchObject([
    { HR: 'Monitor 7' },
    [{ valueCodeableConcept: { text: 'Monitor 7' } }],
    expect.stringMatching(/^Practitioner/),
  ]);
  expect((await nurse.post('/fhir/Observation/$validate', stored)).body.issue).toMatchObject([
    { severity: 'information' },
  ]);
});

test('a stream of readings is audited, and adds no rows after its first', async () => {
  const { send, patient } = await monitored();
  for (let count = 0; count < 50; count++) await send([pulse(String(60 + count))]);
  const { items } = (await auditor.get(`/api/v1/audit/events?patient=${patient.id}`)).body;
  expect(items.filter(({ resource }) => resource === 'readings')).toMatchObject([
    { action: 'create', role: 'integration' },
  ]);
  expect(
    await site.sql(
      'SELECT FROM latest_readings WHERE patient_id = $1 UNION ALL SELECT FROM offered_reading WHERE patient_id = $1',
      [patient.id],
    ),
  ).toHaveLength(1);
});

test('a monitor that keeps sending the same fault gets AE each time, and is recorded once', async () => {
  const { send, values } = await monitored();
  const recorded = async () => [
    (await integration.get('/api/v1/hl7/refused')).body.items.length,
    (await auditor.get('/api/v1/audit/events?outcome=invalid')).body.items.length,
  ];
  const faulty = () => send([pulse('70')], { pid: 'nobody^^^SJH^MR' });
  const once = (await recorded()).map((count) => count + 1);
  const first = await faulty();
  for (let count = 0; count < 5; count++)
    expect(await faulty()).toMatchObject({ code: 'AE', reason: first.reason });
  expect(await recorded()).toEqual(once);
  expect([(await send([pulse('71')])).code, await values()]).toEqual(['AA', { HR: 71 }]);
});

test('an integration may post readings as JSON, and a block covers them', async () => {
  const { path, values } = await monitored();
  const post = (value) =>
    integration.post(`${path}/readings`, { items: [{ type: 'RR', value, device: 'Mat' }] });
  expect([(await post(500)).status, (await post(18)).status, await values()]).toEqual([422, 201, { RR: 18 }]);
  await provider.officer.post(`${path}/blocks`, { careUnit: provider.careUnit });
  expect((await provider.clinician({ healthCareUnitHsaId: 'SE1-2' }).get(`${path}/readings`)).body).toEqual({
    items: [],
    withheld: true,
  });
});

describe('a spot-check monitor', () => {
  const signed = (hsaId = nurse.claims.employeeHsaId) => ({ 11: 'F', 16: `${hsaId}^Nurse^Test` });
  const some = (by) => [
    obx('151562', '26', '264928', by),
    saturation('97', by),
    obx('150021', '88', '266016', by),
    pulse('115', by),
    obx('150344', '37', '268192', by),
  ];
  const rest = (by) => [
    obx('1104441000000107', 'A', '', { ...by, 2: 'CWE' }),
    obx('3151-8', '0', 'L/min', by),
  ];

  test('sends a finished set that is recorded as its nurse’s, once', async () => {
    const { message, sets, row } = await monitored();
    const sent = message([...some(signed()), ...rest(signed())], { application: 'SPOT' });
    expect([(await mllp.send(sent)).code, (await mllp.send(sent)).code]).toEqual(['AA', 'AA']);
    const all = await sets();
    expect([all, await row()]).toMatchObject([
      [
        {
          score: 8,
          source: 'hl7',
          recordedBy: { id: nurse.claims.employeeHsaId, name: 'Test Nurse' },
          careUnit: provider.careUnit,
        },
      ],
      { riskLevel: 'high', escalation: { status: 'open' } },
    ]);
    expect(
      (await read(nurse, { resourceType: 'Observation', id: all[0].observationIds.NEWS2 })).valueQuantity
        .value,
    ).toBe(8);
  });

  test('that cannot send oxygen and consciousness gives a partial set, which still escalates', async () => {
    const { send, row } = await monitored();
    await send(some(signed()), { application: 'SPOT' });
    expect(await row()).toMatchObject({ score: null, minimumScore: 8, escalation: { urgency: 'high' } });
  });

  test.each([
    ['a sender that is not confirmed', 'MON', signed()],
    ['a practitioner who is not in the directory', 'SPOT', signed('SE1-UNKNOWN')],
    ['results that are not final', 'SPOT', { ...signed(), 11: 'R' }],
  ])('gives only readings from %s', async (_, application, by) => {
    const { send, sets, values } = await monitored();
    await send(some(by), { application });
    expect([await sets(), await values()]).toMatchObject([[], { SBP: 88 }]);
  });
});

test('readings that nobody used are dropped after a day', async () => {
  const { send, patient } = await monitored();
  await send([pulse('70')]);
  await site.sql(
    `UPDATE latest_readings SET received_at = now() - interval '25 hours' WHERE patient_id = $1`,
    [patient.id],
  );
  await site.restart();
  await eventually(async () =>
    expect(
      await site.sql('SELECT readings FROM latest_readings WHERE patient_id = $1', [patient.id]),
    ).toEqual([{ readings: [] }]),
  );
});
