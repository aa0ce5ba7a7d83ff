import { setTimeout as sleep } from 'node:timers/promises';
import { client } from '../support/client.js';
import { holdAuditLog } from '../support/database.js';
import { atOnce, create, minutesAgo, patientOf, place, put, testNumbers, wardOf } from '../support/fhir.js';
import {
  routesFile,
  startMailReceiver,
  startSmsReceiver,
  startWebhookReceiver,
} from '../support/receivers.js';
import { eventually, runVaka, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, high, listen, medium } from '../support/wards.js';

const [pager, flaky, mail, sms] = await Promise.all([
  startWebhookReceiver(),
  startWebhookReceiver(),
  startMailReceiver(),
  startSmsReceiver(),
]);
const to = (address, channel = 'pager') => [{ channel, address }];
const threeRungs = (waitSeconds) => [
  { name: 'Nurse', waitSeconds, to: to('4701') },
  { name: 'Physician', atOnceFrom: 'medium', waitSeconds, to: to('4702') },
  { name: 'Rapid response', atOnceFrom: 'high', waitSeconds, to: to('4703') },
];
const routes = {
  channels: {
    pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' },
    flaky: { type: 'webhook', url: flaky.url, secretEnv: 'FLAKY_SECRET' },
    mail: { type: 'smtp', urlEnv: 'SMTP_URL', from: 'vaka@example.org' },
    sms: { type: 'sms', urlEnv: 'SMS_URL', userEnv: 'SMS_USER', passwordEnv: 'SMS_PASSWORD', from: 'Vaka' },
  },
  ladders: [
    { careUnit: '*', rungs: threeRungs() },
    { careUnit: 'SE1-QUICK', rungs: threeRungs(1) },
    {
      careUnit: 'SE1-FLAKY',
      rungs: [
        { name: 'Nurse', to: to('4801', 'flaky') },
        { name: 'Physician', to: to('4802') },
      ],
    },
    {
      careUnit: 'SE1-ALL',
      rungs: [
        {
          name: 'Everyone',
          to: [
            ...to('4901', 'flaky'),
            ...to('4902'),
            ...to('jour@example.org', 'mail'),
            ...to('+46701740605', 'sms'),
          ],
        },
      ],
    },
  ],
};
const site = await startSite({
  ALERT_ROUTES_FILE: routesFile(routes),
  PAGER_SECRET: pager.secret,
  FLAKY_SECRET: flaky.secret,
  ...mail.env,
  ...sms.env,
  PUBLIC_URL: 'https://vaka.example',
  SITE_LANGUAGE: 'en',
  METRICS_PORT: '0',
});
const provider = site.newProvider();
afterEach(() => void (flaky.answer = 200));

/** A patient on a ward of this care unit, with what has been sent about their escalation. */
async function patientIn(careUnit = provider.careUnit, resource?) {
  const nurse = provider.clinician({ healthCareUnitHsaId: careUnit });
  const { ward, bed } = await wardOf(provider, nurse);
  const patient = await admit(nurse, bed, resource);
  const self = {
    nurse,
    ward,
    bed,
    patient,
    id: undefined,
    async set(changes, fields?) {
      const { body } = await assess(nurse, patient, changes, fields);
      self.id ??= body.escalation?.id;
      return body;
    },
    answer: (verb) =>
      nurse.post(`/api/v1/escalations/${self.id}/${verb}`, verb === 'close' ? { outcome: 'Seen' } : {}),
    messages: (receiver = pager) => receiver.messages.filter(({ data }) => data.escalationId === self.id),
    addresses: (type = 'escalation.alert') =>
      self
        .messages()
        .filter((each) => each.type === type)
        .map(({ data }) => data.address),
    hasCalled: (addresses, type?) => eventually(() => expect(self.addresses(type).sort()).toEqual(addresses)),
    deliveries: async () => (await nurse.get(`/api/v1/escalations/${self.id}`)).body.deliveries,
    undelivered: async () => (await boardOf(nurse, ward))[0].escalation.undelivered,
  };
  return self;
}
/** Long enough for every timer to have had two turns. */
const aWhile = () => sleep(1200);

