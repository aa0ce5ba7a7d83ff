import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { openChannel } from '#api/alerts/channels/channel.js';
import { loadAlertRoutes } from '#api/alerts/routes-file.js';
import { Settings } from '#api/platform/settings.js';
import { SetupError } from '#api/platform/setup-error.js';
import {
  routesFile,
  startMailReceiver,
  startSmsReceiver,
  startWebhookReceiver,
} from '../support/receivers.js';
import { atEnd, eventually, runVaka } from '../support/server.js';

/** This number is in a range that is set aside for fiction. */
const phone = '+46701740605';
const secret = `whsec_${randomBytes(32).toString('base64')}`;
const webhook = (url) => ({ type: 'webhook', url, secretEnv: 'PAGER_SECRET' });
const smtp = { type: 'smtp', urlEnv: 'SMTP_URL', from: 'vaka@example.org' };
const sms = { type: 'sms', urlEnv: 'SMS_URL', from: 'Vaka' };
const smsWithLogin = { ...sms, userEnv: 'SMS_USER', passwordEnv: 'SMS_PASSWORD' };
const addresses = { webhook: '4701', smtp: 'mig@example.org', sms: phone };

const ladder = (careUnit, ...to) => ({
  careUnit,
  rungs: [{ name: 'Nurse', to: to.map(([channel, address]) => ({ channel, address })) }],
});
const routesWith = (channel) => ({
  channels: { only: channel },
  ladders: [ladder('*', ['only', addresses[channel.type]])],
});
const load = (content, env) =>
  loadAlertRoutes(new Settings({ ...env, ALERT_ROUTES_FILE: routesFile(content) }));
const runTest = (content, env, ...options) =>
  runVaka(['alerts', 'test', ...options], { ...env, ALERT_ROUTES_FILE: routesFile(content) });

/** The protocols’ own timeouts are minutes long. */
const timeoutMs = 5000;

function open(entry, env) {
  const channel = openChannel(load(routesWith(entry), env).channels.only, timeoutMs);
  atEnd(() => channel.close());
  return channel;
}

const openWebhook = ({ url, secret }) => open(webhook(url), { PAGER_SECRET: secret });
/** A process that is already running cannot be made to trust a new certificate. */
const openMail = ({ url }) => open(smtp, { SMTP_URL: `${url}?tls.rejectUnauthorized=false` });

const message = (data = {}) => ({
  id: randomUUID(),
  type: 'escalation.alert',
  timestamp: '2026-01-05T03:00:00.000Z',
  data: {
    escalationId: randomUUID(),
    address: '4701',
    rung: 'Nurse',
    urgency: 'high',
    score: 9,
    ward: 'Avd 7',
    bed: '4:2',
    text: 'LARM, hög risk: Avd 7, plats 4:2. NEWS2 9.',
    url: 'https://vaka.example.org/e/1',
    ...data,
  },
});

const failureOf = (sending) =>
  sending.then(
    () => 'It was accepted',
    (error) => error.message,
  );

/** A server that does `act` with each connection, and knows which of them the client still holds. */
async function startRawServer(act = () => {}) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.resume());
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    act(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => void server.close());
  return { at: `127.0.0.1:${server.address().port}`, sockets };
}

