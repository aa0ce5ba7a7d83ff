// What can be said of a resource without the database.
import type { DomainResource } from 'fhir/r4.js';
import {
  baseIssues,
  claims,
  containedIn,
  copyOf,
  flatMap,
  isObject,
  issue,
  linksIn,
  narrowedTargets,
  partsOf,
  profileIssues,
} from '#fhir-mapping';
import type { Issue, Profile } from '#fhir-mapping';
import { badRequest, Failure } from '../../platform/failure.js';
import type { ResourceDeclaration } from '../declaration.js';
import { Draft } from './draft.js';
import type { Change } from './draft.js';

export interface Inspection {
  /** The resource itself comes last, after what it unpacks into. None when it is not valid base FHIR. */
  drafts: Draft[];
  issues: Issue[];
}

/** Works on a copy, so that a transaction can be tried again. */
export function inspect(change: Change, declaration: ResourceDeclaration): Inspection {
  const { at, type } = change;
  let raw = copyOf(change.resource);
  if (!isObject(raw) || raw.resourceType !== type)
    throw badRequest([{ field: at, message: `${at} must be a resource with resourceType ${type}.` }]);

  if (change.isNextRelease) {
    const { nextRelease } = declaration;
    if (!nextRelease) throw new Failure(415, `${type} is taken in fhirVersion 4.0 only.`);
    const issues = baseIssues(raw, at, nextRelease.definitions);
    if (issues.length > 0) return { drafts: [], issues };
    raw = nextRelease.toR4(raw as never);
  }
  if (isObject(raw)) declaration.receive?.(raw);
  const issues = baseIssues(raw, at);
  if (issues.length > 0) return { drafts: [], issues };

  const resource = raw as DomainResource;
  const parts = (declaration.unpack?.(resource, at) ?? []).map((part) =>
    inspect({ type, ...part }, declaration),
  );
  declaration.screen?.(resource, at);
  const draft = new Draft(change, resource, profilesOf(resource, declaration), linksIn(resource, at));
  narrow(draft);
  const unpacked = flatMap(parts, ({ drafts }) => drafts);
  for (const part of unpacked) part.warnings = draft.warnings;
  return {
    drafts: [...unpacked, draft],
    issues: [
      ...flatMap(parts, (part) => part.issues),
      ...flatMap(draft.profiles, (profile) => profileIssues(profile, resource, at)),
      ...(declaration.issues?.(resource, at) ?? []),
      ...referenceIssues(draft),
    ],
  };
}

function profilesOf(resource: DomainResource, declaration: ResourceDeclaration): Profile[] {
  const claimed = declaration.profiles.filter((profile) => claims(resource, profile));
  const implied = claimed.length === 0 && declaration.defaultProfile?.(resource);
  if (!implied) return claimed;
  const meta = (resource.meta ??= {});
  meta.profile = [...(meta.profile ?? []), implied.url];
  // Extensions on a list of primitives run beside it.
  if (meta._profile) meta._profile = [...meta._profile, null as never].slice(-meta.profile.length);
  return [implied];
}

function narrow({ profiles, resource, links }: Draft): void {
  const narrowed = narrowedTargets(profiles, resource);
  for (const found of links.references) found.targets = narrowed.get(found.reference) ?? found.targets;
}

function referenceIssues({ links, resource }: Draft): Issue[] {
  return flatMap(links.references, ({ reference, expression, targets }) => {
    const contained = containedIn(resource, reference);
    if (reference.reference?.startsWith('#') && !contained)
      return [issue(expression, 'points to no contained resource (ref-1)', 'invariant')];

    const stated = reference.type?.replace(/.*\//, '');
    const type = contained?.resourceType ?? partsOf(reference)?.type ?? stated;
    if (type && targets && !targets.includes(type))
      return [issue(expression, `must point to ${targets.join(' or ')}, not ${type}`, 'structure')];
    return stated && stated !== type
      ? [issue(`${expression}.type`, `must be ${type ?? ''}, as the reference is`)]
      : [];
  });
}
