import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create, patientOf, place, put, read, ref, wardOf } from '../support/fhir.js';
import { routesFile, startSmsReceiver, startWebhookReceiver } from '../support/receivers.js';
import { eventually, runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements } from '../support/vital-signs.js';
import { admit, assess, boardOf, high } from '../support/wards.js';

const [pager, gateway] = await Promise.all([startWebhookReceiver(), startSmsReceiver()]);
const page = (address) => [{ channel: 'pager', address }];
const site = await startSite({
  ALERT_ROUTES_FILE: routesFile({
    channels: {
      pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' },
      sms: { type: 'sms', urlEnv: 'SMS_URL', userEnv: 'SMS_USER', passwordEnv: 'SMS_PASSWORD', from: 'Vaka' },
    },
    ladders: [
      {
        careUnit: '*',
        rungs: [
          { name: 'Nurse', to: page('4701') },
          { name: 'Physician', atOnceFrom: 'high', to: page('4702') },
        ],
      },
      {
        careUnit: 'SE1-TWICE',
        rungs: [
          { name: 'Nurse', to: page('4801') },
          { name: 'Physician', atOnceFrom: 'high', to: page('4801') },
          { name: 'Rapid response', to: page('4803') },
        ],
      },
      {
        careUnit: 'SE1-SMS',
        rungs: [
          { name: 'Nurse', to: [{ channel: 'sms', address: '+46701740605' }] },
          { name: 'Physician', to: page('4902') },
        ],
      },
    ],
  }),
  PAGER_SECRET: pager.secret,
  ...gateway.env,
  SITE_LANGUAGE: 'en',
});
afterEach(() => void (pager.answer = gateway.answer = 200));

/** Rooms 2 and 3, each with a bed 1, as an operator makes them. */
async function importWard(provider, unitName, careUnit) {
  const file = join(scratchDir(), 'wards.csv');
  writeFileSync(file, `Vårdenhet;HSA-id;Avdelning;Rum;Säng\n${unitName};${careUnit};Avd 3;2;1\n;;;3;1\n`);
  const run = await runVaka(['import', 'wards', file, '--care-provider', provider.id], site.env);
  expect(run).toMatchObject({ status: 0 });
}

async function newHome(careUnit) {
  const provider = site.newProvider();
  await importWard(provider, 'Solgården', careUnit);
  const nurse = provider.clinician({ healthCareUnitHsaId: careUnit });
  const [ward] = (await nurse.get('/api/v1/wards')).body;
  const listed = (await nurse.get(`/api/v1/wards/${ward.id}/beds`)).body;
  const bedIn = (room) => ({ resourceType: 'Location', id: listed.find((bed) => bed.room === room).id });
  return { provider, nurse, ward, listed, bedIn };
}
const [home, twice, bySms] = await Promise.all(['SE1-HOME', 'SE1-TWICE', 'SE1-SMS'].map(newHome));

/** A patient in room 2, or on no ward, with an alarm. */
async function alarmed({ nurse, bedIn }, values = high, isAdmitted = true) {
  const patient = isAdmitted ? await admit(nurse, bedIn('2')) : await create(nurse, patientOf());
  const set = (await assess(nurse, patient, values)).body;
  const path = `/api/v1/escalations/${set.escalation.id}`;
  const messages = () => pager.messages.filter(({ data }) => data.escalationId === set.escalation.id);
  const details = async () => (await nurse.get(path)).body;
  const statuses = async () => (await details()).deliveries.map(({ status }) => status);
  return {
    patient,
    set,
    messages,
    details,
    statuses,
    answer: (verb, body = {}) => nurse.post(`${path}/${verb}`, body),
    changeStay: (fields) => put(nurse, { ...patient.stay, ...fields }),
    correct: (changes) =>
      nurse.post(`/api/v1/assessments/${set.id}/correct`, {
        reason: 'A slip',
        measurements: measurements(changes),
      }),
    /** What the address has got, once nothing is waiting. */
    async heardBy(address) {
      await eventually(async () => expect(await statuses()).not.toContain('pending'));
      return messages().flatMap(({ type, data }) => (data.address === address ? [{ type, ...data }] : []));
    },
  };
}

