import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { atEnd, eventually, scratchDir } from './server.js';

/** A senders file. What a sender leaves out is that of PAS at SJH, on loopback, for a site's first provider. */
export function sendersFile(senders = [{}]) {
  const file = join(scratchDir(), 'senders.json');
  const usual = {
    application: 'PAS',
    facility: 'SJH',
    careProvider: providerId(1),
    addresses: ['127.0.0.1'],
  };
  writeFileSync(file, JSON.stringify(senders.map((sender) => ({ ...usual, ...sender }))));
  return file;
}

/** The id that `site.newProvider()` gives the nth time. */
export const providerId = (nth) => `SE${String(nth).padStart(10, '0')}-0001`;

export const hl7Settings = (senders) => ({ HL7_PORT: '0', HL7_SENDERS_FILE: sendersFile(senders) });

export const hl7PortOf = (server) =>
  eventually(() => Number(/"hl7Port":(\d+)/.exec(server.output.stdout)[1]));

export const hl7Time = (time = Date.now()) => `${new Date(time).toISOString().replace(/[-:TZ]/g, '')}+0000`;

/** A segment from its fields by number, like `segment('PV1', { 3: 'A3^1^2' })`. */
export function segment(name, fields) {
  const all = Object.assign([name], fields);
  return Array.from(all, (field) => field ?? '').join('|');
}

let sent = 0;

/** `header` changes fields of MSH, by number. */
export function messageOf(type, segments, header = {}) {
  const usual = {
    2: '^~\\&',
    3: 'PAS',
    4: 'SJH',
    5: 'VAKA',
    7: hl7Time(),
    9: type,
    10: `m${++sent}`,
    11: 'P',
    12: '2.5',
  };
  return [segment('MSH', { ...usual, ...header }).replace('||', '|'), ...segments].join('\r') + '\r';
}

export const frameOf = (message) =>
  Buffer.concat([Buffer.of(0x0b), Buffer.from(message), Buffer.of(0x1c, 0x0d)]);

function acknowledgementIn(bytes) {
  const text = bytes.toString();
  const fieldsOf = (name) =>
    text
      .split('\r')
      .find((line) => line.startsWith(name))
      ?.split(text[3]) ?? [];
  const [[, code, controlId], error] = [fieldsOf('MSA'), fieldsOf('ERR')];
  return {
    code,
    controlId,
    place: error[2],
    condition: error[3]?.slice(0, 3),
    reason: error[8],
    text,
    bytes,
  };
}

/** An MLLP client on loopback. `send` and `next` give an acknowledgement, or nothing once the connection is closed. */
export async function connectMllp(port, { tls: secure, ...options } = {}) {
  const socket = (secure ? tls : net).connect({
    port,
    host: '127.0.0.1',
    noDelay: true,
    ...secure,
    ...options,
  });
  await once(socket, secure ? 'secureConnect' : 'connect');
  atEnd(() => socket.destroy());
  const [arrived, waiting] = [[], []];
  let rest = '';
  socket.on('error', () => {});
  socket.on('data', (chunk) => {
    const frames = (rest + chunk.toString('latin1')).split('\x1c\r');
    rest = frames.pop();
    for (const frame of frames) {
      const acknowledgement = acknowledgementIn(Buffer.from(frame.slice(1), 'latin1'));
      if (waiting.length > 0) waiting.shift()(acknowledgement);
      else arrived.push(acknowledgement);
    }
  });
  const closed = new Promise((resolve) => socket.on('close', resolve));
  closed.then(() => waiting.splice(0).forEach((resolve) => resolve()));
  const next = async () =>
    arrived.shift() ?? (socket.closed ? undefined : new Promise((resolve) => waiting.push(resolve)));
  return { socket, closed, next, send: (message) => (socket.write(frameOf(message)), next()) };
}

/** An ADT message about one patient. `pid` and `pv1` are fields by number, and `at` is when it was recorded. */
export function adt(event, pid, pv1, { at = Date.now(), occurred, more = [], header } = {}) {
  const segments = [
    segment('EVN', { 1: event, 2: hl7Time(at), 6: occurred && hl7Time(occurred) }),
    segment('PID', pid),
    ...(pv1 ? [segment('PV1', { 2: 'I', ...pv1 })] : []),
  ];
  return messageOf(`ADT^${event}`, [...segments, ...more], header);
}
