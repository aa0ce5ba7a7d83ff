import { load } from './load.js';
import { openStage } from './stage.js';
import { calculation, workloads } from './workloads.js';

const only = new RegExp(process.argv[2] ?? '', 'i');
const stage = await openStage();
try {
  const [baseline, vaka] = [await stage.startBaseline(), await stage.startVaka()];
  const context = { nurse: await stage.headersOf('clinician') };

  const before = await load(baseline, [calculation]);
  const results = [];
  for (const { name, target, requests } of workloads.filter(({ name }) => only.test(name))) {
    results.push({ name, target, ...(await load(vaka, await requests(context))) });
  }
  const after = await load(baseline, [calculation]);

  const yardstick = (before.rate + after.rate) / 2;
  const rows = [{ name: 'Baseline, before', ...before }, ...results, { name: 'Baseline, after', ...after }];
  console.table(
    rows.map(({ name, rate, p99, megabytes, target }) => ({
      work: name,
      'a second': Math.round(rate),
      ratio: Number((rate / yardstick).toFixed(2)),
      ...(target && { target, met: rate / yardstick >= target }),
      'p99 ms': p99,
      MB: Math.round(megabytes),
    })),
  );
} finally {
  await stage.close();
}
