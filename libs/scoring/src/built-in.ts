import responsePolicyFile from '../response-policy.json' with { type: 'json' };
import newsLiteFile from '../rule-sets/news-lite.json' with { type: 'json' };
import newsFile from '../rule-sets/news.json' with { type: 'json' };
import news2File from '../rule-sets/news2.json' with { type: 'json' };
import firstChildrenFile from '../rule-sets/npews-1.json' with { type: 'json' };
import childrenFile from '../rule-sets/npews.json' with { type: 'json' };
import type { ResponsePolicy, WorseningSteps } from './response-policy.js';
import { parseResponsePolicy, parseRuleSet } from './rule-files.js';
import type { RuleSet } from './rule-set.js';

export const newsLite: RuleSet = parseRuleSet(newsLiteFile);
export const news2: RuleSet = parseRuleSet(news2File);
export const news: RuleSet = parseRuleSet(newsFile);

export const builtInRuleSets: readonly RuleSet[] = [newsLite, news2, news, parseRuleSet(childrenFile)];

/** The released versions that a later one has replaced. */
export const earlierRuleSets = (): RuleSet[] => [parseRuleSet(firstChildrenFile)];

const { worsening = {}, ...rows } = parseResponsePolicy(responsePolicyFile);
/** It holds only the rows, since programs loop over them. */
export const defaultResponsePolicy: ResponsePolicy = rows;
/** These hold for each type that a site's policy gives no step for. */
export const defaultWorseningSteps: WorseningSteps = worsening;
