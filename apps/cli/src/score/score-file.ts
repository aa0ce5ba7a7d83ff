import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { messageOf, SetupError } from '#api/platform/setup-error.js';
import { loadRuleSets } from '#api/scoring/rule-files.js';
import { newsLite } from '#scoring';
import type { RuleSet } from '#scoring';
import { monthsColumn, yearsColumn } from './age.js';
import type { TemperatureUnit } from './cells.js';
import { asUtf8 } from './encoding.js';
import { Headers } from './headers.js';
import { Output } from './output.js';
import type { Format } from './output.js';
import { requiredTypesOf, RowScorer, ruleSetColumn, scaleColumn, typesOf } from './row-scorer.js';
import { Summary } from './summary.js';
import { openTable } from './table.js';

export interface ScoreFileOptions {
  ruleSet?: string;
  column?: Map<string, string>;
  tempUnit?: TemperatureUnit;
  format: Format;
}

/** Writes the scored table to standard output. Tells whether every row got a score. */
export async function scoreFile(file: string, options: ScoreFileOptions): Promise<boolean> {
  const ruleSets = loadRuleSets(process.env.RULE_SETS_DIR?.trim());
  const ruleSet = options.ruleSet === undefined ? undefined : named(options.ruleSet, ruleSets);
  const knownTypes = [...typesOf(...ruleSets), ruleSetColumn, scaleColumn, monthsColumn, yearsColumn];
  const stray = [...(options.column?.keys() ?? [])].find((type) => !knownTypes.includes(type));
  if (stray) throw new SetupError(`--column ${stray}: the type must be one of ${knownTypes.join(', ')}.`);

  const headers = new Headers(ruleSets, options.column);
  const { header, batches } = await openTable(asUtf8(bytesOf(file)), (row) => {
    const known = knownTypes.filter((type) => headers.placesOf(type, row).length > 0);
    return {
      known: known.length,
      isWhole: requiredTypesOf(ruleSet ?? newsLite).every((type) => known.includes(type)),
    };
  });
  const scorer = new RowScorer(header, headers, ruleSets, { ruleSet, unit: options.tempUnit });
  const output = new Output(options.format, header, scorer);
  const summary = new Summary();

  async function* scored(): AsyncGenerator<string> {
    yield output.opening();
    for await (const rows of batches) {
      yield output.lines(
        rows.map((row) => {
          const verdict = scorer.judge(row);
          summary.add(verdict);
          return output.cells(row, verdict);
        }),
      );
    }
  }

  if (await writeOut(scored(), summary)) console.error(summary.text());
  const unused = typesOf(...ruleSets).filter(
    (type) => !scorer.types.includes(type) && headers.placesOf(type, header).length > 0,
  );
  if (unused.length > 0 && !ruleSet)
    console.error(`${newsLite.id} leaves out the columns for ${unused.join(', ')}: see --rule-set.`);
  return summary.isAllScored;
}

function named(id: string, ruleSets: RuleSet[]): RuleSet {
  const found = ruleSets.find((ruleSet) => ruleSet.id === id);
  if (!found)
    throw new SetupError(`--rule-set must be one of ${ruleSets.map((each) => each.id).join(', ')}.`);
  return found;
}

async function* bytesOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>;
  } catch (error) {
    throw new SetupError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}

/** False when the reader left early, as `head` does. */
async function writeOut(text: AsyncIterable<string>, summary: Summary): Promise<boolean> {
  const showsProgress = process.stderr.isTTY && !process.stdout.isTTY;
  const progress = showsProgress
    ? setInterval(() => process.stderr.write(`\r${summary.progress()}`), 250)
    : undefined;
  try {
    await pipeline(text, process.stdout, { end: false });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EPIPE') return false;
    throw syscall === 'write' ? new SetupError(`Cannot write the output: ${messageOf(error)}`) : error;
  } finally {
    clearInterval(progress);
    if (showsProgress) process.stderr.write('\r\x1b[K');
  }
}
