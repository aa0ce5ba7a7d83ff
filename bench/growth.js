// The same requests on a database and on one ten times its size, asked in turn. Some patients have blocks.
import { trialNurse } from '#api/auth/local-issuer.js';
import {
  assessment,
  board,
  calculation,
  endedStay,
  get,
  hoursAgo,
  openWard,
  post,
  search,
  send,
  transaction,
  wardList,
} from './hospital.js';
import { percentile, sendAll } from './load.js';
import { openStage } from './stage.js';
import { countStatements } from './statement-counter.js';

const observations = Number(process.env.BENCH_OBSERVATIONS ?? 1_000_000);
const encounters = observations / 100;
const stage = await openStage();
const { clinician, auditor, integration } = stage.staff;
const emergencyUnit = 'SE0000000000-1002';
const emergencyNurse = await stage.headersOf('clinician', {
  sub: 'emergency',
  employeeHsaId: 'SE0000000000-9002',
  healthCareUnitHsaId: emergencyUnit,
});
/** One in ten has blocked what the emergency department recorded before the stay. */
const blockedOn = ({ patients }) => patients.filter((_, n) => n % 10 === 0);

/** Adds the history between two shares of the whole: two years of sets on one ward, and ended stays on the other. */
async function fill(server, [ward, listed], from, to) {
  const sets = observations / 7;
  const hoursAt = (n) => 2 * 365 * 24 * (1 - from - n / sets);
  await sendAll(server, clinician, Math.round(sets * (to - from)), (n) =>
    assessment(ward.patients[n % 40], hoursAgo(hoursAt(n))),
  );
  for (const patient of [ward, listed].flatMap(blockedOn))
    await sendAll(server, emergencyNurse, Math.round(50 * (to - from)), (n) =>
      assessment(patient, hoursAgo(3 * 365 * 24 - 1000 * from - n)),
    );
  // A set leaves three audit records, so calculations make them as many as the observations.
  await sendAll(server, clinician, Math.round(4 * sets * (to - from)), () => calculation);
  for (let made = from * encounters; made < to * encounters; made += 100) {
    const stays = Array.from({ length: 100 }, (_, n) => ({
      resource: endedStay(listed.patients[n % 30], 800 + made + n),
    }));
    await send(server, integration, transaction(stays));
  }
}

async function medianTimes(servers, headers, request) {
  const times = servers.map(() => []);
  for (let round = 0; round < 600; round++) {
    for (const [index, server] of servers.entries()) {
      const began = performance.now();
      await send(server, headers, request);
      times[index].push(performance.now() - began);
    }
  }
  return times.map((each) => percentile(each.slice(200), 0.5));
}

/** The least of several tries, since background work sends statements too. */
async function statementsOf(databaseUrl, request) {
  const counter = await countStatements(databaseUrl);
  const server = await stage.startVaka(counter.url);
  let least = Infinity;
  for (let round = 0; round < 20; round++) {
    counter.count = 0;
    await send(server, clinician, request);
    least = Math.min(least, counter.count);
  }
  await server.stop();
  return least;
}

/** On a server that has done nothing else, so that its memory is this work's. */
async function wholeLog(databaseUrl, path, headers, countIn) {
  const server = await stage.startVaka(databaseUrl);
  let megabytes = 0;
  const sampling = setInterval(() => (megabytes = Math.max(megabytes, server.megabytes())), 200);
  const began = performance.now();
  const records = await countIn(await fetch(server.url + path, { headers: { ...auditor, ...headers } }));
  const seconds = Number(((performance.now() - began) / 1000).toFixed(1));
  clearInterval(sampling);
  await server.stop();
  return { records, seconds, MB: Math.round(megabytes), 'ready ms': Math.round(server.readyMs) };
}

async function linesIn({ body }) {
  let lines = -1;
  for await (const bytes of body) for (let at = -1; (at = bytes.indexOf(10, at + 1)) >= 0;) lines++;
  return lines;
}

async function checkedIn(response) {
  const { valid, checked } = await response.json();
  if (!valid) throw new Error('The audit log did not verify.');
  return checked;
}

try {
  const smallUrl = await stage.createDatabase('small');
  const first = await stage.startVaka(smallUrl);
  const wards = [await openWard(first, stage.staff, 40), await openWard(first, stage.staff, 30)];
  await fill(first, wards, 0, 0.1);
  for (const { id } of wards.flatMap(blockedOn))
    await send(first, integration, post(`/api/v1/patients/${id}/blocks`, { careUnit: emergencyUnit }));
  await first.stop();
  const urls = [smallUrl, await stage.createDatabase('large', 'small')];
  const second = await stage.startVaka(urls[1]);
  await fill(second, wards, 0.1, 1);
  await second.stop();
  console.log(`Small: ${await stage.sizeOf('small')}. Large: ${await stage.sizeOf('large')}.`);

  const [ward, listed] = wards;
  const [patient] = ward.patients;
  const audit = (query) => get(`/api/v1/audit/events?limit=50&${query}`);
  const servers = [await stage.startVaka(urls[0]), await stage.startVaka(urls[1])];
  const rows = [];
  async function compare(work, headers, request) {
    const [small, large] = await medianTimes(servers, headers, request);
    const round = (number) => Number(number.toFixed(2));
    rows.push({
      work,
      'small ms': round(small),
      'large ms': round(large),
      ratio: round(large / small),
      met: large / small <= 1.1,
    });
  }
  for (const asked of [
    ['Search that returns 20', clinician, search(patient)],
    ['Audit, by patient', auditor, audit(`patient=${patient.id}`)],
    ['Audit, by user and action', auditor, audit(`actor=${trialNurse}&action=calculate`)],
    ['Audit, by patient and action', auditor, audit(`patient=${patient.id}&action=assess`)],
    ['Audit, no match', auditor, audit(`actor=${trialNurse}&outcome=denied`)],
    ['Board of 40 patients', clinician, board(ward)],
    ['Ward list of 30, three includes', clinician, wardList(listed)],
  ])
    await compare(...asked);
  // This row must now be worked out again, without the blocked set, in a stay of two years.
  for (const server of servers) await send(server, emergencyNurse, assessment(patient, hoursAgo(700 * 24)));
  await compare('Board, a blocked set within one stay', clinician, board(ward));
  console.table(rows);

  const lone = await openWard(servers[1], stage.staff, 1);
  for (const server of servers) await server.stop();
  const [one, thirty] = [
    await statementsOf(urls[1], wardList(lone)),
    await statementsOf(urls[1], wardList(listed)),
  ];
  console.log(`The ward list takes ${one} SQL statements for one patient, and ${thirty} for 30.`);

  const passes = [];
  for (const url of urls) {
    passes.push({
      work: 'Export',
      ...(await wholeLog(url, '/api/v1/audit/events', { accept: 'text/csv' }, linesIn)),
    });
    passes.push({ work: 'Verify', ...(await wholeLog(url, '/api/v1/audit/verify', {}, checkedIn)) });
  }
  console.table(passes);
} finally {
  await stage.close();
}
