import { partsOf, personalIdentifiersFor, profileKey } from '#fhir-mapping';
import { badRequest } from '../../platform/failure.js';
import { isId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';
import type { ResourceDeclaration } from '../declaration.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import type { Criteria } from '../../record/store/criteria.js';
import type { Match } from '../../record/store/terms.js';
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

/** Reads the criteria of a query for one type. */
export class QueryReader {
  private readonly names: Map<string, string>;

  constructor(
    private readonly declaration: ResourceDeclaration,
    private readonly zone: string,
  ) {
    const names = parameterTypes(declaration).map(([name]) => name);
    this.names = new Map([...names, 'profile'].map((name) => [plainName(name), synonyms.get(name) ?? name]));
  }

  async read(query: Query, work: ReadWork): Promise<SearchRequest> {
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

      const alternatives = alternativesIn(written, value);
      if (this.declaration.date?.names.includes(name))
        search.dates.push(alternatives.map((each) => dateTestOf(name, each, this.zone)));
      else if (targets)
        search.add(name, await idsOf(alternatives, target ? [target] : targets, !!byIdentifier, work));
      else
        search.add(
          name,
          name === '_profile' ? alternatives.map((each) => profileKey(unescaped(each))) : alternatives,
        );
    }
    return search;
  }

  criteriaOf(search: SearchRequest, work: ReadWork): Criteria {
    const { type, parameters, date, belongsToPatient } = this.declaration;
    const criteria: Criteria = { type, keys: [], terms: [], dates: search.dates, isInstant: date?.isInstant };
    const both = (earlier: string[] | undefined, ids: string[]): string[] =>
      ids.filter((id) => isId(id) && (!earlier || earlier.includes(id)));

    for (const { name, alternatives } of search.criteria) {
      const parameter = parameters[name];
      if (name === '_id') criteria.ids = both(criteria.ids, alternatives);
      else if (name === 'subject') criteria.patients = both(criteria.patients, alternatives);
      else if (!parameter) criteria.terms?.push(alternatives.map((value) => ({ term: `${name}=${value}` })));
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

/** An alternative is an id, a reference, or failing those an identifier. */
async function idsOf(
  alternatives: string[],
  targets: string[],
  areIdentifiers: boolean,
  { store }: ReadWork,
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
    const found = await store.all({ type, keys: [matchesOf('identifier', identifier(), identifiers)] });
    ids.push(...found.map(({ id }) => id));
  }
  return identifiers.length > 0 && ids.some(isId) ? ids.filter(isId) : ids;
}
