import { LRUCache } from 'lru-cache';

/** Remembers the results of a pure function of short texts that recur, as paths and profile URLs do. */
export function memoized<T extends object | string>(compute: (text: string) => T): (text: string) => T {
  // A client chooses some of the texts, so both their number and their length are bounded.
  const results = new LRUCache<string, T>({
    max: 1000,
    maxEntrySize: 200,
    sizeCalculation: (_, text) => text.length + 1,
  });
  return (text) => {
    let result = results.get(text);
    if (result === undefined) results.set(text, (result = compute(text)));
    return result;
  };
}