describe('the routes file', () => {
  const example = () =>
    JSON.parse(
      /```json\n(.*?)```/s.exec(readFileSync(new URL('../../docs/alerts.md', import.meta.url), 'utf8'))[1],
    );
  const env = {
    PAGER_SECRET: secret,
    SMTP_URL: 'smtp://vaka:hunter2@mail.example.org',
    SMS_USER: 'vaka',
    SMS_PASSWORD: 'hunter2',
  };

  test('there are no routes without a file', () => {
    expect(loadAlertRoutes(new Settings({}))).toBeUndefined();
  });

  test('the manual’s example loads, also after a byte-order mark', () => {
    expect(load(`\uFEFF${JSON.stringify(example())}`, env).ladders).toEqual(example().ladders);
  });

  test('a care unit is read in capitals, and a wait may be a fraction', () => {
    const file = example();
    file.ladders[0].careUnit = 'se0000000000-100a';
    file.ladders[0].rungs[0].waitSeconds = 0.5;
    const [{ careUnit, rungs }] = load(file, env).ladders;
    expect([careUnit, rungs[0].waitSeconds]).toEqual(['SE0000000000-100A', 0.5]);
  });

  test.each([
    ['smtp://mail.example.org', {}, { tls: 'required', port: 587 }],
    ['smtps://mail.example.org', {}, { tls: 'from-start', port: 465 }],
    ['smtp://127.0.0.1.example.org:25', {}, { tls: 'required', port: 25 }],
    ['smtp://mail.example.org', { allowUnencrypted: true }, { tls: 'if-offered' }],
    ['smtp://[::1]:25', {}, { tls: 'if-offered', host: '::1' }],
    ['smtp://localhost?ignoreTLS=true', {}, { tls: 'never' }],
  ])('mail leaves the machine encrypted unless the channel says otherwise: %s %j', (url, keys, expected) => {
    const { channels } = load(routesWith({ ...smtp, ...keys }), { SMTP_URL: url });
    expect(channels.only).toMatchObject({ ...expected, checksCertificate: true });
  });

  test('plain http to another host is taken when the channel says so', () => {
    const entry = { ...webhook('http://pager.example.org/'), allowUnencrypted: true };
    expect(load(routesWith(entry), env).channels.only.url).toBe('http://pager.example.org/');
  });

  const rung = (file) => file.ladders[0].rungs[1];
  const recipient = (to) => (file) => (rung(file).to = [to]);
  const variable = (name, value) => (_file, variables) => (variables[name] = value);
  test.each([
    ['ladder: unknown key', (file) => (file.ladder = [])],
    ['ladders[0].rungs[1].wait: unknown key', (file) => (rung(file).wait = 5)],
    ['channels.pager.secret: unknown key', (file) => (file.channels.pager.secret = secret)],
    ['channels.pager.type: ', (file) => (file.channels.pager.type = 'pigeon')],
    ['ladders[0].rungs[1].atOnceFrom: ', (file) => (rung(file).atOnceFrom = 'urgent')],
    ['ladders[0].rungs[1].waitSeconds: ', (file) => (rung(file).waitSeconds = 0)],
    ['ladders: must have a ladder', (file) => (file.ladders = [])],
    ['ladders[0].rungs: must have a rung', (file) => (file.ladders[0].rungs = [])],
    ['ladders[0].rungs[1].to: must have someone', (file) => (rung(file).to = [])],
    ['ladders[0].careUnit: must be the HSA-id', (file) => (file.ladders[0].careUnit = 'SE00*')],
    [
      'ladders[1].careUnit: ladders[0] already serves SE1-A',
      (file) => (file.ladders = [ladder('SE1-A', ['pager', '1']), ladder('se1-a', ['pager', '2'])]),
    ],
    ['ladders[0].rungs[1].to[0].channel: there is no', recipient({ channel: 'constructor', address: '1' })],
    ['ladders[0].rungs[1].to[0].address: must be one line', recipient({ channel: 'pager', address: ' ' })],
    [
      'ladders[0].rungs[1].to[0].address: must be one mail',
      recipient({ channel: 'mail', address: 'a@b, c@d' }),
    ],
    [
      'ladders[0].rungs[1].to[0].address: must be a phone',
      recipient({ channel: 'sms', address: '0701740605' }),
    ],
    ['ladders[0].rungs[1].to[1]: the rung already has', (file) => (rung(file).to[1] = rung(file).to[0])],
    ['channels.pager.secretEnv: PAGER_SECRET is not set', variable('PAGER_SECRET', '')],
    ['channels.pager.secretEnv: PAGER_SECRET must be whsec_', variable('PAGER_SECRET', 'hunter2')],
    ['channels.pager.secretEnv: PAGER_SECRET must be whsec_', variable('PAGER_SECRET', 'whsec_hunter2')],
    [
      'channels.pager.secretEnv: must be the name',
      (file) => (file.channels.pager.secretEnv = 'whsec_hunter2'),
    ],
    ['channels.pager.url: must be https', (file) => (file.channels.pager.url = 'http://pager.example.org')],
    [
      'channels.pager.url: must not hold',
      (file) => (file.channels.pager.url = 'https://a:hunter2@example.org'),
    ],
    ['channels.pager.url: give either', (file) => delete file.channels.pager.url],
    ['channels.mail.urlEnv: SMTP_URL is not set', variable('SMTP_URL', undefined)],
    ['channels.mail.urlEnv: SMTP_URL must be a URL', variable('SMTP_URL', 'vaka:hunter2@mail')],
    ['channels.mail.urlEnv: SMTP_URL must have its user', variable('SMTP_URL', 'smtp://a:hunter2%@mail')],
    ['channels.mail.urlEnv: SMTP_URL turns off TLS', variable('SMTP_URL', `${env.SMTP_URL}?ignoreTLS=true`)],
    [
      'channels.mail.urlEnv: SMTP_URL turns off TLS',
      variable('SMTP_URL', `${env.SMTP_URL}?tls.rejectUnauthorized=false`),
    ],
    [
      'channels.mail.urlEnv: SMTP_URL may have no options',
      variable('SMTP_URL', `${env.SMTP_URL}?debug=true`),
    ],
    ['channels.sms.passwordEnv: SMS_PASSWORD is not set', variable('SMS_PASSWORD', undefined)],
    ['channels.sms.passwordEnv: is needed', (file) => delete file.channels.sms.passwordEnv],
    ['channels.sms.from: ', (file) => (file.channels.sms.from = 'A sender that is too long')],
  ])('a bad file is refused by its place, and no secret is shown: %s', (problem, spoil) => {
    const [file, variables] = [example(), { ...env }];
    spoil(file, variables);
    const loading = () => load(file, variables);
    expect(loading).toThrow(SetupError);
    expect(loading).toThrow(`routes.json: ${problem}`);
    expect(loading).not.toThrow('hunter2');
    expect(loading).not.toThrow(secret);
  });

  test.each(['{\n"ladders": [\n1,]}', '{\n"channels": 1,\n"channels": 2}'])(
    'broken JSON is refused by its line: %j',
    (text) => expect(() => load(text, env)).toThrow(/routes\.json: not valid JSON: .* on line 3$/),
  );
});

