import { badRequest, Failure } from '../failure.js';
import { limits } from '../limits.js';
import { messageOf } from '../setup-error.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });
const jsonType = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const charset = /;\s*charset\s*=\s*"?([^";\s]+)/i;

/** A body as it arrived. It is parsed only once the caller has been let in. */
export class RequestBody {
  constructor(
    private readonly bytes: Buffer,
    readonly contentType: string,
  ) {}

  get isEmpty(): boolean {
    return this.bytes.length === 0;
  }

  /** Decodes the body, and drops its byte-order mark. */
  text(): string {
    const declared = charset.exec(this.contentType)?.[1] ?? 'utf-8';
    // Under another label, plain ASCII is still the same text.
    if (!/^utf-?8$/i.test(declared) && this.bytes.some((byte) => byte === 0 || byte > 0x7f)) {
      throw new Failure(415, `The body must be in UTF-8, not ${declared}.`);
    }
    try {
      return utf8.decode(this.bytes);
    } catch {
      throw badRequest('The body is not valid UTF-8.');
    }
  }

  json(maxValues: number, parse: (text: string) => unknown = JSON.parse): unknown {
    if (!jsonType.test(this.contentType)) throw new Failure(415, 'Content-Type must be application/json.');
    const text = this.text();
    checkSize(text, maxValues);
    try {
      // A reviver is slow, so it runs only on a text that could hold what it refuses.
      if (/\\u|__proto__|"constructor"/.test(text)) JSON.parse(text, refuseUnsafe);
      return parse(text);
    } catch (error) {
      throw error instanceof Failure ? error : badRequest(`The body is not valid JSON: ${messageOf(error)}`);
    }
  }
}

/** PostgreSQL cannot store a NUL, and would alter half a surrogate pair. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && !/\p{Surrogate}/u.test(text);
}

function refuseUnsafe(key: string, value: unknown): unknown {
  if (key === '__proto__' || key === 'constructor')
    throw badRequest(`${key} is not allowed as a field name.`);
  if (!isStorable(key) || (typeof value === 'string' && !isStorable(value))) {
    throw badRequest(`${JSON.stringify(key)} holds a NUL character or half of a surrogate pair.`);
  }
  return value;
}

/** Measures the text before a parser builds anything from it. */
function checkSize(json: string, maxValues: number): void {
  let depth = 0;
  let values = 0;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') {
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === '\\') at++;
    } else if (character === '{' || character === '[') {
      values++;
      if (++depth > limits.nesting)
        throw new Failure(413, `The body is nested deeper than ${limits.nesting} levels.`);
    } else if (character === '}' || character === ']') {
      depth--;
    } else if (character === ',' && ++values > maxValues) {
      throw new Failure(413, `The body holds more than ${maxValues} values.`);
    }
  }
}
