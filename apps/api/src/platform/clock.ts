import { Injectable } from '@nestjs/common';

/** The one source of the time of day. Tests put another in its place, and move that. */
@Injectable()
export class Clock {
  /** Milliseconds since 1970. */
  now(): number {
    return Date.now();
  }

  date(): Date {
    return new Date(this.now());
  }
}
