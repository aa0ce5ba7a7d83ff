import { isObject } from './json.js';
import type { JsonObject } from './json.js';
import { memoized } from './memo.js';

export interface Found<T = unknown> {
  value: T;
  expression: string;
}

const none: readonly string[] = [];

/** The properties that stand for an element: one name, or for `value[x]` whichever `value…` is there. */
export function namesIn(parent: object, element: string): readonly string[] {
  if (!element.endsWith('[x]')) return (parent as JsonObject)[element] === undefined ? none : [element];
  const stem = element.slice(0, -3);
  return Object.keys(parent).filter(
    (name) => name.startsWith(stem) && /[A-Z]/.test(name.charAt(stem.length)),
  );
}

/** Also true for a primitive that has only an extension. */
export function has(parent: object, element: string): boolean {
  return namesIn(parent, element).length > 0 || namesIn(parent, `_${element}`).length > 0;
}

const stepsOf = memoized((path) => (path ? path.split('.') : []));

/** Without `at`, no expression is built. */
function walk(
  value: unknown,
  steps: string[],
  depth: number,
  at: string | undefined,
  found: unknown[],
): void {
  const step = steps[depth];
  if (step === undefined) return void found.push(at === undefined ? value : { value, expression: at });
  if (!isObject(value)) return;
  for (const name of namesIn(value, step)) {
    const child = value[name];
    const place = at === undefined ? at : `${at}.${name}`;
    if (!Array.isArray(child)) walk(child, steps, depth + 1, place, found);
    else
      for (let index = 0; index < child.length; index++)
        if (child[index] !== null) walk(child[index], steps, depth + 1, place && `${place}[${index}]`, found);
  }
}

/** Every value at a dotted path, such as `note.time`, with where it stands. */
export function select<T = unknown>(root: unknown, path: string, expression = ''): Found<T>[] {
  const found: Found<T>[] = [];
  walk(root, stepsOf(path), 0, expression, found);
  return found;
}

export function valuesAt<T = unknown>(root: unknown, path: string): T[] {
  const found: T[] = [];
  walk(root, stepsOf(path), 0, undefined, found);
  return found;
}
