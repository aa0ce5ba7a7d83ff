/** For the path that every write takes. V8's own `flatMap` is so slow that it took a seventh of a NEWS2's time. */
export function flatMap<T, U>(items: readonly T[], each: (item: T, index: number) => U | readonly U[]): U[] {
  const all: U[] = [];
  items.forEach((item, index) => {
    const some = each(item, index);
    if (Array.isArray(some)) for (const one of some as U[]) all.push(one);
    else all.push(some as U);
  });
  return all;
}
