// npm run bench [-- NAME [FILTER]] runs every benchmark, or one.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';

const benchmarks = [
  'rates',
  'ward-latency',
  'events',
  'portal',
  'alerts',
  'hl7',
  'storage',
  'growth',
  'flags',
  'score-file',
];
const [chosen, ...rest] = process.argv.slice(2);
if (chosen && !benchmarks.includes(chosen)) {
  console.error(`There is no benchmark ${chosen}. There are: ${benchmarks.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of chosen ? [chosen] : benchmarks) {
  execFileSync(process.execPath, [new URL(`${name}.js`, import.meta.url).pathname, ...rest], {
    stdio: 'inherit',
  });
}