test('beds with one number in two rooms differ in alerts, on the board and in the lists', async () => {
  const { heardBy, details } = await alarmed(home);
  const label = { full: { sv: 'Avd 3, rum 2, plats 1' }, inWard: { en: 'room 2, bed 1' } };
  expect(await heardBy('4701')).toMatchObject([
    { room: '2', bed: '1', text: expect.stringMatching(/^ALERT, high risk: Avd 3, room 2, bed 1\. /) },
  ]);
  expect([
    await details(),
    (await boardOf(home.nurse, home.ward))[0],
    (await home.nurse.get('/api/v1/escalations')).body.items[0],
    home.listed.find(({ room }) => room === '2'),
  ]).toMatchObject(Array(4).fill({ room: '2', place: label }));
});

test('a patient who is lodged in another ward has that ward in the label on her own ward’s board', async () => {
  const provider = site.newProvider();
  const [own, other] = [await wardOf(provider), await wardOf(provider, provider.nurse, 'Avdelning 4')];
  const { stay } = await admit(provider.nurse, own.ward);
  await put(provider.nurse, { ...stay, location: [place(own.ward), place(other.bed)] });
  expect((await boardOf(provider.nurse, own.ward))[0].place.inWard.en).toBe('Avdelning 4, bed 1:1');
});

test.each([
  ['discharge', 'ENDED', ({ changeStay }) => changeStay({ status: 'finished' })],
  [
    'death',
    'ENDED',
    async ({ patient }) =>
      put(home.provider.integration, { ...(await read(home.nurse, patient)), deceasedBoolean: true }),
  ],
  ['entered-in-error', 'ENDED', ({ correct }) => correct({ RR: 16, HR: 70, TEMP: 37 })],
  ['acknowledgement', 'ANSWERED', ({ answer }) => answer('acknowledge')],
  ['closure', 'ANSWERED', ({ answer }) => answer('close', { outcome: 'The stay ended' })],
])('only a person answers an alarm: after %s the word is %s', async (cause, word, end) => {
  const alarm = await alarmed(home);
  await alarm.heardBy('4701');
  await end(alarm);
  expect((await alarm.heardBy('4701')).slice(1)).toMatchObject([
    { type: 'escalation.answered', cause, text: expect.stringMatching(`^${word}: Avd 3, room 2, bed 1`) },
  ]);
});

test('a physician who has acknowledged is told of a move, and of a false alarm', async () => {
  const { answer, changeStay, correct, heardBy } = await alarmed(home);
  for (const act of [
    () => answer('acknowledge'),
    () => changeStay({ location: [place(home.bedIn('3'))] }),
    () => correct({ RR: 16, HR: 70, TEMP: 37 }),
  ]) {
    await heardBy('4702');
    await act();
  }
  expect(await heardBy('4702')).toMatchObject([
    { cause: 'alarm', room: '2' },
    { cause: 'acknowledgement', room: '2' },
    { type: 'escalation.alert', cause: 'move', acknowledged: true, room: '3' },
    { cause: 'entered-in-error', room: '3' },
  ]);
});

test('a correction tells those who were called, and gives them the wait of its urgency', async () => {
  const { patient, correct, heardBy } = await alarmed(home, { RR: 22, HR: 135, TEMP: 39.5 });
  const minutesToAnswer = async () => {
    const [{ content }] = await site.sql('SELECT content FROM alert_call WHERE patient_id = $1', [
      patient.id,
    ]);
    return (content.nextCallAt - content.calledAt) / 60_000;
  };
  await heardBy('4702');
  const before = await minutesToAnswer();
  await correct({ HR: 95 });
  expect((await heardBy('4702')).slice(1)).toMatchObject([
    { cause: 'correction', text: 'CORRECTED ALERT, medium risk: Avd 3, room 2, bed 1. NEWS2 5.' },
  ]);
  expect(await minutesToAnswer()).toBeGreaterThan(before);
});