describe('a webhook', () => {
  test('is signed anew at each attempt, under the same id, however old the alert is', async () => {
    const receiver = await startWebhookReceiver();
    const [channel, alert] = [openWebhook(receiver), message()];
    await channel.send(alert);
    await channel.send(alert);
    expect(receiver.messages).toEqual([alert, alert]);
  });

  test('with another secret is refused by the receiver', async () => {
    const receiver = await startWebhookReceiver();
    const sending = openWebhook({ url: receiver.url, secret }).send(message());
    expect(await failureOf(sending)).toBe('The receiver answered 401');
    expect(receiver.messages).toEqual([]);
  });

  test.each([302, 307, 404, 500])('fails at the answer %d, and goes nowhere else', async (status) => {
    const receiver = Object.assign(await startWebhookReceiver(), { answer: status });
    expect(await failureOf(openWebhook(receiver).send(message()))).toBe(`The receiver answered ${status}`);
    expect(receiver.messages).toHaveLength(1);
  });

  test('reuses connections, so that 1,024 sent 64 at a time need 64', async () => {
    const receiver = await startWebhookReceiver();
    const channel = openWebhook(receiver);
    await Promise.all(
      Array.from({ length: 64 }, async () => {
        for (let sent = 0; sent < 16; sent++) await channel.send(message());
      }),
    );
    expect(new Set(receiver.messages.map(({ id }) => id)).size).toBe(1024);
    expect(receiver.connections).toBe(64);
  });
});