test.each([
  ['a red score', { RR: 8 }, ['4701']],
  ['a medium risk', medium, ['4701', '4702']],
  ['a high risk', high, ['4701', '4702', '4703']],
])('%s calls the first rung, and each that its urgency reaches', async (_, changes, addresses) => {
  const { set, hasCalled, deliveries } = await patientIn();
  await set(changes);
  await hasCalled(addresses);
  await eventually(async () =>
    expect((await deliveries()).map(({ status }) => status)).toEqual(addresses.map(() => 'delivered')),
  );
});

test('an alert says what and where, is audited, and clears the board’s warning once it is delivered', async () => {
  const ours = await patientIn();
  const stream = await listen(site.server.url, ours.nurse, ours.ward);
  await ours.set({ RR: 8 });
  await stream.has(2);
  expect(stream.events.map(({ row }) => row.escalation.undelivered)).toEqual([true, undefined]);
  expect(ours.messages()).toEqual([
    {
      id: (await ours.deliveries())[0].id,
      type: 'escalation.alert',
      timestamp: expect.any(String),
      data: {
        escalationId: ours.id,
        address: '4701',
        rung: 'Nurse',
        urgency: 'low-medium',
        score: 3,
        ward: 'Avdelning 3',
        room: 'Sal 1',
        cause: 'alarm',
        locationId: ours.bed.id,
        place: expect.stringContaining('Avdelning 3, bed 1:1'),
        bed: '1:1',
        text: expect.stringMatching(/^ALERT.*1:1/),
        url: `https://vaka.example/#/escalations/${ours.id}`,
      },
    },
  ]);
  const { items } = (
    await provider.auditor.get(`/api/v1/audit/events?patient=${ours.patient.id}&action=alert`)
  ).body;
  expect(items).toMatchObject([{ detail: 'escalation.alert to Nurse' }]);
});

test('an unanswered alert goes up the ladder and repeats the last rung, until an answer tells them all, once', async () => {
  const { set, addresses, answer, hasCalled } = await patientIn('SE1-QUICK');
  await set({ RR: 8 });
  await eventually(() => expect(addresses().slice(0, 4)).toEqual(['4701', '4702', '4703', '4703']));
  await answer('acknowledge');
  await answer('close');
  await hasCalled(['4701', '4702', '4703'], 'escalation.answered');
  const calls = addresses().length;
  await aWhile();
  await aWhile();
  expect([addresses().length, addresses('escalation.answered').length]).toEqual([calls, 3]);
});

test('a raised escalation calls again', async () => {
  const { set, answer, hasCalled } = await patientIn();
  await set({ RR: 8 });
  await hasCalled(['4701']);
  await answer('acknowledge');
  await set(high);
  await hasCalled(['4701', '4701', '4702', '4703']);
});

test('the ladder is that of the care unit where the patient is now', async () => {
  const ours = await patientIn();
  await ours.set({ RR: 8 });
  const { bed } = await wardOf(provider, provider.clinician({ healthCareUnitHsaId: 'se1-flaky' }));
  await put(ours.nurse, { ...ours.patient.stay, location: [place(bed)] });
  await eventually(() => expect(ours.messages(flaky)).toMatchObject([{ data: { address: '4801' } }]));
});

test('a patient who is on no ward is called for too', async () => {
  const { escalation } = (await assess(provider.nurse, await create(provider.nurse, patientOf()), { RR: 8 }))
    .body;
  await eventually(() =>
    expect(pager.messages.find(({ data }) => data.escalationId === escalation.id).data).toMatchObject({
      ward: null,
    }),
  );
});

test('a set that is overdue at medium risk reminds the first rung once, and one at low risk nobody', async () => {
  const [acknowledged, closed, calm] = [await patientIn(), await patientIn(), await patientIn()];
  const almostAnHourAgo = { measuredAt: minutesAgo(60 - 3 / 60) };
  await acknowledged.set(medium, almostAnHourAgo);
  await acknowledged.answer('acknowledge');
  await closed.set(medium, almostAnHourAgo);
  await closed.answer('close');
  await calm.set({ HR: 95 }, { measuredAt: minutesAgo(600) });

  const remindersOf = ({ ward }) =>
    pager.messages.filter(({ type, data }) => type === 'set.overdue' && data.url.endsWith(ward.id));
  await acknowledged.hasCalled(['4701'], 'set.overdue');
  await eventually(() => expect(remindersOf(closed)).toHaveLength(1));
  await aWhile();
  expect([acknowledged.addresses('set.overdue'), remindersOf(closed), remindersOf(calm)]).toMatchObject([
    ['4701'],
    [{ data: { escalationId: null, score: 5 } }],
    [],
  ]);
});

