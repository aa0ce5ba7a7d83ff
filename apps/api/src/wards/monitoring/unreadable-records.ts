import { Injectable, Logger } from '@nestjs/common';
import { sqlStateOf, translated } from '../../platform/database/errors.js';
import { Failure } from '../../platform/failure.js';

/** Whether stored data of an unexpected shape can have caused the error, in JavaScript or in PostgreSQL (class 22). */
export function isDamage(error: unknown): boolean {
  const kinds = ['TypeError', 'RangeError', 'SyntaxError'];
  return kinds.includes((error as Error | undefined)?.name ?? '') || !!sqlStateOf(error)?.startsWith('22');
}

/** One patient's damaged record must not stop the work for the others, so its fault is logged here and not thrown. */
@Injectable()
export class UnreadableRecords {
  private readonly logger = new Logger(UnreadableRecords.name);
  /** Timers and boards meet the same fault every few seconds, and it is logged only the first time. */
  private readonly logged = new Set<string>();

  /** An outage says nothing of the patient's record, and is thrown again. */
  report(patientId: string, caught: unknown): void {
    const error = translated(caught);
    if (error instanceof Failure && error.status === 503) throw caught;
    if (this.logged.has(patientId)) return;
    this.logged.add(patientId);
    this.logger.error('A patient’s record cannot be read in full, so their risk is shown as unknown', {
      patientId,
      error,
    });
  }
}
