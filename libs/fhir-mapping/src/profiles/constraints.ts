import type { DomainResource } from 'fhir/r4.js';
import { issue, quoted } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { isObject } from '../json.js';
import type { JsonObject } from '../json.js';
import { namesIn, select, valuesAt } from '../paths.js';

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

type Check = (parent: JsonObject, at: string, issues: Issue[], container: DomainResource) => void;

const times = (count: number): string => (count === 1 ? 'once' : `${count} times`);

const required =
  (name: string): Check =>
  (parent, at, issues) => {
    if (namesIn(parent, name).length === 0)
      issues.push(issue(`${at}.${name.replace('[x]', '')}`, 'is required', 'required'));
  };

/** Also a primitive that has only an extension. */
const forbidden =
  (name: string, extended = `_${name}`): Check =>
  (parent, at, issues) => {
    const used = namesIn(parent, name)[0];
    if (used ?? namesIn(parent, extended)[0])
      issues.push(issue(`${at}.${used ?? name}`, 'is not allowed', 'structure'));
  };

const atMost =
  (name: string, most: number): Check =>
  (parent, at, issues) => {
    if (valuesAt(parent, name).length > most)
      issues.push(issue(`${at}.${name}`, `may occur at most ${times(most)}`, 'structure'));
  };

const choice =
  (name: string, only: string): Check =>
  (parent, at, issues) => {
    for (const used of namesIn(parent, name))
      if (used !== only) issues.push(issue(`${at}.${used}`, `is not allowed: use ${only}`, 'structure'));
  };

const oneOf =
  (name: string, allowed: readonly string[]): Check =>
  (parent, at, issues) => {
    for (const { value, expression } of select<string>(parent, name, at)) {
      if (allowed.includes(value)) continue;
      const expected = `${allowed.length > 1 ? 'one of ' : ''}${allowed.join(', ')}`;
      issues.push(issue(expression, `must be ${expected}, not ${quoted(value)}`, 'code-invalid'));
    }
  };

const sliced =
  (name: string, slice: Slice): Check =>
  (parent, at, issues, container) => {
    const members = select<never>(parent, name, at).filter(({ value }) => slice.where(value, container));
    const [least, most] = slice.count ?? [0, Infinity];
    if (members.length < least) issues.push(issue(`${at}.${name}`, `must hold ${slice.name}`, 'required'));
    if (members.length > most)
      issues.push(issue(`${at}.${name}`, `may hold ${slice.name} at most ${times(most)}`, 'structure'));
    for (const { value, expression } of members.slice(0, 100))
      issues.push(...constraintIssues(slice, value, expression, container));
  };

/** The checks by the path of the parent that they look at, so that each parent is found once. */
function compile(constraints: Constraints): Map<string, Check[]> {
  const checks = new Map<string, Check[]>();
  const add = (path: string, checkOf: (name: string) => Check): void => {
    const dot = path.lastIndexOf('.');
    const parent = path.slice(0, Math.max(dot, 0));
    checks.set(parent, [...(checks.get(parent) ?? []), checkOf(path.slice(dot + 1))]);
  };
  for (const path of constraints.required ?? []) add(path, required);
  for (const path of constraints.forbidden ?? []) add(path, forbidden);
  for (const [path, most] of Object.entries(constraints.most ?? {})) add(path, (name) => atMost(name, most));
  for (const [path, only] of Object.entries(constraints.choices ?? {}))
    add(path, (name) => choice(name, only));
  for (const [path, codes] of Object.entries(constraints.allowed ?? {}))
    add(path, (name) => oneOf(name, codes));
  for (const slice of constraints.slices ?? []) add(slice.path, (name) => sliced(name, slice));
  return checks;
}

const compiled = new WeakMap<Constraints, Map<string, Check[]>>();

/** Holds an element that is valid base FHIR to further constraints. */
export function constraintIssues(
  constraints: Constraints,
  element: unknown,
  at: string,
  container: DomainResource,
): Issue[] {
  let checksByParent = compiled.get(constraints);
  if (!checksByParent) compiled.set(constraints, (checksByParent = compile(constraints)));

  const issues: Issue[] = [];
  checksByParent.forEach((checks, path) => {
    for (const { value, expression } of select(element, path, at))
      if (isObject(value)) for (const check of checks) check(value, expression, issues, container);
  });
  return issues.concat(...(constraints.rules ?? []).map((rule) => rule(element as never, at, container)));
}
