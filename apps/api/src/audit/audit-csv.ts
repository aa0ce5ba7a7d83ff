import { csvLines } from '../platform/csv.js';
import type { AuditRecord } from './audit-record.js';

const columns: (keyof AuditRecord)[] = [
  'id',
  'time',
  'action',
  'outcome',
  'actor',
  'subject',
  'actorName',
  'role',
  'careUnit',
  'careProvider',
  'patients',
  'purpose',
  'resource',
  'detail',
  'requestId',
  'calculationId',
  'patientRef',
  'inputs',
  'spo2Scale',
  'score',
  'riskLevel',
  'rulesVersion',
  'errors',
];

/** The byte-order mark makes Excel read UTF-8. */
export async function* csvOf(pages: AsyncIterable<AuditRecord[]>): AsyncGenerator<string> {
  const format = { record_delimiter: 'windows' } as const;
  yield csvLines([columns], { ...format, bom: true });
  for await (const records of pages) {
    const rows = records.map((record) => ({ ...record, patients: record.patients.join(' ') }));
    yield csvLines(rows, { ...format, columns });
  }
}