describe('a receiver that fails', () => {
  test('is tried again within seconds under one id, and shows on the board, in the API and in the metrics meanwhile', async () => {
    const { set, messages, deliveries, undelivered } = await patientIn('SE1-FLAKY');
    const [, port] = /"port":(\d+)/.exec(site.server.output.stdout);
    const gauge = async (name) =>
      Number(
        new RegExp(`^${name} (.*)`, 'm').exec(
          (await client(`http://127.0.0.1:${port}`).get('/metrics')).text,
        )[1],
      );
    flaky.answer = 500;
    await set(high);
    await eventually(() => expect(messages(flaky).length).toBeGreaterThanOrEqual(2));
    expect([await undelivered(), await deliveries()]).toMatchObject([
      true,
      [{ rung: 'Nurse', status: 'pending', error: expect.stringContaining('500') }],
    ]);
    expect(await gauge('vaka_alert_oldest_waiting_seconds')).toBeGreaterThanOrEqual(1);
    expect(await gauge('vaka_alerts_failing')).toBe(1);

    flaky.answer = 200;
    await eventually(async () =>
      expect([await undelivered(), await deliveries()]).toMatchObject([
        undefined,
        [{ status: 'delivered', error: null }],
      ]),
    );
    expect(new Set(messages(flaky).map(({ id }) => id)).size).toBe(1);
  });

  test('is not tried again once the alert is no longer true', async () => {
    const { set, messages, deliveries, answer } = await patientIn('SE1-FLAKY');
    flaky.answer = 500;
    await set(high);
    await eventually(() => expect(messages(flaky)).not.toEqual([]));
    await answer('acknowledge');
    await eventually(async () => expect((await deliveries())[0].status).toBe('failed'));
  });

  test('for a minute passes the alert up, long before the wait is over', async () => {
    const { set, addresses, hasCalled, patient, nurse, ward, deliveries } = await patientIn('SE1-FLAKY');
    flaky.answer = 500;
    await set({ RR: 8 });
    await aWhile();
    expect(addresses()).toEqual([]);
    // The call is made a minute older, so that the test need not wait for one.
    await site.sql(
      `UPDATE alert_call SET wakes_at = wakes_at - interval '1 minute',
        content = jsonb_set(content::jsonb, '{calledAt}', to_jsonb((content ->> 'calledAt')::bigint - 60000))::json WHERE patient_id = $1`,
      [patient.id],
    );
    await hasCalled(['4802']);
    expect((await boardOf(nurse, ward))[0].escalation.rung).toBe((await deliveries()).at(-1).rung);
  });

  test('by hanging delays no request and no other channel', async () => {
    flaky.answer = 'hang';
    const { nurse, ward } = await patientIn('SE1-FLAKY');
    const before = flaky.messages.length;
    await atOnce(70, async () => assess(nurse, await admit(nurse, ward), { RR: 8 }));
    await eventually(() => expect(flaky.messages.length - before).toBeGreaterThanOrEqual(64));

    const { set, deliveries } = await patientIn('SE1-ALL');
    await set(high);
    await eventually(async () =>
      expect(await deliveries()).toMatchObject([
        { status: 'pending', error: null },
        ...Array(3).fill({ status: 'delivered' }),
      ]),
    );
  });
});

