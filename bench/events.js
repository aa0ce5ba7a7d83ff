// How long a set takes to reach 10,000 listeners of one replica, from the moment it is sent to another.
// `npm run bench -- events 2000` runs it with fewer.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { assessment, board, enterClinicians, get, openWard, send } from './hospital.js';
import { percentile } from './load.js';
import { openStage } from './stage.js';

const users = Number(process.argv[2] ?? 10_000);
const [usersOfWard, patientsOfWard] = [40, 2];
const otherUnit = 'SE0000000000-1002';
const now = () => performance.timeOrigin + performance.now();
const range = (length, make) => Array.from({ length }, (_, index) => make(index));

const stage = await openStage();
const { staff } = stage;
const [writer, reader] = await Promise.all([stage.startVaka(), stage.startVaka()]);
const rows = [];

/** On every fifth ward, one patient has a set from another care unit and has blocked it. */
async function openWards() {
  const stranger = await stage.headersOf('clinician', { healthCareUnitHsaId: otherUnit });
  const officer = await stage.headersOf('privacy-officer');
  await send(writer, stranger, get('/api/v1/wards'));
  const wards = [];
  while (wards.length < users / usersOfWard) {
    const ward = await openWard(writer, staff, patientsOfWard);
    if (wards.push(ward) % 5 !== 1) continue;
    const [patient] = ward.patients;
    await send(writer, stranger, assessment(patient, new Date().toISOString()));
    const body = JSON.stringify({ careUnit: otherUnit });
    await send(writer, officer, { method: 'POST', path: `/api/v1/patients/${patient.id}/blocks`, body });
  }
  return wards;
}

async function startListeners(tokens, wardOf) {
  const child = fork(new URL('listeners.js', import.meta.url));
  const ask = async (message) => (child.send(message), (await once(child, 'message'))[0]);
  const streams = tokens.map(({ authorization }, index) => ({
    authorization,
    path: `/api/v1/wards/${wardOf(index).id}/events`,
  }));
  await ask({ port: new URL(reader.url).port, streams });
  const [began, cpuBefore] = [now(), cpuMs()];
  const failures = await ask('connect');
  console.log(
    `${users} connected in ${Math.round(now() - began)} ms and ${cpuMs() - cpuBefore} ms of CPU, with ${failures} failed attempts.`,
  );
  return { ask, wardOf, stop: () => (child.disconnect(), once(child, 'exit')) };
}

/** Records a set on each ward in turn, at a steady rate. Gives when each was sent, by ward. */
async function recordSets(wards, apartMs, goesOn) {
  const sentAt = new Map(wards.map((ward) => [ward, []]));
  const sending = [];
  for (let count = 0; goesOn(count); count++) {
    const ward = wards[count % wards.length];
    const patient = ward.patients[Math.floor(count / wards.length) % patientsOfWard];
    sentAt.get(ward).push(now());
    sending.push(send(writer, staff.clinician, assessment(patient, new Date().toISOString())));
    await sleep(apartMs);
  }
  await Promise.all(sending);
  return sentAt;
}

/** Waits for what is under way, and holds each listener's arrivals to the sets of their ward. */
async function measure(work, { ask, wardOf }, record) {
  const cpuBefore = cpuMs();
  const sentAt = await record();
  const expected = range(users, (index) => sentAt.get(wardOf(index)));
  const total = expected.flat().length;
  for (let tries = 0; tries < 100 && (await ask('count')) < total; tries++) await sleep(200);
  const cpu = cpuMs() - cpuBefore;

  const heard = await ask('report');
  const isWhole = (arrivals, index) =>
    arrivals.length === expected[index].length && arrivals.every(([id], n) => !n || id > arrivals[n - 1][0]);
  const delays = heard.flatMap((arrivals, index) => arrivals.map(([, at], n) => at - expected[index][n]));
  rows.push({
    work,
    delivered: delays.length,
    'all, in order': heard.every(isWhole),
    'median ms': Math.round(percentile(delays, 0.5)),
    'p99 ms': Math.round(percentile(delays, 0.99)),
    'CPU ms': cpu,
    'peak MB': reader.peakMegabytes(),
  });
}

/** All connect at once, while sets are recorded and a nurse keeps reading a board from the same replica. */
async function reconnect({ ask }, wards) {
  const began = now();
  let isDone = false;
  const recording = recordSets(wards, 40, (count) => !isDone && count < 300);
  const connecting = ask('connect').finally(() => (isDone = true));
  const waits = [];
  while (!isDone) {
    const asked = now();
    await send(reader, staff.clinician, board(wards[1] ?? wards[0]));
    waits.push(now() - asked);
    await sleep(100);
  }
  console.log(
    `All ${users} reconnected in ${Math.round(now() - began)} ms, with ${await connecting} failed attempts. ` +
      `Meanwhile the slowest of ${waits.length} board reads took ${Math.round(Math.max(...waits))} ms.`,
  );
  return recording;
}

// The replica's figures, as Linux keeps them.
const ofReader = (file) => readFileSync(`/proc/${reader.pid}/${file}`, 'utf8');
function cpuMs() {
  const [user, system] = ofReader('stat').split(' ').slice(13, 15);
  return 10 * (Number(user) + Number(system));
}

try {
  const [wards, tokens] = await Promise.all([openWards(), enterClinicians(writer, stage, users)]);
  console.log(`Wards and users were entered after ${Math.round(performance.now() / 1000)} s.`);
  console.log(`Open files allowed: ${/Max open files +(\w+)/.exec(ofReader('limits'))[1]}`);

  const spread = await startListeners(tokens, (index) => wards[index % wards.length]);
  await measure(`${wards.length} wards, 25 sets a second`, spread, () =>
    recordSets(wards, 40, (count) => count < 300),
  );
  await measure('While all reconnect', spread, () => reconnect(spread, wards));
  await spread.stop();

  const crowd = await startListeners(tokens, () => wards[0]);
  await measure('One ward, a set every 2 s', crowd, () => recordSets([wards[0]], 2000, (count) => count < 4));
  await crowd.stop();
  console.table(rows);
} finally {
  await stage.close();
}
