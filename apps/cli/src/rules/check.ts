import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { messageOf, SetupError } from '#api/platform/setup-error.js';
import { jsonIn, neverReplaced } from '#api/scoring/rule-files.js';
import { builtInRuleSets, earlierRuleSets, InvalidRules, parseRuleSet } from '#scoring';
import type { RuleSet } from '#scoring';
import { signOffSheet } from './sign-off-sheet.js';

/** Prints the sheet of a sound file, or else each of its problems. Tells whether it is sound. */
export function checkRuleFile(file: string): boolean {
  const content = contentOf(file);
  let ruleSet: RuleSet;
  try {
    ruleSet = parseRuleSet(jsonIn(content));
    refuseTakenNames(ruleSet);
  } catch (error) {
    const problems = error instanceof InvalidRules ? error.problems : [messageOf(error)];
    for (const problem of problems) console.error(`${file}: ${problem}`);
    return false;
  }
  console.log(signOffSheet(ruleSet));
  console.error(`${file} is sound. Examples checked: ${ruleSet.examples?.length ?? 0}.`);
  return true;
}

function contentOf(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new SetupError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}

/** The id of a NEWS rule set, or a released version with other content, would stop the start. */
function refuseTakenNames(ruleSet: RuleSet): void {
  const released = [...builtInRuleSets, ...earlierRuleSets()];
  if (released.some((each) => isDeepStrictEqual(each, ruleSet))) return;
  const taken = { id: neverReplaced, rulesVersion: released };
  const problems = (['id', 'rulesVersion'] as const)
    .filter((field) => taken[field].some((other) => other[field] === ruleSet[field]))
    .map((field) => `another rule set already has the ${field} ${ruleSet[field]}`);
  if (problems.length > 0) throw new InvalidRules(problems);
}