test('no message holds a name, an identity number or a note', async () => {
  const secrets = ['Hemlighetsson', 'Gunhild', testNumbers[0].slice(2), 'Kallsvettig', 'Test Nurse'];
  const ours = await patientIn(
    'SE1-ALL',
    patientOf(testNumbers[0], { name: [{ family: secrets[0], given: [secrets[1]] }] }),
  );
  await ours.set(high, { note: secrets[3], concern: true, measuredAt: minutesAgo(31) });
  const allAre = (count) =>
    eventually(
      async () =>
        expect((await ours.deliveries()).filter(({ status }) => status === 'delivered')).toHaveLength(count),
      40_000,
    );
  await allAre(8);
  await ours.nurse.post(`/api/v1/escalations/${ours.id}/close`, { outcome: secrets[3], note: secrets[3] });
  await allAre(12);

  const sent = JSON.stringify([pager, flaky, mail, sms].map(({ messages }) => messages));
  expect([...secrets, ours.patient.id].filter((secret) => sent.includes(secret))).toEqual([]);
});

test('an escalation that is rolled back calls nobody', async () => {
  const { nurse, patient } = await patientIn();
  const release = await holdAuditLog(site.env.DATABASE_URL);
  const reply = assess(nurse, patient, high);
  await aWhile();
  const sent = pager.messages.filter(({ data }) => data.urgency === 'high').length;
  await site.sql(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
  );
  await release();
  expect((await reply).status).toBe(503);
  await aWhile();
  expect(await site.sql('SELECT FROM alert WHERE patient_id = $1', [patient.id])).toEqual([]);
  expect(pager.messages.filter(({ data }) => data.urgency === 'high')).toHaveLength(sent);
});

test('a server that is killed between the commit and the delivery loses no alert', async () => {
  const [unsent, underWay] = [await patientIn(), await patientIn('SE1-FLAKY')];
  flaky.answer = 'hang';
  await underWay.set({ RR: 8 });
  await eventually(() => expect(underWay.messages(flaky)).toHaveLength(1));
  // An alert cannot be claimed while this trigger stands, so the next one is committed and never sent.
  await site.sql('CREATE TRIGGER held BEFORE UPDATE ON alert FOR EACH ROW EXECUTE FUNCTION refuse_change()');
  await unsent.set({ RR: 8 });
  await site.server.stop('SIGKILL');
  await site.sql('DROP TRIGGER held ON alert');
  expect(unsent.messages()).toEqual([]);

  flaky.answer = 200;
  await site.restart();
  await unsent.hasCalled(['4701']);
  await eventually(async () => expect(await underWay.deliveries()).toMatchObject([{ status: 'delivered' }]));
  expect(new Set(underWay.messages(flaky).map(({ id }) => id)).size).toBe(1);
});

test('two replicas call each rung once, under one id', async () => {
  const replica = await serve(site.env);
  const all = await atOnce(8, () => patientIn('SE1-QUICK'));
  await Promise.all(all.map(({ set }) => set({ RR: 8 })));
  for (const { addresses } of all) await eventually(() => expect(addresses()).toContain('4703'));
  await Promise.all(all.map(({ answer }) => answer('close')));
  await replica.stop();
  for (const { addresses, messages } of all) {
    expect(
      addresses()
        .filter((address) => address !== '4703')
        .sort(),
    ).toEqual(['4701', '4702']);
    expect(new Set(messages().map(({ id }) => id)).size).toBe(messages().length);
  }
});

test('a bad routes file stops the start and names the place', async () => {
  const ALERT_ROUTES_FILE = routesFile({
    ...routes,
    ladders: [{ careUnit: '*', rungs: [{ name: 'Nurse', to: to('1', 'beeper') }] }],
  });
  expect(await runVaka(['serve'], { ...site.env, PORT: '0', ALERT_ROUTES_FILE })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('ladders[0].rungs[0].to[0].channel'),
  });
});

test('with no file nothing is sent and the board says so; what is unanswered is called for once there is one', async () => {
  await site.restart({ ALERT_ROUTES_FILE: '' });
  const { nurse, ward, set, deliveries, undelivered, hasCalled } = await patientIn();
  const sendsAlerts = async () => (await nurse.get(`/api/v1/wards/${ward.id}/board`)).body.sendsAlerts;
  await set({ RR: 8 });
  expect([await sendsAlerts(), await deliveries(), await undelivered()]).toEqual([false, [], undefined]);
  await site.restart();
  await hasCalled(['4701']);
  expect(await sendsAlerts()).toBe(true);
});