describe('mail', () => {
  const to = { address: 'mig@example.org' };

  test('has the text and the link, and a Message-ID from the alert’s id', async () => {
    const receiver = await startMailReceiver();
    const alert = message(to);
    await openMail(receiver).send(alert);
    expect(receiver.messages).toMatchObject([
      { id: `<${alert.id}@example.org>`, from: smtp.from, to: to.address, subject: alert.data.text },
    ]);
    expect(receiver.messages[0].text.trim().split(/[\r\n]+/)).toEqual([alert.data.text, alert.data.url]);
  });

  test('keeps a line break in the text out of the headers', async () => {
    const receiver = await startMailReceiver();
    await openMail(receiver).send(message({ ...to, text: 'Avd 7\r\nBcc: other@example.org' }));
    expect(receiver.messages).toMatchObject([{ to: to.address, subject: 'Avd 7 Bcc: other@example.org' }]);
    expect(receiver.messages[0].headers).not.toHaveProperty('bcc');
  });

  test('keeps text that looks like an encoded header as it is', async () => {
    const receiver = await startMailReceiver();
    const text = 'ALERT: =?utf-8?Q?other?= 7';
    await openMail(receiver).send(message({ ...to, text }));
    expect(receiver.messages[0].subject).toBe(text);
  });

  test('fails when the recipient is refused', async () => {
    const receiver = Object.assign(await startMailReceiver(), { answer: 550 });
    const sending = openMail(receiver).send(message(to));
    expect(await failureOf(sending)).toBe('The mail server refused the recipient (550)');
  });

  test('fails with the wrong password', async () => {
    const { url } = await startMailReceiver();
    const sending = openMail({ url: url.replace('@', 'x@') }).send(message(to));
    expect(await failureOf(sending)).toBe('The mail server refused the user or password (535)');
  });

  test.each([false, true])('is not sent to an untrusted certificate (smtps: %s)', async (secure) => {
    const receiver = await startMailReceiver({ secure });
    const sending = open(smtp, { SMTP_URL: receiver.url }).send(message(to));
    expect(await failureOf(sending)).toBe('The receiver’s certificate is not trusted');
    expect(receiver.messages).toEqual([]);
  });

  test('that needs TLS is not sent to a server without it', async () => {
    const receiver = await startMailReceiver({ disabledCommands: ['STARTTLS'], allowInsecureAuth: true });
    const sending = open(smtp, { SMTP_URL: `${receiver.url}?requireTLS=true` }).send(message(to));
    expect(await failureOf(sending)).toMatch(/^The mail server refused to encrypt/);
    expect(receiver.messages).toEqual([]);
  });
});

describe('an SMS', () => {
  test('has the link only if the whole fits one SMS', async () => {
    const receiver = await startSmsReceiver();
    const channel = open(smsWithLogin, receiver.env);
    const text = 'ö&+'.repeat(45);
    const fitting = 'https://example.org/e/12';
    for (const url of [fitting, `${fitting}3`, fitting.replace('2', '~')])
      await channel.send(message({ address: phone, text, url }));
    expect(receiver.messages).toEqual(
      [`${text} ${fitting}`, text, text].map((sent) => ({ from: 'Vaka', to: phone, message: sent })),
    );
  });

  test('takes the user and password from the URL too, and fails with the wrong ones', async () => {
    const { url, user, password, messages } = await startSmsReceiver();
    const sendWith = (word) =>
      open(sms, { SMS_URL: url.replace('//', `//${user}:${encodeURIComponent(word)}@`) }).send(message());
    await sendWith(password);
    expect(await failureOf(sendWith('wrong'))).toBe('The receiver answered 401');
    expect(messages).toHaveLength(1);
  });
});

