// Only $merge and $unmerge change the links of a merge. A client may send them back as it read them, or leave them out.
import { isDeepStrictEqual } from 'node:util';
import type { Patient, PatientLink } from 'fhir/r4.js';
import { idIn, isMergeLink, isObject, issue, mergeLinksOf, replacedBy } from '#fhir-mapping';
import type { JsonObject } from '#fhir-mapping';
import { conflict } from '../../../platform/failure.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import { refuseIfAny } from '../../outcome.js';
import type { Draft } from '../../writing/draft.js';
import { hasIdentifier, inheritedFrom } from './merge-links.js';

/** The body has not been validated yet, so nothing is taken for granted about its shape. */
function sentLinksIn(raw: JsonObject): PatientLink[] {
  const links: unknown[] = Array.isArray(raw.link) ? raw.link : [];
  return links
    .filter((link) => isObject(link) && isObject(link.other) && typeof link.other.reference === 'string')
    .map((link) => link as PatientLink)
    .filter((link) => isMergeLink(link, raw as unknown as Patient));
}

/** Cambio's profile forbids `link` and `active`, so what a merge has put there is set aside before validation. */
export function setLinksAside(raw: JsonObject): void {
  const sent = raw.id === undefined ? [] : sentLinksIn(raw);
  if (sent.length === 0) return;
  const rest = (raw.link as PatientLink[]).filter((link) => !sent.includes(link));
  if (rest.length > 0) raw.link = rest;
  else delete raw.link;
  if (sent.some(({ type }) => type === 'replaced-by')) delete raw.active;
}

/** Puts the stored links and old identifiers back, and refuses a link that no merge has made. */
export async function keepLinks(draft: Draft<Patient>, { store }: ReadWork): Promise<void> {
  const { resource, previous, change, at } = draft;
  const successor = previous && replacedBy(previous.resource);
  if (successor) throw conflict(`The Patient is merged into Patient/${successor}. Update that one.`);

  const links = previous ? mergeLinksOf(previous.resource) : [];
  const isStored = (sent: PatientLink): boolean => links.some((link) => isDeepStrictEqual(link, sent));
  if (mergeLinksOf(resource).length > 0 || !sentLinksIn(change.resource as JsonObject).every(isStored))
    refuseIfAny([issue(`${at}.link`, 'is changed only by $merge and $unmerge', 'business-rule')]);
  if (!previous || links.length === 0) return;

  const sources = await store.byIds<Patient>(links.flatMap(({ other }) => idIn(other) ?? []));
  const old = sources.flatMap((source) => inheritedFrom(source.resource, previous.resource));
  const inherited: Patient = { ...previous.resource, identifier: old };
  const own = (resource.identifier ?? []).filter((each) => !hasIdentifier(inherited, each, resource));
  if (own.length === 0)
    refuseIfAny([issue(`${at}.identifier`, 'must hold one that no merge has brought', 'business-rule')]);
  resource.identifier = [...own, ...new Set(old)];
  resource.link = [...(resource.link ?? []), ...links];
}
