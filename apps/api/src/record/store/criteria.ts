import { flatMap } from '#fhir-mapping';
import type { Bindings } from '../../platform/database/sql.js';
import type { Span } from '../../platform/time.js';
import { isAnyOf } from '../access-policy.js';
import type { AccessPolicy } from '../access-policy.js';
import { idsOfPeople, survivorOf } from '../same-person.js';
import { lastUpdatedOf } from './stored.js';
import { keyRangeOf } from './terms.js';
import type { Match } from './terms.js';

export const datePrefixes = ['eq', 'ne', 'gt', 'ge', 'lt', 'le', 'sa', 'eb'] as const;
export interface DateTest extends Span {
  prefix: (typeof datePrefixes)[number];
}

/** With `system`, `term` is a parameter's name and equals sign, and any code of that system matches. */
export interface TermMatch extends Match {
  system?: string;
}

/** The place of a row in either order. Paging goes on from it, whatever is written meanwhile. */
export interface Position {
  date: string;
  id: string;
  /** When the first page was read, in milliseconds since 1970. */
  asOf: string;
}

/** All parts must hold; within an inner list, any. */
export interface Criteria {
  type: string;
  ids?: string[];
  /** Each stands for the Patients that are merged with it too. */
  patients?: string[];
  /** Terms that are also in the key table, so that the search can start from them. */
  keys?: TermMatch[][];
  terms?: TermMatch[][];
  /** A resource that has any of these terms, or of these ids, is left out. */
  withoutTerms?: TermMatch[];
  withoutIds?: string[];
  dates?: DateTest[][];
  lastUpdated?: DateTest[][];
  /** The type's date is a point in time that never changes. Both ends of a range can then use the index. */
  isInstant?: boolean;
  /** By default, the order of creation. */
  sort?: 'date' | '-date';
  after?: Position;
  /** Leaves out what the policy withholds. */
  onlyShown?: boolean;
  /** Leaves out Patients with a protected identity, unless they are the caller's own. */
  hidesProtected?: boolean;
}

/**
 * The FROM and WHERE of a search. It starts from the ids, else the patient, else a key, else the provider's list.
 * With `patientId`, which is SQL, it covers only that one of the Patients.
 */
export function sourceOf(
  criteria: Criteria,
  policy: AccessPolicy,
  bind: Bindings,
  patientId?: string,
): string {
  const { type, ids, patients, keys = [], terms = [], withoutTerms, withoutIds } = criteria;
  const { dates = [], lastUpdated = [], isInstant } = criteria;
  const conditions = [policy.accessCondition('r', bind), `r.type = ${bind.add(type)}`];
  if (patients) conditions.push(`r.patient_id = ${patientId ?? `ANY (${idsOfPeople(bind.add(patients))})`}`);
  for (const matches of [...keys, ...terms]) conditions.push(termSql(matches, bind));
  if (withoutTerms) conditions.push(`NOT (${termSql(withoutTerms, bind)})`);
  if (withoutIds) conditions.push(`r.id <> ALL (${bind.add(withoutIds)}::uuid[])`);
  for (const tests of dates) conditions.push(anyDateSql(tests, isInstant ? 'r.date_start' : undefined, bind));
  for (const tests of lastUpdated)
    conditions.push(anyDateSql(tests, `extract(epoch FROM ${lastUpdatedOf('r')}) * 1000`, bind));

  if (criteria.onlyShown) conditions.push(`${policy.withholds('resource', 'r', bind)} IS NULL`);
  if (criteria.hidesProtected)
    conditions.push(`(NOT r.terms @> '{protected=true}' OR ${policy.isOwnPatient('r.id', bind)})`);

  const [key] = patients ? [] : keys;
  const start = ids ? bind.add(ids) : key && `ARRAY(${holdersSql(type, key, policy, bind)})`;
  if (!start && !patients) conditions.push('r.patient_id IS NULL');
  // OFFSET 0 keeps the planner from walking the whole type in order instead.
  const from = start ? `(SELECT * FROM resource WHERE id = ANY (${start}) OFFSET 0)` : 'resource';
  return `FROM ${from} r WHERE ${conditions.join(' AND ')}`;
}

/** The date to sort by. One that was changed since the first page counts as it was, so that its row stays in place. */
export function sortDateOf({ sort, after, isInstant }: Criteria, bind: Bindings): string {
  if (!sort || !after || isInstant) return 'r.date_start';
  return `coalesce((SELECT h.date_start FROM resource_history h
    WHERE h.id = r.id AND h.replaced_at > to_timestamp(${bind.add(after.asOf)}::float8 / 1000) ORDER BY h.version LIMIT 1), r.date_start)`;
}

/** What follows the WHERE of a page. */
export function orderOf({ sort, after }: Criteria, date: string, bind: Bindings): string {
  if (!sort) return `${after ? `AND r.id > ${bind.add(after.id)}` : ''} ORDER BY r.id`;
  const [beyond, direction] = sort === 'date' ? ['>', 'ASC'] : ['<', 'DESC'];
  const from = after ? `AND (${date}, r.id) ${beyond} (${bind.add(after.date)}, ${bind.add(after.id)})` : '';
  return `${from} ORDER BY ${date} ${direction}, r.id ${direction}`;
}

