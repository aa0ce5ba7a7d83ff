import { csvLines } from '../platform/csv.js';
import type { AuditRecord } from './audit-record.js';

type Row = Omit<AuditRecord, 'patients'> &
  Record<'patients' | 'patientIdentityNumbers' | 'patientNames', string>;

const columns: (keyof Row)[] = [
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
  'patientIdentityNumbers',
  'patientNames',
  'otherUnit',
  'opening',
];

/** The numbers and the names stand in the order of `patients`, with an empty place for one that is not shown. */
function rowOf(record: AuditRecord): Row {
  const listOf = (field: 'identityNumber' | 'name'): string => {
    const values = (record.patientDetails ?? []).map((patient) => patient[field]?.replaceAll('|', '/'));
    return values.some(Boolean) ? values.join(' | ') : '';
  };
  return {
    ...record,
    patients: record.patients.join(' '),
    patientIdentityNumbers: listOf('identityNumber'),
    patientNames: listOf('name'),
  };
}

/** The byte-order mark makes Excel read UTF-8. */
export async function* csvOf(pages: AsyncIterable<AuditRecord[]>): AsyncGenerator<string> {
  const format = { record_delimiter: 'windows' } as const;
  yield csvLines([columns], { ...format, bom: true });
  for await (const records of pages) {
    yield csvLines(records.map(rowOf), { ...format, columns });
  }
}
