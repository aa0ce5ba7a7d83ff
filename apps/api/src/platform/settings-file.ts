import { readFileSync } from 'node:fs';
import { parse } from 'lossless-json';
import { z } from 'zod';
import { messageOf, SetupError } from './setup-error.js';

/** Reads a JSON file that a setting names. A bad one throws a `SetupError` with a line for each problem. */
export function readSettingsFile<T>(file: string, schema: z.ZodType<T>): T {
  const { data, error } = schema.safeParse(readJson(file));
  if (error) throw problemsIn(file, error.issues.flatMap(describe));
  return data;
}

export const problemsIn = (file: string, problems: string[]): SetupError =>
  new SetupError(problems.map((problem) => `${file}: ${problem}`).join('\n'));

/** Unlike `JSON.parse`, this parser refuses a key that is given twice and always says where it stopped. */
function readJson(file: string): unknown {
  let text = '';
  try {
    text = new TextDecoder('utf-8', { fatal: true }).decode(readFileSync(file));
    return parse(text, null, Number);
  } catch (error) {
    const problem = messageOf(error).replace(
      /at position (\d+)$/,
      (_, position: string) => `on line ${text.slice(0, Number(position)).split('\n').length}`,
    );
    throw new SetupError(`${file}: ${error instanceof SyntaxError ? 'not valid JSON: ' : ''}${problem}`);
  }
}

function describe(issue: z.core.$ZodIssue): string[] {
  return issue.code === 'unrecognized_keys'
    ? issue.keys.map((key) => `${z.core.toDotPath([...issue.path, key])}: unknown key`)
    : [`${z.core.toDotPath(issue.path) || 'file'}: ${issue.message}`];
}
