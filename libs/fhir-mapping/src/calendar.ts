export function isRealDate(year: number, month: number, day: number): boolean {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? (isLeap ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year > 0 && month >= 1 && month <= 12 && day >= 1 && day <= days;
}

/** Milliseconds since 1970 of a valid FHIR time. A leap second counts as the second before it. */
export function millisOf(dateTime: string): number {
  return Date.parse(dateTime.includes(':60') ? dateTime.replace(':60', ':59') : dateTime);
}

/** Whether `a` is later than `b` for certain. Dates without a time are compared as far as both go. */
export function isLater(a: string | undefined, b: string | undefined): boolean {
  if (!a || !b) return false;
  if (a.includes('T') && b.includes('T')) return millisOf(a) > millisOf(b);
  const shared = Math.min(a.length, b.length);
  return a.slice(0, shared) > b.slice(0, shared);
}
