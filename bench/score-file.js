// `vaka score` against merely parsing and rewriting the same file with its CSV library.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { percentile } from './load.js';

const [timedRows, roundCount] = [400_000, 3];
const mostRows = Number(process.env.BENCH_ROWS ?? 5_000_000);
let rows = 0;
const folder = mkdtempSync(join(tmpdir(), 'vaka-bench-'));
const file = join(folder, 'vital-signs.csv');
const row = (n) =>
  `${n},2026-10-24 08:30,${35 + (n % 50) / 10},${45 + (n % 90)},${8 + (n % 19)},${88 + (n % 13)},${n % 7 ? 'no' : 'yes'},${85 + (n % 101)},A\n`;

const rewrite = `
  import { createReadStream } from 'node:fs';
  import { parse } from 'csv-parse';
  import { stringify } from 'csv-stringify';
  createReadStream(process.argv[1]).pipe(parse()).pipe(stringify()).pipe(process.stdout);`;
const reportMemory = `data:text/javascript,process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

function measure(...args) {
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ['--import', reportMemory, ...args], {
    cwd: new URL('..', import.meta.url),
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return {
    rate: rows / ((performance.now() - began) / 1000),
    megabytes: /peak (\d+)/.exec(stderr)[1] / 1024,
  };
}

function growTo(count) {
  for (; rows < count; rows += 10_000)
    appendFileSync(file, Array.from({ length: 10_000 }, (_, n) => row(rows + n)).join(''));
}

try {
  writeFileSync(file, 'id,time,temp,pulse,resp,sat,oxygen,syst,acvpu\n');
  growTo(timedRows);
  const score = (id) => measure('bin/vaka.js', 'score', file, '--rule-set', id);
  // In turns, since a shared machine's speed drifts.
  const rounds = Array.from({ length: roundCount }, () => ({
    'news-lite': score('news-lite').rate,
    baseline: measure('--input-type=module', '--eval', rewrite, file).rate,
    news2: score('news2').rate,
  }));
  console.table(
    ['baseline', 'news-lite', 'news2'].map((work) => ({
      work,
      'rows a second': Math.round(
        percentile(
          rounds.map((round) => round[work]),
          0.5,
        ),
      ),
      ratio: Number(
        percentile(
          rounds.map((round) => round[work] / round.baseline),
          0.5,
        ).toFixed(2),
      ),
    })),
  );

  growTo(mostRows);
  console.log(`news2 on ${rows} rows: ${Math.round(score('news2').megabytes)} MB.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
