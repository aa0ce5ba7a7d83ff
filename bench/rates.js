// Each kind of request against the baseline, which is measured again between them.
import {
  assessment,
  board,
  calculation,
  hoursAgo,
  news2Bundle,
  observation,
  openWard,
  search,
  send,
} from './hospital.js';
import { load } from './load.js';
import { openStage } from './stage.js';

const only = new RegExp(process.argv[2] ?? '', 'i');
const stage = await openStage();
try {
  const [baseline, vaka] = [await stage.startBaseline(), await stage.startVaka()];
  const { clinician } = stage.staff;
  const ward = await openWard(vaka, stage.staff, 40);
  const others = (await openWard(vaka, stage.staff, 400)).patients;
  for (const hours of [12, 8, 4])
    for (const patient of ward.patients) await send(vaka, clinician, assessment(patient, hoursAgo(hours)));

  const began = Date.now() - 86_400_000;
  let sets = 0;
  const nextTime = () => new Date(began + sets++ * 100).toISOString();
  // The least acceptable rate as a share of the baseline's, and the n-th request.
  const workloads = [
    ['Audited calculation', 0.8, () => calculation],
    ['Create one Observation', 0.3, (n) => observations[n % others.length]],
    ['NEWS2 bundle of seven', 0.1, (n) => withTime(bundles[n % others.length], nextTime())],
    ['Assessment', 0.1, (n) => assessment(others[n % others.length])],
    ['Search that returns 20', 0.3, (n) => search(ward.patients[n % 40])],
    ['Board of 40 patients', 0.15, () => board(ward)],
  ];
  // Made beforehand, since the load shares its cores with the server.
  const observations = others.map(observation);
  const bundles = others.map((patient) => news2Bundle(patient, '@time'));
  const withTime = (request, time) => ({ ...request, body: request.body.replaceAll('@time', time) });

  const yardsticks = [await load(baseline, {}, () => calculation)];
  const rows = [];
  for (const [work, target, requestAt] of workloads.filter(([name]) => only.test(name))) {
    const { rate, p99, megabytes } = await load(vaka, clinician, requestAt);
    yardsticks.push(await load(baseline, {}, () => calculation, 0));
    const beside = (yardsticks.at(-1).rate + yardsticks.at(-2).rate) / 2;
    rows.push({
      work,
      'a second': Math.round(rate),
      baseline: Math.round(beside),
      ratio: Number((rate / beside).toFixed(2)),
      target,
      met: rate / beside >= target,
      'p99 ms': p99,
      MB: Math.round(megabytes),
    });
  }
  console.table(rows);
} finally {
  await stage.close();
}
