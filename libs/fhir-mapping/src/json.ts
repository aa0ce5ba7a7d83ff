// In FHIR 37.0 says more than 37, and JSON.parse forgets the difference. So an object keeps the spelling of
// such numbers under a symbol, which survives spreading and which no loop over its fields sees.

export type JsonObject = Record<string, unknown>;

const spellings = Symbol('spellings');
type Spelled = JsonObject & { [spellings]?: Record<string, string> };

/** FHIR allows no NUL in a string, so it can mark a number that travels as one. */
const mark = '\0';
/** A whole number of up to 15 digits has only one spelling, but for -0. */
const likelyNumber = /[:,[]\s*(?!\d{1,15}[,}\]])(-?\d[\d.eE+-]*)\s*(?=[,}\]])/g;
const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const isPlain = (number: string): boolean => String(Number(number)) === number;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseJson(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  for (const [, number = ''] of text.matchAll(likelyNumber)) {
    if (isPlain(number)) continue;
    const marked = text.replace(stringOrNumber, (token) =>
      token.startsWith('"') || isPlain(token) ? token : `"\\u0000${token}"`,
    );
    noteSpellings(parsed as Spelled, JSON.parse(marked) as JsonObject);
    break;
  }
  return parsed;
}

function noteSpellings(parsed: Spelled, marked: JsonObject): void {
  for (const name in parsed) {
    const [value, twin] = [parsed[name], marked[name]];
    if (typeof value === 'number' && typeof twin === 'string')
      (parsed[spellings] ??= {})[name] = twin.slice(1);
    else if (typeof value === 'object' && value !== null) noteSpellings(value as Spelled, twin as JsonObject);
  }
}

/** How a number was written, if not as JavaScript would write it. */
export function spellingOf(holder: object, name: string): string | undefined {
  const spelling = (holder as Spelled)[spellings]?.[name];
  return spelling !== undefined && Number(spelling) === (holder as JsonObject)[name] ? spelling : undefined;
}

export function stringifyJson(value: object): string {
  if (!hasSpellings(value)) return JSON.stringify(value);
  return JSON.stringify(value, function (this: object, name, child: unknown) {
    const spelling = typeof child === 'number' ? spellingOf(this, name) : undefined;
    return spelling === undefined ? child : mark + spelling;
  }).replace(/"\\u0000([\d.eE+-]+)"/g, '$1');
}

function hasSpellings(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (spellings in value) return true;
  if (Array.isArray(value)) return value.some(hasSpellings);
  for (const name in value) if (hasSpellings((value as JsonObject)[name])) return true;
  return false;
}

/** A deep copy that keeps spellings, as `structuredClone` does not, and leaves out what is undefined. */
export function copyOf<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  const original = value as Spelled;
  const copy = (Array.isArray(value) ? value.map(copyOf) : {}) as Spelled;
  if (!Array.isArray(value))
    for (const name in original) if (original[name] !== undefined) copy[name] = copyOf(original[name]);
  if (original[spellings]) copy[spellings] = original[spellings];
  return copy as T;
}
