// Each kind of request against a yardstick: the baseline, or the built checkout that COMPARE_WITH names.
// The two take short turns, since a shared machine's speed drifts.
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
import { fire, percentile, timeOfSending } from './load.js';
import { openStage } from './stage.js';

const [warmUpSeconds, turnSeconds, roundCount] = [6, 2, 5];
const only = new RegExp(process.argv[2] ?? '', 'i');
const { COMPARE_WITH } = process.env;

const workloads = {
  'Audited calculation': () => [calculation],
  'Create one Observation': ({ others }) => others.map((patient) => observation(patient, timeOfSending)),
  'NEWS2 bundle of seven': ({ others }) => others.map((patient) => news2Bundle(patient, timeOfSending)),
  Assessment: ({ others }) => others.map((patient) => assessment(patient)),
  'Search that returns 20': ({ ward }) => ward.patients.map(search),
  'Board of 40 patients': ({ ward }) => [board(ward)],
};

/** Fills a server's database, and gives a function that runs one workload on it for some seconds. */
async function prepare(stage, name, start) {
  const url = await stage.createDatabase(name);
  const server = await start(url);
  const { clinician } = stage.staff;
  const ward = await openWard(server, stage.staff, 40);
  const others = (await openWard(server, stage.staff, 400)).patients;
  for (const hours of [12, 8, 4])
    for (const patient of ward.patients) await send(server, clinician, assessment(patient, hoursAgo(hours)));
  return {
    run: (work, seconds) => fire(server, clinician, workloads[work]({ ward, others }), seconds),
    // A warm-up makes the tables grow many times over, sooner than autovacuum looks at them.
    analyze: () => stage.sql(url, 'ANALYZE'),
  };
}

async function prepareBaseline(stage) {
  const server = await stage.startBaseline();
  return { run: (_, seconds) => fire(server, {}, [calculation], seconds), analyze: () => undefined };
}

const stage = await openStage();
try {
  const vaka = await prepare(stage, 'vaka', stage.startVaka);
  const yardstick = COMPARE_WITH
    ? await prepare(stage, 'other', (url) => stage.startRelease(COMPARE_WITH, url))
    : await prepareBaseline(stage);

  const rows = [];
  for (const work of Object.keys(workloads).filter((name) => only.test(name))) {
    for (const side of [vaka, yardstick]) {
      await side.run(work, warmUpSeconds);
      await side.analyze();
    }
    const rounds = [];
    for (let count = 0; count < roundCount; count++) {
      const own = await vaka.run(work, turnSeconds);
      const { rate: beside } = await yardstick.run(work, turnSeconds);
      rounds.push({ ...own, beside, ratio: own.rate / beside });
    }
    const at = (share, name) =>
      percentile(
        rounds.map((round) => round[name]),
        share,
      );
    rows.push({
      work,
      'a second': Math.round(at(0.5, 'rate')),
      [COMPARE_WITH ? 'other release' : 'baseline']: Math.round(at(0.5, 'beside')),
      ratio: Number(at(0.5, 'ratio').toFixed(2)),
      range: `${at(0, 'ratio').toFixed(2)}–${at(0.999, 'ratio').toFixed(2)}`,
      'p99 ms': at(0.5, 'p99'),
      MB: Math.round(at(0.999, 'megabytes')),
    });
  }
  console.table(rows);
} finally {
  await stage.close();
}
