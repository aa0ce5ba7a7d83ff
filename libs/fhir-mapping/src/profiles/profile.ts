import type { DomainResource, Extension, Reference, Resource } from 'fhir/r4.js';
import type { Issue } from '../base/issue.js';
import { memoized } from '../memo.js';
import { valuesAt } from '../paths.js';
import { constraintIssues } from './constraints.js';
import type { Constraints, Slice } from './constraints.js';

export interface Profile<T extends Resource = never> extends Constraints<T> {
  url: string;
  /** Other names that mean the same to Vaka. */
  aliases?: string[];
  /** The types that a reference may point to, where fewer than base FHIR allows. */
  targets?: Record<string, string[]>;
  /** Required bindings that are not checked, since their value sets are licensed. */
  unchecked?: Record<string, string>;
}

export function profileIssues(
  profile: Profile,
  resource: DomainResource,
  at: string,
  container = resource,
): Issue[] {
  return constraintIssues(profile, resource, at, container);
}

/** An extension that occurs at most `most` times, with a value of one type. */
export function extensionSlice(url: string, value?: string, path = 'extension', most = 1): Slice {
  return {
    path,
    name: `the extension ${url}`,
    where: (extension: Extension) => extension.url === url,
    count: [0, most],
    ...(value && { required: ['value[x]'], choices: { 'value[x]': value } }),
  };
}

/** A profile is the same with or without `|version`, and with or without Cambio's `/v1`. */
export const profileKey = memoized((url) => url.replace(/(\/v1)?(\|.*)?$/s, ''));

export function isNamed(profile: Profile, url: string): boolean {
  const key = profileKey(url);
  return profileKey(profile.url) === key || !!profile.aliases?.some((alias) => profileKey(alias) === key);
}

export function claims(resource: Resource, profile: Profile): boolean {
  return !!resource.meta?.profile?.some((url: string | null) => url !== null && isNamed(profile, url));
}

/** The references at a profile's `targets`, each with the types that it may point to. */
export function narrowedTargets(profiles: Profile[], resource: Resource): Map<Reference, string[]> {
  const narrowed = new Map<Reference, string[]>();
  for (const { targets = {} } of profiles) {
    for (const [path, types] of Object.entries(targets))
      for (const value of valuesAt<Reference>(resource, path)) narrowed.set(value, types);
  }
  return narrowed;
}
