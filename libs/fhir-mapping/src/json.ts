// In FHIR, 37.0 is more precise than 37, and JSON.parse forgets the difference. So an object keeps the
// spelling of such numbers under a symbol. The symbol survives spreading, and no loop over the fields sees it.
import { LosslessNumber, stringify } from 'lossless-json';

export type JsonObject = Record<string, unknown>;

const spellings = Symbol('spellings');
type Spelled = JsonObject & { [spellings]?: Record<string, string> };

/** This skips whole numbers of up to 15 digits, since those have only one spelling. */
const likelyNumber = /[:,[]\s*(?!\d{1,15}[,}\]])(-?\d[\d.eE+-]*)\s*(?=[,}\]])/g;
const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Tells whether JavaScript would write this number in another way, as it writes 37.0 as 37. */
const losesSpelling = (number: string): boolean => String(Number(number)) !== number;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Parses as JSON.parse does, and notes the spellings that it would lose.
 *
 * lossless-json is not used for this, because it builds each string one character at a time. On a body
 * of 5 MB that is one long text, it takes 950 ms in place of 50 ms, and 270 MB more memory.
 */
export function parseJson(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  if (mayLoseSpelling(text)) {
    // A second copy, in which those numbers are strings, shows where each of them belongs.
    const quoted = text.replace(stringOrNumber, (token) =>
      !token.startsWith('"') && losesSpelling(token) ? `"${token}"` : token,
    );
    noteSpellings(parsed, JSON.parse(quoted));
  }
  return parsed;
}

function mayLoseSpelling(text: string): boolean {
  for (const [, number = ''] of text.matchAll(likelyNumber)) if (losesSpelling(number)) return true;
  return false;
}

function noteSpellings(parsed: unknown, quoted: unknown): void {
  if (typeof parsed !== 'object' || parsed === null) return;
  const holder = parsed as Spelled;
  for (const name in holder) {
    const [value, spelling] = [holder[name], (quoted as JsonObject)[name]];
    if (typeof value === 'number' && typeof spelling === 'string')
      (holder[spellings] ??= {})[name] = spelling;
    else noteSpellings(value, spelling);
  }
}

/** Gives a number as it was written, if JavaScript would write it in another way. */
export function spellingOf(holder: object, name: string): string | undefined {
  const spelling = (holder as Spelled)[spellings]?.[name];
  return spelling !== undefined && Number(spelling) === (holder as JsonObject)[name] ? spelling : undefined;
}

export function stringifyJson(value: object): string {
  // Most resources have no spelling to keep, and an Observation then takes 2 µs in place of the library's 5 µs.
  if (!hasSpellings(value)) return JSON.stringify(value);
  return stringify(value, withSpelling) as string;
}

function withSpelling(this: object, name: string, value: unknown): unknown {
  const spelling = typeof value === 'number' ? spellingOf(this, name) : undefined;
  return spelling === undefined ? value : new LosslessNumber(spelling);
}

function hasSpellings(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (spellings in value) return true;
  if (Array.isArray(value)) return value.some(hasSpellings);
  for (const name in value) if (hasSpellings((value as JsonObject)[name])) return true;
  return false;
}

/** Makes a deep copy without the undefined fields. It keeps spellings, which `structuredClone` would drop. */
export function copyOf<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  const original = value as Spelled;
  const copy = (Array.isArray(value) ? value.map(copyOf) : {}) as Spelled;
  if (!Array.isArray(value))
    for (const name in original) if (original[name] !== undefined) copy[name] = copyOf(original[name]);
  if (original[spellings]) copy[spellings] = original[spellings];
  return copy as T;
}
