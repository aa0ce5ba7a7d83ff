// How a message spells its text: its delimiters, its escapes and its character set.
import { isUtf8 } from 'node:buffer';

export type Charset = 'latin1' | 'utf8';

export class Encoding {
  readonly field: string;
  readonly component: string;
  readonly repeat: string;
  readonly subcomponent: string;
  private readonly escapeMark: string;

  /** `delimiters` is MSH-1 and MSH-2, like `|^~\&`. */
  constructor(
    readonly delimiters: string,
    readonly charset: Charset,
  ) {
    this.field = delimiters.charAt(0);
    this.component = delimiters.charAt(1);
    this.repeat = delimiters.charAt(2);
    this.escapeMark = delimiters.charAt(3);
    this.subcomponent = delimiters.charAt(4);
  }

  /** What is no escape that HL7 defines stays as it was written. */
  unescape(text: string): string {
    if (!text.includes(this.escapeMark)) return text;
    const [start = '', ...parts] = text.split(this.escapeMark);
    let plain = start;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index] ?? '';
      const meaning = index + 1 < parts.length ? this.meaningOf(part) : undefined;
      plain += meaning === undefined ? this.escapeMark + part : meaning + (parts[++index] ?? '');
    }
    return plain;
  }

  /** Gives one line, in which nothing can be taken for a delimiter or the end of a frame. */
  escape(text: string): string {
    return Array.from(text.replace(/\p{Cc}/gu, ' '), (character) => {
      const letter = escapeLetters[this.delimiters.indexOf(character)];
      if (letter) return this.escapeMark + letter + this.escapeMark;
      return this.charset === 'latin1' && character > '\xff' ? '?' : character;
    }).join('');
  }

  private meaningOf(code: string): string | undefined {
    if (escapeLetters.includes(code)) return this.delimiters[escapeLetters.indexOf(code)];
    if (code === '.br') return '\n';
    // These two turn highlighting on and off.
    if (code === 'H' || code === 'N') return '';
    if (!/^X([\da-fA-F]{2})+$/.test(code)) return undefined;
    const bytes = Buffer.from(code.slice(1), 'hex');
    return bytes.includes(0) ? undefined : bytes.toString(isUtf8(bytes) ? this.charset : 'latin1');
  }
}

/** In the order of MSH-1 and MSH-2. */
const escapeLetters = ['F', 'S', 'R', 'E', 'T', 'P'];

export const usualEncoding = new Encoding('|^~\\&', 'utf8');
