// The demo's bedside monitors send HL7 v2 over MLLP, as a hospital's own would.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { FrameReader, framed } from '#api/hl7/listener/framing.js';
import { catalogueEntries } from '#scoring';
import { demoWards } from './cast.js';
import type { MonitorValues } from './cast.js';

const [application, facility] = ['MONITOR', 'DEMO'];
const reportEveryMs = 5000;
const longestAcknowledgement = 10_000;
const mdcUnits = { RR: 264928, SPO2: 262688, HR: 264864, SBP: 266016, DBP: 266016, TEMP: 268192 };

/** Gives the settings that make a server listen to the monitors, on any free port. */
export function writeSendersFile(file: string, careProvider: string): Record<string, string> {
  const sender = { application, facility, careProvider, addresses: ['127.0.0.0/8', '::1'] };
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify([sender], null, 2));
  return { HL7_PORT: '0', HL7_SENDERS_FILE: file };
}

/** Gives the function that stops them. */
export async function startMonitors(host: string, port: number): Promise<() => void> {
  const socket = connect(port, host);
  await once(socket, 'connect');
  const acknowledgements = new FrameReader(longestAcknowledgement);
  socket.on('data', (chunk) => {
    for (const text of acknowledgements.read(chunk).map(String))
      if (!text.includes('\rMSA|AA|'))
        console.error(`A demo monitor's message was refused: ${/MSA.*/.exec(text)?.[0] ?? ''}`);
  });
  socket.on('error', ({ message }) => console.error(`The demo's monitors have stopped: ${message}`));

  const monitored = demoWards.flatMap(({ patients }) => patients).filter(({ monitor }) => monitor);
  let round = 0;
  const report = (): void => {
    for (const [index, { number, monitor = [] }] of monitored.entries()) {
      const values = Object.assign({}, ...monitor.slice(0, round + 1)) as MonitorValues;
      socket.write(framed(Buffer.from(resultMessage(number, `Monitor ${index + 1}`, values))));
    }
    round++;
  };
  report();
  const reporting = setInterval(report, reportEveryMs);
  socket.on('close', () => clearInterval(reporting));
  return () => {
    clearInterval(reporting);
    socket.destroy();
  };
}

function resultMessage(identityNumber: string, device: string, values: MonitorValues): string {
  const now = `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}+0000`;
  const controlId = randomBytes(10).toString('hex');
  const results = Object.entries(values).map(([type, value], index) => {
    const [code = 0] = catalogueEntries.get(type)?.mdc ?? [];
    const unit = mdcUnits[type as keyof MonitorValues];
    return `OBX|${index + 1}|NM|${code}^^MDC||${value}|${unit}^^MDC|||||R|||||||${device}`;
  });
  return [
    `MSH|^~\\&|${application}|${facility}|VAKA||${now}||ORU^R01^ORU_R01|${controlId}|P|2.6`,
    `PID|||${identityNumber}`,
    `OBR|1||||||${now}`,
    ...results,
    '',
  ].join('\r');
}
