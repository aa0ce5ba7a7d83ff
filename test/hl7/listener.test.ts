import { execFile, execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { createMllpServer } from '#api/hl7/listener/mllp-server.js';
import { Senders } from '#api/hl7/senders.js';
import { Settings } from '#api/platform/settings.js';
import { atOnce, put, resourcesIn, wardOf } from '../support/fhir.js';
import {
  adt,
  connectMllp,
  frameOf,
  hl7PortOf,
  hl7Settings,
  messageOf,
  segment,
  sendersFile,
} from '../support/hl7.js';
import { describeWith, findProgram } from '../support/optional.js';
import { startProxy } from '../support/proxy.js';
import { eventually, runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';

const senders = [{}, { application: 'RANGE', addresses: ['127.0.0.0/30'] }];
const site = await startSite({ ...hl7Settings(senders), HL7_STALL_SECONDS: '1' });
const databaseUrl = site.env.DATABASE_URL;
const network = await startProxy(() => new URL(databaseUrl).port);
const provider = site.newProvider();
const { integration, auditor } = provider;
const { ward } = await wardOf(provider);
const wardKey = ward.identifier[0].value;

const connect = async (options) => connectMllp(await hl7PortOf(site.server), options);
const person = (number, family = 'Ek', header) => adt('A08', { 3: number, 5: family }, undefined, { header });
const patientWith = async (number) =>
  resourcesIn(await integration.get(`/fhir/Patient?identifier=${number}`))[0];
const refused = async (query = '') =>
  (await integration.get(`/api/v1/hl7/refused?limit=500${query}`)).body.items;
const replay = (user, { id }) => user.post(`/api/v1/hl7/refused/${id}/replay`);

describe('the start is refused', () => {
  test('with the cause, when the senders file is bad', async () => {
    const HL7_SENDERS_FILE = sendersFile([{ addresses: ['ward-3'], confirm: true }, { addresses: [] }]);
    const { status, stderr } = await runVaka(['serve'], { ...site.env, PORT: '0', HL7_SENDERS_FILE });
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/\[0\]\.addresses\[0\]: must be an IP address/);
    expect(stderr).toMatch(/\[0\]\.confirm: unknown key/);
    expect(stderr).toMatch(/\[1\]: needs addresses or certificates/);
  });

  test.each([
    [{ HL7_SENDERS_FILE: '' }, 'also needs HL7_SENDERS_FILE'],
    [{ HL7_SENDERS_FILE: sendersFile([{}, {}]) }, 'an earlier sender'],
    [{ HL7_SENDERS_FILE: sendersFile([{ certificates: ['ab'.repeat(32)] }]) }, 'need HL7_TLS_CERT_FILE'],
    [{ HL7_TLS_KEY_FILE: 'key.pem' }, 'go together'],
    [{ HOST: '0.0.0.0' }, 'HL7_ALLOW_PLAIN_TCP=true'],
  ])('for settings that cannot work (%#)', (changes, cause) => {
    const settings = new Settings({ ...hl7Settings(), ...changes });
    expect(() => [new Senders(settings), createMllpServer(settings)]).toThrow(cause);
  });
});

describe('a sender', () => {
  test('is known by its name and its address together', async () => {
    const elsewhere = await connect({ localAddress: '127.0.0.2' });
    expect((await elsewhere.send(person('s1'))).code).toBe('AR');
    expect((await (await connect()).send(person('s1', 'Ek', { 4: 'ELSE' }))).code).toBe('AR');
    expect([await patientWith('s1'), await refused()]).toEqual([undefined, []]);
    expect((await elsewhere.send(person('s1', 'Ek', { 3: 'RANGE' }))).code).toBe('AA');
  });

  test('at an address that nobody is listed at gets one AR, and is closed', async () => {
    const stranger = await connect({ localAddress: '127.0.0.9' });
    expect((await stranger.send(person('s2'))).code).toBe('AR');
    expect(await stranger.next()).toBeUndefined();
  });
});

describe('a message', () => {
  test.each([
    ['of another type', messageOf('ORM^O01', []), 'AR', '200'],
    ['of version 2.2', person('m', 'Ek', { 12: '2.2' }), 'AR', '203'],
    ['in another character set', person('m', 'Ek', { 18: 'UNICODE UTF-16' }), 'AR', '103'],
    ['that is not HL7', 'GET / HTTP/1.1', 'AR', '100'],
    [
      'that is not the UTF-8 it claims',
      Buffer.from(person('m', 'Åberg', { 18: 'UNICODE UTF-8' }), 'latin1'),
      'AE',
      '102',
    ],
    ['without a control id', person('m', 'Ek', { 10: '' }), 'AE', '101'],
    ['with too many segments', person('m') + 'ZZZ\r'.repeat(10_000), 'AE', '100'],
    ['with a second header', person('m') + person('n'), 'AE', '100'],
    ['with a birth on 30 February', adt('A08', { 3: 'm', 7: '19500230' }), 'AE', '102'],
  ])('%s is refused with its cause', async (_, message, code, condition) => {
    expect(await (await connect()).send(message)).toMatchObject({
      code,
      condition,
      reason: expect.stringMatching(/\w/),
    });
    expect(await patientWith('m')).toBeUndefined();
  });

  test('that is itself an acknowledgement is not answered', async () => {
    const pas = await connect();
    pas.socket.write(frameOf(messageOf('ACK^A08', ['MSA|CA|1'])));
    expect((await pas.send(person('ack', 'Ek', { 10: 'next' }))).controlId).toBe('next');
  });

  test('is answered in its own delimiters and character set', async () => {
    const text = 'MSH#*!?$#PAS#SJH#####ADT*A08#ö1#P#2.3######8859/1\nZZZ#1\nPID###own##Ö?F?berg*Åsa\n';
    const { bytes } = await (await connect()).send(Buffer.from(text, 'latin1'));
    expect(bytes.toString('latin1')).toMatch(
      /^MSH#\*!\?\$#VAKA##PAS#SJH#.*#ACK\*A08\*ACK#.*#8859\/1\rMSA#AA#ö1\r$/,
    );
    expect((await patientWith('own')).name).toEqual([{ family: 'Ö#berg', given: ['Åsa'] }]);
  });

  test('that is resent changes nothing, and the same id with other content is a new one', async () => {
    const pas = await connect();
    const named = (family, time) =>
      messageOf('ADT^A08', [segment('PID', { 3: 'again', 5: family })], { 7: time, 10: '1' });
    for (const message of [
      named('First', '20260101'),
      named('Second', '20260102'),
      named('First', '20260103'),
    ])
      expect(await pas.send(message)).toMatchObject({ code: 'AA', controlId: '1' });
    expect(await patientWith('again')).toMatchObject({
      name: [{ family: 'Second' }],
      meta: { versionId: '2' },
    });
  });
});

describe('a connection', () => {
  test('has its messages handled in order, also when the sender writes them all and closes its side', async () => {
    const pas = await connect();
    const messages = Array.from({ length: 20 }, (_, index) =>
      person('order', `Ek${index}`, { 10: `o${index}` }),
    );
    pas.socket.end(Buffer.concat(messages.flatMap((message) => [frameOf(message), Buffer.from('\r\n\0')])));
    for (const index of messages.keys())
      expect(await pas.next()).toMatchObject({ code: 'AA', controlId: `o${index}` });
    expect((await patientWith('order')).name[0].family).toBe('Ek19');
  });

  test('that stalls or sends over 1 MB is ended alone, and an idle one stays', async () => {
    const [idle, trickling, large] = await atOnce(3, () => connect());
    expect(await large.send(`${person('large')}ZZZ|${'x'.repeat(1024 * 1024)}`)).toBeUndefined();
    trickling.socket.write('\vMSH');
    while (!trickling.socket.closed) await sleep(100, trickling.socket.write('|'));
    expect((await idle.send(`${person('fits')}ZZZ|${'x'.repeat(1000 * 1024)}`)).code).toBe('AA');
    expect(await patientWith('large')).toBeUndefined();
  });
});

describe('a refused message', () => {
  test('is listed once, for its own care provider, and can be replayed when the cause is mended', async () => {
    const message = adt('A01', { 3: 'late' }, { 3: 'NEW^1^1' }, { header: { 10: 'late' } });
    const pas = await connect();
    for (let times = 0; times < 2; times++) expect((await pas.send(message)).code).toBe('AE');
    const listed = async () => (await refused()).filter(({ controlId }) => controlId === 'late');
    const [kept, ...others] = await listed();
    expect([kept, others]).toMatchObject([
      { application: 'PAS', type: 'ADT^A01', acknowledgement: 'AE', field: 'PV1-3' },
      [],
    ]);
    expect([await refused(`&cursor=${kept.id}`), await refused('&to=2020-01-01')]).toEqual([[], []]);

    const foreign = site.newProvider().integration;
    expect((await foreign.get('/api/v1/hl7/refused')).body.items).toEqual([]);
    expect([(await replay(foreign, kept)).status, (await replay(integration, kept)).status]).toEqual([
      404, 422,
    ]);

    await put(integration, { ...ward, alias: ['NEW'] });
    expect((await replay(integration, kept)).body).toEqual({ acknowledgement: 'AA' });
    expect([await listed(), (await patientWith('late')).resourceType]).toEqual([[], 'Patient']);
    const { items } = (await auditor.get('/api/v1/audit/events?action=update')).body;
    expect(items).toContainEqual(
      expect.objectContaining({ subject: integration.claims.sub, detail: 'Replayed' }),
    );
  });
});

test('no mutated message stops the listener or is an internal error, and a refused one changes nothing', async () => {
  const pas = await connect();
  const pid = {
    3: 'f1^^^SJH^MR~191212121212',
    5: 'Ek^Åsa',
    7: '19121212',
    8: 'M',
    11: 'Gata 1^^Ort',
    13: '0701740605',
    30: 'N',
  };
  const more = [segment('PD1', { 12: 'Y' }), segment('MRG', { 1: 'fits' })];
  const events = ['A01', 'A01', 'A02', 'A03', 'A08', 'A11', 'A12', 'A13', 'A17', 'A21', 'A22', 'A40'];
  const pieces = [
    '',
    '|',
    '^',
    '~',
    '&',
    '\\',
    '""',
    '\r',
    '\0',
    '\x01',
    '\x1f',
    '\\X00\\',
    '\\XFF\\',
    '\\.br\\',
    "'",
    '%',
    '😀',
    '\u2028',
    '99991231',
    '00010101',
    '20260230',
    '__proto__',
    'x'.repeat(5000),
    'PID',
    'MSH',
  ];
  const change = fc.tuple(fc.nat(400), fc.constantFrom(...pieces));
  const state = () =>
    site.sql(`SELECT (SELECT sum(version) FROM resource) AS versions, (SELECT count(*) FROM hl7_receipt) AS receipts,
      (SELECT max(recorded_at) FROM hl7_event_time) AS latest`);
  const { MUTATION_SEED = 1, MUTATION_ROUNDS = 1 } = process.env;
  const cases = fc.sample(
    fc.tuple(fc.constantFrom(...events), fc.array(change, { minLength: 1, maxLength: 3 })),
    {
      seed: Number(MUTATION_SEED),
      numRuns: 200 * Number(MUTATION_ROUNDS),
    },
  );

  const codes = new Set();
  let before = await state();
  for (const [event, changes] of cases) {
    const pv1 = { 3: `${wardKey}^1^1`, 19: 'v1', 44: '20260101', 45: '20260102' };
    const tokens = adt(event, pid, pv1, { more }).split(/([|^~\r]+)/);
    for (const [place, piece] of changes) tokens[place % tokens.length] = piece;
    const { code, reason = '' } = await pas.send(tokens.join(''));
    const after = await state();
    expect({ tokens, isInternal: /internal error|unavailable/.test(reason), after }).toEqual({
      tokens,
      isInternal: false,
      after: code === 'AA' ? after : before,
    });
    codes.add(code);
    before = after;
  }
  expect([...codes].sort()).toEqual(['AA', 'AE', 'AR']);
}, 600_000);

const mllpSend = findProgram(['mllp_send']);
describeWith(mllpSend, 'mllp_send is missing: install python3-hl7.')('an independent client', () => {
  test('admits and discharges', async () => {
    const file = join(scratchDir(), 'messages.hl7');
    const messages = ['A01', 'A03'].map((event) =>
      adt(event, { 3: 'py', 5: 'Öberg' }, { 3: wardKey, 19: 'vpy' }),
    );
    writeFileSync(file, messages.join('').replaceAll('\r', '\n'));
    const port = String(await hl7PortOf(site.server));
    const { stdout } = await promisify(execFile)(mllpSend, ['--loose', '-f', file, '-p', port, '127.0.0.1']);
    expect(stdout.match(/MSA\|AA/g)).toHaveLength(2);
    const { id, name } = await patientWith('py');
    expect(resourcesIn(await integration.get(`/fhir/Encounter?subject=${id}`))).toMatchObject([
      { status: 'finished' },
    ]);
    expect(name[0].family).toBe('Öberg');
  });
});

describe('when the server is killed under load and starts again', () => {
  const acknowledged = [];
  const unanswered = [];

  beforeAll(async () => {
    const load = atOnce(16, async (line) => {
      const pas = await connect();
      for (let index = 0; index < 200; index++) {
        const number = `k${line}x${index}`;
        const message = adt('A01', { 3: number }, { 3: `${wardKey}^k^${line}`, 19: number });
        const answer = await pas.send(message);
        if (!answer) return unanswered.push(message);
        if (answer.code === 'AA') acknowledged.push(number);
      }
    });
    await eventually(() => expect(acknowledged.length).toBeGreaterThan(60));
    await site.server.stop('SIGKILL');
    await load;
    await site.sql(
      `UPDATE hl7_receipt SET received_at = now() - interval '31 days' WHERE received_at = (SELECT min(received_at) FROM hl7_receipt)`,
    );
    await site.sql(`UPDATE hl7_refused SET id = '01700000-0000-7000-8000-000000000000' WHERE id = $1`, [
      (await site.sql('SELECT id FROM hl7_refused LIMIT 1'))[0].id,
    ]);
    await site.restart({ DATABASE_URL: Object.assign(new URL(databaseUrl), { port: network.port }).href });
  });

  test('every acknowledged message is kept with its audit record, and the rest can be sent again', async () => {
    const pas = await connect();
    expect(unanswered).toHaveLength(16);
    for (const message of unanswered) expect((await pas.send(message)).code).toBe('AA');
    const stays = await site.sql(
      `SELECT body::json #>> '{identifier,0,value}' AS number FROM resource r WHERE type = 'Encounter' AND body LIKE '%"value":"k%'
      AND EXISTS (SELECT FROM audit_record a WHERE a::text LIKE '%Encounter/' || r.id || '%')`,
    );
    expect(stays.map(({ number }) => number)).toEqual(expect.arrayContaining(acknowledged));
    expect(stays).toHaveLength(acknowledged.length + 16);
  });

  test('refused messages and receipts are dropped after 30 days', async () => {
    await eventually(async () =>
      expect(
        await site.sql(`SELECT FROM hl7_receipt WHERE received_at < now() - interval '30 days'`),
      ).toEqual([]),
    );
    expect([await refused('&to=2021-01-01'), (await refused()).length > 0]).toEqual([[], true]);
  });

  test('a message gets AR while the database is away, and AA when it is sent again', async () => {
    const [pas, message] = [await connect(), person('outage')];
    network.become('cut');
    expect(await pas.send(message)).toMatchObject({
      code: 'AR',
      reason: expect.stringContaining('Send the message again'),
    });
    network.become('open');
    await eventually(async () => expect((await pas.send(message)).code).toBe('AA'));
  });
});

const openssl = findProgram(['openssl']);
describeWith(openssl, 'openssl is missing.')('over TLS', () => {
  function newCertificate() {
    const [certFile, keyFile] = ['cert.pem', 'key.pem'].map((name) => join(scratchDir(), name));
    const request = 'req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync(openssl, [...request.split(' '), '-out', certFile, '-keyout', keyFile], { stdio: 'ignore' });
    return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
  }

  test('a sender is known by its certificate, and plain TCP gets no answer', async () => {
    const [server, listed, other] = [newCertificate(), newCertificate(), newCertificate()];
    const certificates = [new X509Certificate(listed.cert).fingerprint256];
    await site.restart({
      HL7_TLS_CERT_FILE: server.certFile,
      HL7_TLS_KEY_FILE: server.keyFile,
      HL7_SENDERS_FILE: sendersFile([{ addresses: [], certificates }]),
    });
    const codeWith = async ({ cert, key }) =>
      (await (await connect({ tls: { ca: server.cert, cert, key } })).send(person('tls'))).code;
    expect(await (await connect()).send(person('tls'))).toBeUndefined();
    expect([await codeWith({}), await codeWith(other), await codeWith(listed)]).toEqual(['AR', 'AR', 'AA']);
  });

  test('an open connection does not hold up a stop', async () => {
    await connect({ tls: { rejectUnauthorized: false } });
    expect((await site.server.stop()).status).toBe(0);
  });
});
