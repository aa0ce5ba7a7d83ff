// Admissions and monitors over MLLP, against the baseline, and what a stream of readings leaves on disk.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '#api/platform/database/embedded/port.js';
import { calculation, openWard } from './hospital.js';
import { fire, percentile } from './load.js';
import { openStage } from './stage.js';

const [connections, monitors, turns, turnSeconds] = [32, 500, 5, 3];
const stamp = () => `${new Date().toISOString().replace(/[-:TZ]/g, '')}+0000`;
let sent = 0;
const messageOf = (type, ...segments) =>
  [`MSH|^~\\&|BENCH|SJH|VAKA||${stamp()}||${type}|m${++sent}|P|2.5`, ...segments].join('\r');
const pidOf = (number) => `PID|||${number}^^^SJH^MR||Testsson^Test||19500101|F`;

function adt(event, number, bed) {
  const visit = `PV1||I|Avdelning 1^^${bed}${'|'.repeat(16)}V${number}`;
  return messageOf(`ADT^${event}`, `EVN|${event}|${stamp()}`, pidOf(number), visit);
}

/** Each connection admits, moves and discharges one patient after another. */
const stayStep = (connection, step) =>
  adt(
    ['A01', 'A02', 'A03'][step % 3],
    `A${connection}-${Math.floor(step / 3)}`,
    `C${connection}-${Math.min(step % 3, 1)}`,
  );

function readings(connection, step) {
  const monitor = (connection + step * connections) % monitors;
  const values = [
    [151562, 16, 264928],
    [150456, 97, 262688],
    [149530, 60 + (step % 30), 264864],
    [150021, 120, 266016],
    [150022, 80, 266016],
  ];
  const results = values.map(
    ([code, value, unit], index) =>
      `OBX|${index + 1}|NM|${code}^^MDC|1.0.0.${index + 1}|${value}|${unit}^^MDC|||||R`,
  );
  return messageOf(
    'ORU^R01^ORU_R01',
    pidOf(`M${monitor}`),
    `PV1||I|Avdelning 1^^M${monitor}`,
    `OBR|1||||||${stamp()}`,
    ...results,
  );
}

async function client(port) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
  await once(socket, 'connect');
  async function send(message) {
    socket.write(`\v${message}\x1c\r`);
    let reply = '';
    while (!reply.endsWith('\x1c\r')) reply += (await once(socket, 'data'))[0];
    if (!reply.includes('MSA|AA')) throw new Error(`Refused: ${reply.replaceAll('\r', '\n')}`);
  }
  return { socket, send, steps: new Map() };
}

/** Each connection waits for its acknowledgement before it sends again, as a real sender does. */
async function rateOf(clients, messageAt, seconds) {
  const [began, before] = [performance.now(), sent];
  await Promise.all(
    clients.map(async ({ send, steps }, connection) => {
      while (performance.now() - began < seconds * 1000) {
        const step = steps.get(messageAt) ?? 0;
        steps.set(messageAt, step + 1);
        await send(messageAt(connection, step));
      }
    }),
  );
  return ((sent - before) * 1000) / (performance.now() - began);
}

const folder = mkdtempSync(join(tmpdir(), 'vaka-senders-'));
const variables = { HL7_PORT: String(await freePort()), HL7_SENDERS_FILE: join(folder, 'senders.json') };
const sender = {
  application: 'BENCH',
  facility: 'SJH',
  careProvider: 'SE0000000000-0001',
  addresses: ['127.0.0.1'],
};
writeFileSync(variables.HL7_SENDERS_FILE, JSON.stringify([sender]));

const stage = await openStage();
const clients = [];
try {
  const url = await stage.createDatabase('hl7');
  const [baseline, vaka] = [await stage.startBaseline(), await stage.startVaka(url, variables)];
  await openWard(vaka, stage.staff, 1);
  while (clients.length < connections) clients.push(await client(Number(variables.HL7_PORT)));
  for (let monitor = 0; monitor < monitors; monitor++)
    await clients[0].send(adt('A01', `M${monitor}`, `M${monitor}`));
  const megabytesOnDisk = async () =>
    Number((await stage.sql(url, `SELECT pg_database_size('hl7') AS size`))[0].size) / 2 ** 20;

  const rows = [];
  for (const [work, target, messageAt] of [
    ['ADT', 200, stayStep],
    ['ORU of five values', 1000, readings],
  ]) {
    await rateOf(clients, messageAt, 8);
    const [sizeBefore, sentBefore, rounds] = [await megabytesOnDisk(), sent, []];
    for (let turn = 0; turn < turns; turn++) {
      const [rate, megabytes] = [await rateOf(clients, messageAt, turnSeconds), vaka.megabytes()];
      const beside = await fire(baseline, {}, [calculation], turnSeconds);
      rounds.push({ rate, megabytes, ratio: rate / beside.rate });
    }
    const median = (name) =>
      percentile(
        rounds.map((round) => round[name]),
        0.5,
      );
    const megabytes = Math.round(Math.max(...rounds.map((round) => round.megabytes)));
    rows.push({
      work,
      'a second': Math.round(median('rate')),
      ratio: Number(median('ratio').toFixed(2)),
      MB: megabytes,
      target,
      met: median('rate') >= target && megabytes < 300,
      messages: sent - sentBefore,
      'disk grew, MB': Number(((await megabytesOnDisk()) - sizeBefore).toFixed(1)),
    });
  }
  console.table(rows);
} finally {
  for (const { socket } of clients) socket.destroy();
  await stage.close();
  rmSync(folder, { recursive: true });
}