describe('a refusal', () => {
  const termsOf = (sending) => sending.catch(({ terms }) => terms);

  test.each([
    ['webhook', [410], [302, 400, 401, 404, 429, 500, 503]],
    ['sms', [302, 400, 401, 403, 404], [408, 429, 500, 503]],
    ['smtp', [550, 554], [421, 450, 451]],
  ])('by %s is final at %j, and passing at %j', async (type, final, passing) => {
    const receiver = await { webhook: startWebhookReceiver, sms: startSmsReceiver, smtp: startMailReceiver }[
      type
    ]();
    const channel = { webhook: openWebhook, sms: ({ env }) => open(smsWithLogin, env), smtp: openMail }[type](
      receiver,
    );
    for (const code of [...final, ...passing]) {
      receiver.answer = code;
      const { isFinal } = await termsOf(channel.send(message({ address: addresses[type] })));
      expect([code, isFinal]).toEqual([code, final.includes(code)]);
    }
  });

  test('can come as the status of an SMS that the gateway has answered 200 for', async () => {
    const gateway = await startSmsReceiver();
    const sendWith = (status) => {
      gateway.answer = () => ({ status: 200, body: JSON.stringify({ status }) });
      return termsOf(open(smsWithLogin, gateway.env).send(message()));
    };
    expect([await sendWith('created'), await sendWith('failed')]).toEqual([undefined, { isFinal: true }]);
  });

  test('says when to try again, in seconds or by a date', async () => {
    const receiver = await startWebhookReceiver();
    const minutesAfter = async (header) => {
      receiver.answer = () => ({ status: 429, headers: { 'retry-after': header } });
      return Math.round((await termsOf(openWebhook(receiver).send(message()))).retryAfterMs / 60_000);
    };
    const inAnHour = new Date(Date.now() + 3600_000).toUTCString();
    expect([await minutesAfter('120'), await minutesAfter(inAnHour), await minutesAfter('soon')]).toEqual([
      2, 60, 0,
    ]);
  });
});

describe('every channel', () => {
  const trickle = (start, drop) => (socket) => {
    socket.write(start);
    const timer = setInterval(() => socket.write(drop), 200);
    socket.on('close', () => clearInterval(timer));
  };
  const openAt = (scheme, { at }) =>
    scheme.startsWith('http')
      ? openWebhook({ url: `${scheme}://${at}`, secret })
      : openMail({ url: `${scheme}://${at}` });

  test('gives up on a receiver that stalls in any way, and leaves no connection', async () => {
    const silent = await startRawServer();
    const slowHeaders = await startRawServer(trickle('HTTP/1.1 200 OK\r\nx: ', 'x'));
    const slowBody = await startRawServer(trickle('HTTP/1.1 200 OK\r\ncontent-length: 9999\r\n\r\n', 'x'));
    const slowGreeting = await startRawServer(trickle('', '220-wait\r\n'));
    const [pager, gateway, mail] = await Promise.all([
      startWebhookReceiver(),
      startSmsReceiver(),
      startMailReceiver(),
    ]);
    pager.answer = gateway.answer = mail.answer = 'hang';

    const stalled = [
      ...['http', 'https', 'smtp', 'smtps'].map((scheme) => openAt(scheme, silent)),
      openAt('http', slowHeaders),
      openAt('smtp', slowGreeting),
      openWebhook(pager),
      open(smsWithLogin, gateway.env),
      openMail(mail),
    ];
    const sendings = [...stalled, openAt('http', slowBody)].map((channel) =>
      failureOf(channel.send(message({ address: 'mig@example.org' }))),
    );
    const tooLate = once(AbortSignal.timeout(2 * timeoutMs), 'abort');
    expect(await Promise.race([Promise.all(sendings), tooLate])).toEqual([
      ...stalled.map(() => 'The receiver did not answer in time'),
      'It was accepted',
    ]);
    expect([pager, gateway, mail].map(({ messages }) => messages.length)).toEqual([1, 1, 1]);
    const servers = [silent, slowHeaders, slowBody, slowGreeting];
    await eventually(() => expect(servers.map(({ sockets }) => sockets.size)).toEqual([0, 0, 0, 0]), 3000);
  });

  test.each(['http', 'smtp'])('ends its sends when it is closed: %s', async (scheme) => {
    const silent = await startRawServer();
    const channel = openAt(scheme, silent);
    const send = () => failureOf(channel.send(message({ address: 'mig@example.org' })));
    const underWay = send();
    await eventually(() => expect(silent.sockets.size).toBe(1));
    channel.close();
    expect([await underWay, await send()]).toEqual(['The channel is closed', 'The channel is closed']);
    await eventually(() => expect(silent.sockets.size).toBe(0));
  });

  test.each(['http', 'smtp'])('fails when the receiver hangs up: %s', async (scheme) => {
    const channel = openAt(scheme, await startRawServer((socket) => socket.end()));
    const sending = channel.send(message({ address: 'mig@example.org' }));
    expect(await failureOf(sending)).toBe('The receiver closed the connection');
  });

  test('fails at an answer that switches protocol', async () => {
    const answer = 'HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: other\r\n\r\n';
    const channel = openAt('http', await startRawServer((socket) => socket.write(answer)));
    expect(await failureOf(channel.send(message()))).toMatch(/^The receiver /);
  });
});

