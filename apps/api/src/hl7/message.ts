import { isUtf8 } from 'node:buffer';
import { DateTime, FixedOffsetZone } from 'luxon';
import { currentTime } from '../platform/clock.js';
import { Encoding } from './encoding.js';
import { rejection } from './fault.js';
import type { Place } from './fault.js';

export { messageFault } from './fault.js';

/** A megabyte of tiny segments would take a hundred times that in memory. One more is read, to tell that it is too many. */
export const mostSegments = 10_000;

/** One value of a field. Positions count from 1, as in the standard. */
export class Repeat {
  constructor(
    private readonly written: string,
    private readonly encoding: Encoding,
  ) {}

  /** Unescaped and trimmed, and empty when absent. HL7's null, `""`, is given as it stands. */
  text(component = 1, subcomponent = 1): string {
    const { written, encoding } = this;
    const whole = written.split(encoding.component, component)[component - 1] ?? '';
    return encoding.unescape(whole.split(encoding.subcomponent, subcomponent)[subcomponent - 1] ?? '').trim();
  }
}

export class Segment {
  readonly name: string;
  private readonly fields: string[];

  constructor(
    line: string,
    private readonly encoding: Encoding,
    /** Which of the segments of its name it is, from 1. */
    readonly sequence: number,
  ) {
    this.fields = line.split(encoding.field);
    this.name = this.fields[0] ?? '';
    // The first delimiter is itself MSH-1.
    if (this.name === 'MSH') this.fields.splice(1, 0, encoding.field);
  }

  /** Of the field's first repeat. */
  text(field: number, component = 1, subcomponent = 1): string {
    const [first = ''] = this.written(field).split(this.encoding.repeat, 1);
    return new Repeat(first, this.encoding).text(component, subcomponent);
  }

  repeats(field: number): Repeat[] {
    const all = this.written(field).split(this.encoding.repeat);
    return all.filter(Boolean).map((each) => new Repeat(each, this.encoding));
  }

  /** The field as it was sent, with its delimiters and escapes. */
  written(field: number): string {
    return this.fields[field] ?? '';
  }

  at(field?: number): Place {
    return { segment: this.name, sequence: this.sequence, field };
  }
}

export class Hl7Message {
  readonly segments: Segment[];
  readonly header: Segment;
  readonly type: string;
  readonly event: string;
  readonly controlId: string;
  readonly processingId: string;
  readonly version: string;

  /** Throws only when there is no header to answer. `checkHeader` judges the rest. */
  static parse(bytes: Buffer): Hl7Message {
    // Some senders begin with a byte order mark or an empty line.
    const text = bytes.toString('latin1').replace(/^(\xef\xbb\xbf)?[\r\n ]*/, '');
    const [, field = '', others = ''] = /^MSH([!-/:-@[-`{-~])([!-/:-@[-`{-~]{4,5}?)\1/.exec(text) ?? [];
    const delimiters = field + others;
    if (!field || new Set(delimiters).size < delimiters.length)
      throw rejection('A message must begin with MSH and five different delimiters.', 'MSH-2', 100);

    const [firstLine = ''] = text.split(/[\r\n]/, 1);
    const declared = new Segment(firstLine, new Encoding(delimiters, 'latin1'), 1).text(18);
    // Where none is declared, the bytes decide: å, ä and ö in Latin-1 are never valid UTF-8.
    const charset = declared !== '8859/1' && isUtf8(bytes) ? 'utf8' : 'latin1';
    const lines = Buffer.from(text, 'latin1')
      .toString(charset)
      .split(/[\r\n]+/, mostSegments + 1);
    return new Hl7Message(lines.filter(Boolean), new Encoding(delimiters, charset));
  }

  private constructor(
    readonly lines: string[],
    readonly encoding: Encoding,
  ) {
    const counts = new Map<string, number>();
    this.segments = lines.map((line) => {
      const name = line.slice(0, 3);
      const sequence = (counts.get(name) ?? 0) + 1;
      counts.set(name, sequence);
      return new Segment(line, encoding, sequence);
    });
    this.header = this.segments[0] as Segment;
    this.type = this.header.text(9);
    this.event = this.header.text(9, 2) || (this.first('EVN')?.text(1) ?? '');
    this.controlId = this.header.text(10);
    this.processingId = this.header.text(11);
    this.version = this.header.text(12);
  }

  first(name: string): Segment | undefined {
    return this.segments.find((segment) => segment.name === name);
  }

  all(name: string): Segment[] {
    return this.segments.filter((segment) => segment.name === name);
  }
}

const timeForm =
  /^(\d{4})(\d\d)(\d\d)(?:([01]\d|2[0-3])(?:(\d\d)(?:(\d\d)(\.\d{1,6})?)?)?)?(?:([+-])(0\d|1[0-4])([0-5]\d))?$/;

/** A time that names at least its day. Without an offset it is in `zone`. */
export function timeOf(text: string, zone: string): Date | undefined {
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = 0, sign, hours, minutes] =
    timeForm.exec(text) ?? [];
  if (!year || year === '0000') return undefined;
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const time = DateTime.fromObject(
    {
      year: Number(year),
      month: Number(month),
      day: Number(day),
      hour: Number(hour),
      minute: Number(minute),
      second: Number(second),
      millisecond: Math.floor(Number(fraction) * 1000),
    },
    { zone: sign ? FixedOffsetZone.instance(offset) : zone },
  );
  if (!time.isValid) return undefined;
  if (sign) return time.toJSDate();
  // When the clocks go back an hour comes twice. A message tells of what has just happened.
  const distance = (each: DateTime): number => Math.abs(each.toMillis() - currentTime());
  return (time.getPossibleOffsets().sort((a, b) => distance(a) - distance(b))[0] ?? time).toJSDate();
}
