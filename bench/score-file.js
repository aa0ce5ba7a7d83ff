// `vaka score` against merely parsing and rewriting the same file with its CSV library.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const rows = Number(process.env.BENCH_ROWS ?? 5_000_000);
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

try {
  writeFileSync(file, 'id,time,temp,pulse,resp,sat,oxygen,syst,acvpu\n');
  for (let from = 0; from < rows; from += 10_000)
    appendFileSync(
      file,
      Array.from({ length: Math.min(10_000, rows - from) }, (_, n) => row(from + n)).join(''),
    );

  const baseline = measure('--input-type=module', '--eval', rewrite, file);
  const scoring = (id) => [`vaka score, ${id}`, measure('bin/vaka.js', 'score', file, '--rule-set', id)];
  console.table(
    [['Parse and rewrite', baseline], scoring('news-lite'), scoring('news2')].map(
      ([work, { rate, megabytes }]) => ({
        work,
        'rows a second': Math.round(rate),
        ratio: Number((rate / baseline.rate).toFixed(2)),
        MB: Math.round(megabytes),
      }),
    ),
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
