import type { DomainResource, Extension, Reference, Resource } from 'fhir/r4.js';
import { issue, quoted } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { isObject } from '../json.js';
import { has, namesIn, select } from '../paths.js';

/** What an element must be like. Paths are dotted, and a rule on `a.b` holds wherever `a` is present. */
export interface Constraints<T = never> {
  required?: string[];
  forbidden?: string[];
  most?: Record<string, number>;
  /** The values allowed, where the element is present. */
  allowed?: Record<string, readonly string[]>;
  /** The one property that a choice may use: `{ 'value[x]': 'valueQuantity' }`. */
  choices?: Record<string, string>;
  slices?: Slice[];
  /** What the declarations cannot say. */
  rules?: ((element: T, at: string, container: DomainResource) => Issue[])[];
}

/** The repeats of an element that share a trait. */
export interface Slice extends Constraints {
  path: string;
  name: string;
  where(element: never, container: DomainResource): boolean;
  count?: [least: number, most: number];
}

export interface Profile<T extends Resource = never> extends Constraints<T> {
  url: string;
  /** Other names that mean the same to Vaka. */
  aliases?: string[];
  /** The types that a reference may point to, where fewer than base FHIR allows. */
  targets?: Record<string, string[]>;
  /** Required bindings that are not checked, since their value sets are licensed. */
  unchecked?: Record<string, string>;
}

/** Holds an element that is valid base FHIR to further constraints. */
export function constraintIssues(
  constraints: Constraints,
  element: unknown,
  at: string,
  container: DomainResource,
): Issue[] {
  const issues: Issue[] = [];
  const eachParent = (path: string, check: (parent: object, name: string, at: string) => void): void => {
    const dot = path.lastIndexOf('.');
    if (dot < 0) return check(element as object, path, at);
    for (const { value, expression } of select(element, path.slice(0, dot), at))
      if (isObject(value)) check(value, path.slice(dot + 1), expression);
  };

  for (const path of constraints.required ?? []) {
    eachParent(path, (parent, name, where) => {
      if (namesIn(parent, name).length === 0)
        issues.push(issue(`${where}.${name.replace('[x]', '')}`, 'is required', 'required'));
    });
  }
  for (const path of constraints.forbidden ?? []) {
    eachParent(path, (parent, name, where) => {
      if (has(parent, name))
        issues.push(issue(`${where}.${namesIn(parent, name)[0] ?? name}`, 'is not allowed', 'structure'));
    });
  }
  for (const [path, most] of Object.entries(constraints.most ?? {})) {
    eachParent(path, (parent, name, where) => {
      if (select(parent, name).length > most)
        issues.push(issue(`${where}.${name}`, `may occur at most ${times(most)}`, 'structure'));
    });
  }
  for (const [path, only] of Object.entries(constraints.choices ?? {})) {
    eachParent(path, (parent, name, where) => {
      for (const used of namesIn(parent, name))
        if (used !== only) issues.push(issue(`${where}.${used}`, `is not allowed: use ${only}`, 'structure'));
    });
  }
  for (const [path, allowed] of Object.entries(constraints.allowed ?? {})) {
    for (const { value, expression } of select<string>(element, path, at)) {
      if (allowed.includes(value)) continue;
      const expected = `${allowed.length > 1 ? 'one of ' : ''}${allowed.join(', ')}`;
      issues.push(issue(expression, `must be ${expected}, not ${quoted(value)}`, 'code-invalid'));
    }
  }
  for (const slice of constraints.slices ?? []) {
    eachParent(slice.path, (parent, name, where) => {
      const members = select<never>(parent, name, where).filter(({ value }) => slice.where(value, container));
      const [least, most] = slice.count ?? [0, Infinity];
      if (members.length < least)
        issues.push(issue(`${where}.${name}`, `must hold ${slice.name}`, 'required'));
      if (members.length > most)
        issues.push(issue(`${where}.${name}`, `may hold ${slice.name} at most ${times(most)}`, 'structure'));
      for (const { value, expression } of members.slice(0, 100))
        issues.push(...constraintIssues(slice, value, expression, container));
    });
  }
  return issues.concat(...(constraints.rules ?? []).map((rule) => rule(element as never, at, container)));
}

const times = (count: number): string => (count === 1 ? 'once' : `${count} times`);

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
export function profileKey(url: string): string {
  return url.replace(/(\/v1)?(\|.*)?$/s, '');
}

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
      for (const { value } of select<Reference>(resource, path)) narrowed.set(value, types);
  }
  return narrowed;
}
