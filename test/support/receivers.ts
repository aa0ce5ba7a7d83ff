import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { generate } from 'selfsigned';
import { SMTPServer } from 'smtp-server';
import { Webhook } from 'standardwebhooks';
import { atEnd, scratchDir } from './server.js';

const host = '127.0.0.1';
const login = { user: 'vaka', password: 'pass:w@rd/1' };
const loginInUrl = `${login.user}:${encodeURIComponent(login.password)}`;

function scratchFile(name, content) {
  const file = join(scratchDir(), name);
  writeFileSync(file, content);
  return file;
}

/** Writes a routes file, from an object or from the file's exact text, and gives its path. */
export const routesFile = (content) =>
  scratchFile('routes.json', typeof content === 'string' ? content : JSON.stringify(content, null, 2));

/**
 * `read` turns a request into a message, and throws if it is not genuine. `answer` is the status that a
 * genuine request gets, or 'hang' for none, or a function from the message to a promise of `{ status, headers, body }`.
 * `connections` counts all that were ever opened.
 */
async function startHttpReceiver(path, read) {
  const receiver = { url: '', messages: [], answer: 200, connections: 0 };
  const server = createServer(async (request, response) => {
    try {
      receiver.messages.push(read(request.headers, await text(request)));
    } catch {
      return void response.writeHead(401).end();
    }
    const { answer, messages } = receiver;
    const reply = typeof answer === 'function' ? await answer(messages.at(-1)) : { status: answer };
    if (reply.status !== 'hang')
      response.writeHead(reply.status, { location: '/moved', ...reply.headers }).end(reply.body);
  });
  server.on('connection', () => receiver.connections++);
  await once(server.listen(0, host), 'listening');
  atEnd(() => server.close().closeAllConnections());
  receiver.url = `http://${host}:${server.address().port}${path}`;
  return receiver;
}

/** Gives `{ url, secret, messages, answer }`. A message is `{ id, type, timestamp, data }`. */
export async function startWebhookReceiver() {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const verifier = new Webhook(secret);
  const receiver = await startHttpReceiver('/vaka', (headers, body) => ({
    id: headers['webhook-id'],
    ...verifier.verify(body, headers),
  }));
  return Object.assign(receiver, { secret });
}

/** Gives `{ url, user, password, env, messages, answer }`. A message is `{ from, to, message }`. */
export async function startSmsReceiver() {
  const receiver = await startHttpReceiver('/a1/sms', (headers, body) => {
    if (headers.authorization !== `Basic ${btoa(`${login.user}:${login.password}`)}`)
      throw new Error('Wrong user or password');
    if (headers['content-type'] !== 'application/x-www-form-urlencoded') throw new Error('Not a form');
    return Object.fromEntries(new URLSearchParams(body));
  });
  const env = { SMS_URL: receiver.url, SMS_USER: login.user, SMS_PASSWORD: login.password };
  return Object.assign(receiver, login, { env });
}

/**
 * Gives `{ url, env, messages, answer }`. A process with `env` finds the server in SMTP_URL and trusts its
 * certificate. A message is `{ id, from, to, subject, text, headers, isEncrypted }`. Setting `answer` to a
 * code such as 550 refuses recipients, and 'hang' leaves a message unanswered. `options` go to `SMTPServer`.
 */
export async function startMailReceiver(options = {}) {
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'Test mail server' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: host }] }],
  });
  const receiver = { url: '', env: {}, messages: [], answer: 250 };
  const server = new SMTPServer({
    key,
    cert,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _session, done) =>
      username === login.user && password === login.password
        ? done(null, { user: username })
        : done(new Error('Wrong user or password')),
    onRcptTo: (_address, _session, done) =>
      receiver.answer >= 400
        ? done(Object.assign(new Error('No such pager'), { responseCode: receiver.answer }))
        : done(),
    onData: async (stream, { envelope, secure }, done) => {
      const mail = await PostalMime.parse(await text(stream));
      receiver.messages.push({
        id: mail.messageId,
        from: envelope.mailFrom.address,
        to: envelope.rcptTo.map(({ address }) => address).join(', '),
        subject: mail.subject,
        text: mail.text,
        headers: Object.fromEntries(mail.headers.map(({ key, value }) => [key, value])),
        isEncrypted: secure,
      });
      if (receiver.answer !== 'hang') done();
    },
    ...options,
  });
  // A client that distrusts the certificate hangs up, which the server reports as an error.
  server.on('error', () => {});
  await new Promise((resolve) => server.listen(0, host, resolve));
  atEnd(() => new Promise((resolve) => server.close(resolve)));

  receiver.url = `${options.secure ? 'smtps' : 'smtp'}://${loginInUrl}@${host}:${server.server.address().port}`;
  receiver.env = { SMTP_URL: receiver.url, NODE_EXTRA_CA_CERTS: scratchFile('mail-server.pem', cert) };
  return receiver;
}
