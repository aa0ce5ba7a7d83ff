// What has been typed is kept in the tab's sessionStorage, under its user. It so outlasts idle time, a reload and a new
// sign-in, never reaches another user, and goes at sign-out.
import { useState } from 'react';
import { session } from '../auth/session.js';

const storageNameOf = (name: string): string => `vaka.kept ${session.get()?.subject ?? ''} ${name}`;

export const readKept = (name: string): unknown =>
  JSON.parse(sessionStorage.getItem(storageNameOf(name)) ?? 'null') ?? undefined;

/** Undefined forgets it. */
export function keep(name: string, value: unknown): void {
  if (value === undefined) sessionStorage.removeItem(storageNameOf(name));
  else sessionStorage.setItem(storageNameOf(name), JSON.stringify(value));
}

/** Like `useState`, for a value that must come back when its page does. `name` must not change while it is shown. */
export function useKept<T>(name: string): [T | undefined, (value: T | undefined) => void] {
  const [value, setValue] = useState(() => readKept(name) as T | undefined);
  return [
    value,
    (next) => {
      keep(name, next);
      setValue(next);
    },
  ];
}
