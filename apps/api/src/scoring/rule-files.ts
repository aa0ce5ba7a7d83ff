import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  builtInRuleSets,
  defaultResponsePolicy,
  news,
  news2,
  newsLite,
  parseResponsePolicy,
  parseRuleSet,
} from '#scoring';
import type { ResponsePolicy, RuleSet } from '#scoring';
import { messageOf, SetupError } from '../platform/setup-error.js';

export const neverReplaced: readonly RuleSet[] = [newsLite, news, news2];

/**
 * The built-in rule sets, and the site's own from `directory`. A site cannot replace NEWS. Its file does take the
 * place of any other built-in of the same name, since the site may have had that name first.
 */
export function loadRuleSets(directory?: string): RuleSet[] {
  const own: RuleSet[] = [];
  for (const file of directory ? jsonFilesIn(directory) : []) {
    const ruleSet = readRules(file, parseRuleSet);
    for (const field of ['id', 'rulesVersion'] as const) {
      if ([...neverReplaced, ...own].some((known) => known[field] === ruleSet[field])) {
        throw new SetupError(`${file}: another rule set already has the ${field} ${ruleSet[field]}`);
      }
    }
    own.push(ruleSet);
  }
  const isReplaced = ({ id, rulesVersion }: RuleSet): boolean =>
    own.some((each) => each.id === id || each.rulesVersion === rulesVersion);
  return [...builtInRuleSets.filter((each) => !isReplaced(each)), ...own];
}

export function loadResponsePolicy(file?: string): ResponsePolicy {
  return file ? readRules(file, parseResponsePolicy) : defaultResponsePolicy;
}

function jsonFilesIn(directory: string): string[] {
  try {
    const names = readdirSync(directory).filter((name) => /^[^.].*\.json$/i.test(name));
    return names.sort().map((name) => join(directory, name));
  } catch (error) {
    throw new SetupError(`RULE_SETS_DIR cannot be read: ${messageOf(error)}`);
  }
}

export function jsonIn(content: Uint8Array): unknown {
  return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(content));
}

function readRules<T>(file: string, parse: (json: unknown) => T): T {
  try {
    return parse(jsonIn(readFileSync(file)));
  } catch (error) {
    throw new SetupError(`${file}: ${messageOf(error)}`);
  }
}