test('someone who was called only for a record that is merged away gets the bed, and the answer', async () => {
  const elsewhere = home.provider.clinician({ healthCareUnitHsaId: 'SE1-TWICE' });
  const [inBed, onNoWard] = [await alarmed(home), await alarmed({ nurse: elsewhere }, { RR: 8 }, false)];
  await onNoWard.heardBy('4801');
  const parameter = [
    { name: 'source-patient', valueReference: ref(onNoWard.patient) },
    { name: 'target-patient', valueReference: ref(inBed.patient) },
  ];
  await home.provider.officer.post('/fhir/Patient/$merge', { resourceType: 'Parameters', parameter });
  await inBed.heardBy('4801');
  await inBed.answer('acknowledge');
  expect([await onNoWard.heardBy('4801'), await inBed.heardBy('4801')]).toMatchObject([
    [{ cause: 'alarm', room: null }],
    [{ cause: 'move', room: '2' }, { cause: 'acknowledgement' }],
  ]);
});

test('an address on two rungs gets one message, which reaches both', async () => {
  const { patient, heardBy, details } = await alarmed(twice);
  expect(await heardBy('4801')).toMatchObject([{ rung: 'Physician' }]);
  // A rung that has not been reached is passed after a minute.
  await eventually(async () =>
    expect(
      await site.sql(
        `SELECT FROM alert_call WHERE patient_id = $1 AND wakes_at > began_at + interval '61 seconds'`,
        [patient.id],
      ),
    ).toHaveLength(1),
  );
  expect([(await details()).undelivered, await heardBy('4803')]).toEqual([undefined, []]);
});

test('a final refusal is shown, is not tried again, and climbs at once', async () => {
  gateway.answer = 403;
  const { messages, details } = await alarmed(bySms);
  await eventually(() => expect(messages()).toMatchObject([{ data: { address: '4902' } }]));
  expect(await details()).toMatchObject({
    isLastRung: true,
    deliveries: [
      { status: 'failed', attempts: 1, error: 'The receiver answered 403' },
      { rung: 'Physician' },
    ],
  });
});

test('a slow gateway gets one SMS, however long it takes, and holds up no other', async () => {
  const held = [];
  gateway.answer = () => new Promise((release) => held.push(release));
  const slow = await alarmed(bySms);
  await eventually(() => expect(held).toHaveLength(1));
  gateway.answer = 200;
  const quick = await alarmed(bySms);
  await eventually(async () => expect(await quick.statuses()).toEqual(['delivered']));

  // By then the first claim on the message has run out, and only its renewal keeps another attempt away.
  const isLate = `SELECT FROM alert WHERE patient_id = $1 AND created_at < now() - interval '10 seconds' AND next_attempt_at > now()`;
  await eventually(async () => expect(await site.sql(isLate, [slow.patient.id])).toHaveLength(1));
  held[0]({ status: 200 });
  await eventually(async () =>
    expect((await slow.details()).deliveries).toMatchObject([{ status: 'delivered', attempts: 1 }]),
  );
});

test('a receiver’s Retry-After is followed', async () => {
  pager.answer = () => ({ status: 429, headers: { 'retry-after': '120' } });
  const { patient } = await alarmed(home, { RR: 8 });
  const isPutOff = `SELECT FROM alert WHERE patient_id = $1 AND next_attempt_at > now() + interval '90 seconds'`;
  await eventually(async () => expect(await site.sql(isPutOff, [patient.id])).toHaveLength(1));
});

test('a ward gets its home’s name when another home is imported with a ward of the same name, and nobody is paged', async () => {
  const { heardBy, details } = await alarmed(twice);
  await importWard(twice.provider, 'Ekbacken', 'SE1-OTHER');
  await eventually(async () =>
    expect((await details()).place.full.en).toBe('Solgården, Avd 3, room 2, bed 1'),
  );
  expect(await heardBy('4801')).toHaveLength(1);
});

test('an upgrade names the stays that have no name, and a shutdown does not wait for a receiver that hangs', async () => {
  gateway.answer = 'hang';
  const [{ details }, underWay] = [await alarmed(twice), await alarmed(bySms)];
  await eventually(async () =>
    expect((await underWay.details()).deliveries).toMatchObject([{ attempts: 1 }]),
  );
  await site.sql(`UPDATE stay SET content = (content::jsonb #- '{place,name}')::json`);
  gateway.answer = 200;
  await site.restart();
  expect((await details()).place.full.en).toBe('Solgården, Avd 3, room 2, bed 1');
  await eventually(async () => expect(await underWay.statuses()).toEqual(['delivered']));
});
