import { isObject } from './json.js';
import type { JsonObject } from './json.js';

export interface Found<T = unknown> {
  value: T;
  expression: string;
}

/** The properties that stand for an element: one name, or for `value[x]` whichever `value…` is there. */
export function namesIn(parent: object, element: string): string[] {
  if (!element.endsWith('[x]')) return (parent as JsonObject)[element] === undefined ? [] : [element];
  const stem = element.slice(0, -3);
  return Object.keys(parent).filter(
    (name) => name.startsWith(stem) && /[A-Z]/.test(name.charAt(stem.length)),
  );
}

/** Also true for a primitive that has only an extension. */
export function has(parent: object, element: string): boolean {
  return namesIn(parent, element).length > 0 || namesIn(parent, `_${element}`).length > 0;
}

/** Every value at a dotted path, such as `note.time`, with where it stands. */
export function select<T = unknown>(root: unknown, path: string, expression = ''): Found<T>[] {
  let found: Found[] = [{ value: root, expression }];
  for (const element of path ? path.split('.') : []) {
    const children: Found[] = [];
    for (const parent of found) {
      if (!isObject(parent.value)) continue;
      for (const name of namesIn(parent.value, element)) {
        const [value, at] = [parent.value[name], `${parent.expression}.${name}`];
        if (!Array.isArray(value)) children.push({ value, expression: at });
        else
          value.forEach(
            (item: unknown, index) =>
              item !== null && children.push({ value: item, expression: `${at}[${index}]` }),
          );
      }
    }
    found = children;
  }
  return found as Found<T>[];
}

export function valuesAt<T = unknown>(root: unknown, path: string): T[] {
  return select<T>(root, path).map(({ value }) => value);
}
