import type { Identifier } from 'fhir/r4.js';
import { partsOf, personalIdentifiersFor, profileKey } from '#fhir-mapping';
import { badRequest } from '../../platform/failure.js';
import { isId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';
import type { ResourceDeclaration } from '../declaration.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import type { Criteria } from '../../record/store/criteria.js';
import type { Match } from '../../record/store/terms.js';
import { unambiguous } from './identity-numbers.js';
import { identifier, unescaped } from './parameters.js';
import type { SearchParameter } from './parameters.js';
import { alternativesIn, dateTestOf, SearchRequest } from './search-request.js';
import type { Query } from './search-request.js';

const mostCriteria = 20;
const synonyms = new Map([
  ['patient', 'subject'],
  ['profile', '_profile'],
]);

/** `derived-from` and `derivedFrom` are one name. */
export const plainName = (name: string): string => name.replaceAll('-', '').toLowerCase();

const hasSubject = ({ belongsToPatient, type }: ResourceDeclaration): boolean =>
  !!belongsToPatient && type !== 'Patient';

/** Every criterion that a type takes, with its FHIR search type. */
export function parameterTypes(
  declaration: ResourceDeclaration,
): [name: string, type: SearchParameter['type'] | 'date' | 'uri'][] {
  const { parameters, date } = declaration;
  return [
    ...(hasSubject(declaration) ? ['subject', 'patient'] : []).map((name): [string, 'reference'] => [
      name,
      'reference',
    ]),
    ...(date?.names ?? []).map((name): [string, 'date'] => [name, 'date']),
    ...Object.entries(parameters).map(([name, { type }]): [string, SearchParameter['type']] => [name, type]),
    ['_profile', 'uri'],
    ['_id', 'token'],
  ];
}

/** The write that a condition stands in. */
export interface ConditionContext {
  /** The identifiers of the resource that the condition is for. */
  identifiers: Identifier[];
  /** `Type/id` for the fullUrl of an entry of the same transaction. */
  pathOf(address: string): Promise<string | undefined>;
}

/** Reads the criteria of a query for one type. */
export class QueryReader {
  private readonly names: Map<string, string>;

  constructor(
    private readonly declaration: ResourceDeclaration,
    private readonly zone: string,
    private readonly regionalSystems: string[],
  ) {
    const names = parameterTypes(declaration).map(([name]) => name);
    this.names = new Map([...names, 'profile'].map((name) => [plainName(name), synonyms.get(name) ?? name]));
  }

  async read(query: Query, work: ReadWork, context?: ConditionContext): Promise<SearchRequest> {
    if (query.length > mostCriteria) throw badRequest(`A search takes at most ${mostCriteria} criteria.`);
    const search = new SearchRequest();
    for (const [written, value] of query) {
      const [, stem = '', target, byIdentifier] =
        /^([\w-]+)(?::([A-Z][A-Za-z]+))?([.:]identifier)?$/.exec(written) ?? [];
      const name = this.names.get(plainName(stem));
      const targets = name === 'subject' ? ['Patient'] : this.declaration.parameters[name ?? '']?.targets;
      if (!name || (target && !targets?.includes(target)) || (byIdentifier && !targets))
        throw this.unknown(written);
      if (value === '') continue;

      const alternatives: string[] = [];
      for (const text of alternativesIn(written, value)) {
        const isLink = !byIdentifier && (!!targets || name === '_id');
        const path = isLink && context ? await pathIn(text, context) : undefined;
        if (path) alternatives.push(name === '_id' ? path.slice(path.indexOf('/') + 1) : path);
        else if (name === 'identifier' || targets)
          alternatives.push(
            await unambiguous(
              text,
              targets ?? [this.declaration.type],
              work.store,
              context?.identifiers ?? [],
            ),
          );
        else alternatives.push(text);
      }
      if (this.declaration.date?.names.includes(name))
        search.dates.push(alternatives.map((each) => dateTestOf(name, each, this.zone)));
      else if (targets)
        search.add(
          name,
          await idsOf(alternatives, target ? [target] : targets, !!byIdentifier, work, this.regionalSystems),
        );
      else
        search.add(
          name,
          name === '_profile' ? alternatives.map((each) => profileKey(unescaped(each))) : alternatives,
        );
    }
    return search;
  }

  async criteriaOf(search: SearchRequest, work: ReadWork): Promise<Criteria> {
    const { type, parameters, date, belongsToPatient } = this.declaration;
    const criteria: Criteria = { type, keys: [], terms: [], dates: search.dates, isInstant: date?.isInstant };
    const both = (earlier: string[] | undefined, ids: string[]): string[] =>
      ids.filter((id) => isId(id) && (!earlier || earlier.includes(id)));

    for (const { name, alternatives } of search.criteria) {
      const parameter = parameters[name];
      if (name === '_id') criteria.ids = both(criteria.ids, alternatives);
      else if (name === 'subject') criteria.patients = both(criteria.patients, alternatives);
      else if (!parameter) criteria.terms?.push(alternatives.map((value) => ({ term: `${name}=${value}` })));
      else if (alternatives.length === 1 && parameter.partsOf)
        criteria.keys?.push(...keysOfParts(name, parameter, alternatives[0] ?? ''));
      else if (parameter.partsOf)
        criteria.ids = both(criteria.ids, await idsByParts(type, name, parameter, alternatives, work));
      else (parameter.isKey ? criteria.keys : criteria.terms)?.push(matchesOf(name, parameter, alternatives));
    }
    if (belongsToPatient) criteria.patients ??= work.policy.ownRecords?.map(({ id }) => id);

    if (belongsToPatient && !criteria.ids && !criteria.patients && criteria.keys?.length === 0) {
      const starts = Object.keys(parameters).filter((name) => parameters[name]?.isKey);
      throw this.refusal(
        `A search of ${type} needs one of ${[...(hasSubject(this.declaration) ? ['subject'] : []), ...starts].join(', ')}.`,
      );
    }
    return criteria;
  }

  private unknown(written: string): Error {
    const known = parameterTypes(this.declaration).map(([name]) => name);
    return this.refusal(
      `${written.slice(0, 80)} is not a search parameter of ${this.declaration.type}, which takes ${known.join(', ')}.`,
    );
  }

  private refusal(detail: string): Error {
    const { unknownParameterMessage } = this.declaration;
    return badRequest(
      [...(unknownParameterMessage ? [unknownParameterMessage] : []), detail].map((message) => ({ message })),
    );
  }
}

export function matchesOf(name: string, parameter: SearchParameter, alternatives: string[]): Match[] {
  const thisYear = yearOf();
  return alternatives.flatMap((text) =>
    parameter.matching(text, thisYear).map(({ value, isPrefix }) => ({ term: `${name}=${value}`, isPrefix })),
  );
}

function keysOfParts(name: string, parameter: SearchParameter, text: string): Match[][] {
  return (parameter.partsOf?.(text) ?? [text]).map((part) => matchesOf(name, parameter, [part]));
}

/** Those that match all parts of any alternative. One search cannot ask that, so each alternative gets its own. */
export async function idsByParts(
  type: string,
  name: string,
  parameter: SearchParameter,
  alternatives: string[],
  { store }: ReadWork,
): Promise<string[]> {
  const ids: string[] = [];
  for (const text of alternatives)
    for (const { id } of await store.all({ type, keys: keysOfParts(name, parameter, text) })) ids.push(id);
  return [...new Set(ids)];
}

/** A condition with an address that leads nowhere would never be met, and so each resend would be stored. */
async function pathIn(text: string, context: ConditionContext): Promise<string | undefined> {
  const path = await context.pathOf(text);
  if (!path && /^(\w+\/)?urn:uuid:[^|]*$/.test(text))
    throw badRequest(
      `${text.slice(0, 80)} in a condition is not the fullUrl of an entry of the same transaction.`,
    );
  return path;
}

/** An alternative is an id, a reference, or failing those an identifier. */
async function idsOf(
  alternatives: string[],
  targets: string[],
  areIdentifiers: boolean,
  { store }: ReadWork,
  regionalSystems: string[],
): Promise<string[]> {
  const ids: string[] = [];
  const identifiers: string[] = [];
  for (const text of alternatives) {
    const parts = areIdentifiers ? undefined : partsOf({ reference: text });
    if (parts && !targets.includes(parts.type))
      throw badRequest(`${text} is not a reference to ${targets.join(' or ')}.`);
    const isToken = areIdentifiers || text.includes('|');
    if (!isToken) ids.push(parts?.id ?? text);
    // A bare 456 may be any system's number for any patient, but an identity number or an HSA-id is one thing.
    const mayBeIdentifier = !targets.includes('Patient') || personalIdentifiersFor(text, yearOf()).length > 0;
    if (isToken || (!parts && !isId(text) && mayBeIdentifier)) identifiers.push(text);
  }
  for (const type of identifiers.length > 0 ? targets : []) {
    const found = await store.all({
      type,
      keys: [matchesOf('identifier', identifier('identifier', regionalSystems), identifiers)],
    });
    ids.push(...found.map(({ id }) => id));
  }
  return identifiers.length > 0 && ids.some(isId) ? ids.filter(isId) : ids;
}