describe('vaka alerts test', () => {
  async function startAll(mailOptions) {
    const [pager, mail, gateway] = await Promise.all([
      startWebhookReceiver(),
      startMailReceiver(mailOptions),
      startSmsReceiver(),
    ]);
    const file = {
      channels: { pager: webhook(pager.url), mail: smtp, sms: smsWithLogin },
      ladders: [
        ladder('*', ['pager', '4701'], ['mail', 'mig@example.org']),
        ladder('SE1-A', ['pager', '4701'], ['pager', '4702'], ['sms', phone]),
      ],
    };
    return { pager, mail, gateway, file, env: { PAGER_SECRET: pager.secret, ...mail.env, ...gateway.env } };
  }
  const linesOf = ({ stdout }) => stdout.trim().split('\n').sort();

  test.each([false, true])('sends one marked test to each distinct address (smtps: %s)', async (secure) => {
    const { pager, mail, gateway, file, env } = await startAll({ secure });
    const run = await runTest(file, env);
    expect(linesOf(run)).toEqual([
      'delivered  mail mig@example.org',
      'delivered  pager 4701',
      'delivered  pager 4702',
      `delivered  sms ${phone}`,
    ]);
    expect(run.status).toBe(0);
    const marked = expect.stringMatching(/^TEST från Vaka/);
    const sent = { type: 'alert.test', data: { escalationId: null, text: marked } };
    expect(pager.messages).toMatchObject([sent, sent]);
    expect(mail.messages).toMatchObject([{ subject: marked, isEncrypted: true }]);
    expect(gateway.messages).toMatchObject([{ message: marked }]);
  });

  test('tries every address and exits 1 when some fail', async () => {
    const { mail, gateway, file, env } = await startAll();
    [mail.answer, gateway.answer] = [550, 500];
    const run = await runTest(file, env);
    expect(linesOf(run)).toEqual([
      'delivered  pager 4701',
      'delivered  pager 4702',
      expect.stringMatching(/^failed +mail mig@example.org: .* refused the recipient .*No such pager/),
      `failed     sms ${phone}: The receiver answered 500`,
    ]);
    expect(run.status).toBe(1);
  });

  test.each([
    [['--address', '4702'], ['4702']],
    [['--care-unit', '*', '--channel', 'pager'], ['4701']],
  ])('sends to fewer with %j, in the site’s language', async (options, called) => {
    const { pager, mail, gateway, file, env } = await startAll();
    await runTest(file, { ...env, SITE_LANGUAGE: 'en' }, ...options);
    const text = expect.stringMatching(/^TEST from Vaka/);
    expect(pager.messages).toMatchObject(called.map((address) => ({ data: { address, text } })));
    expect([...mail.messages, ...gateway.messages]).toEqual([]);
  });

  test('accounts for the channels that no ladder uses', async () => {
    const { file, env } = await startAll();
    const run = await runTest({ ...file, ladders: [ladder('*', ['sms', phone])] }, env);
    expect(linesOf(run)).toEqual([
      'delivered  pager test',
      `delivered  sms ${phone}`,
      'skipped    mail: No ladder has an address on it',
    ]);
  });

  test('exits 2 and sends nothing without a file, with a bad one, or when no address matches', async () => {
    const { pager, file, env } = await startAll();
    const runs = [
      await runVaka(['alerts', 'test']),
      await runTest(file, { ...env, SMTP_URL: '' }),
      await runTest(file, env, '--channel', 'fax'),
    ];
    expect(runs).toMatchObject(
      ['ALERT_ROUTES_FILE is not set', 'channels.mail.urlEnv', 'no address that matches'].map((words) => ({
        status: 2,
        stderr: expect.stringContaining(words),
      })),
    );
    expect(pager.messages).toEqual([]);
  });
});
