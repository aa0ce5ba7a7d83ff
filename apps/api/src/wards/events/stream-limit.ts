import { existsSync, readFileSync } from 'node:fs';
import { Logger } from '@nestjs/common';
import { limits } from '../../platform/limits.js';

const linuxLimits = '/proc/self/limits';

/** A stream takes a file descriptor, and a quarter of those are kept for requests, HL7 and the database. */
export function mostStreams(): number {
  const text = existsSync(linuxLimits) ? readFileSync(linuxLimits, 'utf8') : '';
  const openFiles = Number(/^Max open files +(\d+)/m.exec(text)?.[1] ?? Infinity);
  const streams = Math.min(limits.eventStreams, Math.floor(openFiles * 0.75));
  if (streams < limits.eventStreams)
    new Logger('EventFeed').warn('The limit on open files allows fewer event streams than Vaka can hold', {
      openFiles,
      streams,
    });
  return streams;
}