/** One page out of a page for each of a person's Patients, since the index gives the order only within one. */
export function pageOverPatients(
  pageOfOne: string,
  { patients, sort }: Criteria,
  limit: string,
  bind: Bindings,
): string {
  const order = !sort ? 'id' : sort === 'date' ? 'date, id' : 'date DESC, id DESC';
  return `SELECT page.* FROM (SELECT DISTINCT unnest(${idsOfPeople(bind.add(patients))}) AS patient_id) person,
    LATERAL (${pageOfOne}) page ORDER BY ${order} LIMIT ${limit}`;
}

/** A resource that is among the latest with its codes. */
export interface LatestRow {
  id: string;
  /** The Patient that stands for its person. */
  person: string;
  /** Its terms for the parameter `code`. */
  codes: string[];
  date: string;
  isWithheld: boolean;
}

/**
 * Gives `LatestRow`s, newest first: the `most` latest of each list of codes, and those that tie with the last.
 * It walks the patient's part of the index once, and reads no body. What is withheld takes no other's place.
 */
export function latestSql(criteria: Criteria, most: number, policy: AccessPolicy, bind: Bindings): string {
  return `SELECT id, ${survivorOf('ranked.patient_id')} AS person, codes, date, "isWithheld" FROM (
    SELECT *, rank() OVER (PARTITION BY patient_id, codes, "isWithheld" ORDER BY date DESC) AS place FROM (
      SELECT r.id, r.patient_id, r.date_start AS date,
        ARRAY(SELECT term COLLATE "C" FROM unnest(r.terms) AS term WHERE term ^@ 'code=') AS codes,
        ${policy.withholds('resource', 'r', bind)} IS NOT NULL AS "isWithheld"
      ${sourceOf(criteria, policy, bind)} OFFSET 0) matching) ranked
    WHERE place <= ${bind.add(most)} ORDER BY date DESC, id DESC`;
}

function holdersSql(type: string, matches: Match[], policy: AccessPolicy, bind: Bindings): string {
  const ranges = matches.map((match) => keyRangeOf(type, match));
  const [firsts, lasts] = [0, 1].map((end) => bind.add(ranges.map((range) => range[end])));
  return `SELECT resource_id FROM unnest(${firsts ?? ''}::text[], ${lasts ?? ''}::text[]) AS m (first, last), LATERAL (
    SELECT resource_id FROM resource_key
    WHERE key BETWEEN first AND last AND care_provider ${isAnyOf(policy.careProviders, bind)} OFFSET 0) k`;
}

function termSql(matches: TermMatch[], bind: Bindings): string {
  const termsWhere = (isPrefix: boolean): string[] =>
    flatMap(matches, (match) => (!!match.isPrefix === isPrefix && !match.system ? [match.term] : []));
  const exact = `r.terms && ${bind.add(termsWhere(false))}::text[]`;
  const prefixes = termsWhere(true);
  const systems = flatMap(matches, ({ term, system }) => (system ? [`${term}|${system}`] : []));
  const tests: string[] = [];
  if (prefixes.length > 0) tests.push(`term ^@ ANY (${bind.add(prefixes)}::text[])`);
  // A code holds no raw bar, so this takes the code out of a token's term.
  if (systems.length > 0)
    tests.push(`regexp_replace(term, '=[^|]*', '=') = ANY (${bind.add(systems)}::text[])`);
  if (tests.length === 0) return exact;
  return `(${exact} OR EXISTS (SELECT FROM unnest(r.terms) AS term WHERE ${tests.join(' OR ')}))`;
}

function anyDateSql(tests: DateTest[], instant: string | undefined, bind: Bindings): string {
  return `(${tests.map((test) => dateSql(test, instant, bind)).join(' OR ')})`;
}

/** FHIR compares two spans: that of the search, and that of the resource, or else the `instant`, which is SQL. */
function dateSql({ prefix, start, end }: DateTest, instant: string | undefined, bind: Bindings): string {
  const isInstant = instant !== undefined;
  const startsFrom = (time: number): string => `${instant ?? 'r.date_start'} >= ${bind.add(time)}`;
  const startsBefore = (time: number): string => `${instant ?? 'r.date_start'} < ${bind.add(time)}`;
  const endsAfter = (time: number): string =>
    isInstant ? startsFrom(time) : `r.date_end > ${bind.add(time)}`;
  const endsBy = (time: number): string =>
    isInstant ? startsBefore(time) : `r.date_end <= ${bind.add(time)}`;
  const tests = {
    eq: () => `${startsFrom(start)} AND ${endsBy(end)}`,
    ne: () => `${startsBefore(start)} OR ${endsAfter(end)}`,
    gt: () => endsAfter(end),
    lt: () => startsBefore(start),
    ge: () => (isInstant ? startsFrom(start) : `${startsFrom(start)} OR ${endsAfter(end)}`),
    le: () => (isInstant ? endsBy(end) : `${endsBy(end)} OR ${startsBefore(start)}`),
    sa: () => startsFrom(end),
    eb: () => endsBy(start),
  };
  return isInstant ? `(${tests[prefix]()})` : `(r.date_end IS NOT NULL AND (${tests[prefix]()}))`;
}
