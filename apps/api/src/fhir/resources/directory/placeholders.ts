import type { Organization, Practitioner, Reference, Resource } from 'fhir/r4.js';
import { hsaHierarchy, hsaIdentifier, organizationTypes } from '#fhir-mapping';
import type { Clinician } from '../../../auth/actor.js';
import type { Draft } from '../../writing/draft.js';

const fromToken = { system: 'urn:vaka:origin', code: 'token' };
const isTag = ({ system, code }: { system?: string; code?: string }): boolean =>
  system === fromToken.system && code === fromToken.code;

export const isPlaceholder = ({ meta }: Resource): boolean => !!meta?.tag?.some(isTag);

/** Once the directory has updated an entry, it is the directory's. */
export function withoutPlaceholderTag({ resource: { meta }, previous }: Draft): void {
  const others = meta?.tag?.filter((tag) => !isTag(tag));
  if (meta && previous) meta.tag = others?.length ? others : undefined;
}

/** As much as a token says of its care provider, its care unit and its holder. */
export function placeholdersFor({
  careProvider,
  careUnit,
  hsaId,
  name,
}: Clinician): [Organization, Organization, Practitioner] {
  const byHsaId = (id: string): Reference => ({ identifier: hsaIdentifier(id) });
  const organization = (id: string, isUnit: boolean): Organization => ({
    resourceType: 'Organization',
    meta: { tag: [fromToken] },
    extension: [hsaHierarchy(byHsaId(careProvider), isUnit ? byHsaId(id) : undefined)],
    identifier: [hsaIdentifier(id)],
    type: [{ coding: [isUnit ? organizationTypes.careUnit : organizationTypes.careProvider] }],
    name: id,
  });
  const words = name?.split(/[\s\p{Cc}]+/u).filter(Boolean) ?? [];
  const given = words.length > 1 ? words.slice(0, -1) : undefined;
  return [
    organization(careProvider, false),
    organization(careUnit, true),
    {
      resourceType: 'Practitioner',
      meta: { tag: [fromToken] },
      identifier: [hsaIdentifier(hsaId)],
      name: words.length > 0 ? [{ text: words.join(' '), family: words.at(-1), given }] : undefined,
    },
  ];
}
