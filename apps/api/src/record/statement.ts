import type { Bindings } from '../platform/database/sql.js';
import type { AccessPolicy, ClinicalTable } from './access-policy.js';

/** What a repository writes a statement with. All but `bind` are the access policy's, which explains them. */
export interface StatementTools {
  /** Gives the placeholder for a value. */
  bind: (value: unknown) => string;
  allows: (row: string) => string;
  withholds: (table: ClinicalTable, row: string) => string;
  restricts: (patientId: string) => string;
}

export type Statement = (tools: StatementTools) => string;

/** A statement that never asks what the policy allows is a bug, and is not run. */
export function textOf(statement: Statement, policy: AccessPolicy, bindings: Bindings): string {
  const guarded: string[] = [];
  const text = statement({
    bind: (value) => bindings.add(value),
    allows(row) {
      guarded.push(row);
      return policy.allows(row, bindings);
    },
    withholds: (table, row) => policy.withholds(table, row, bindings),
    restricts: (patientId) => policy.restricts(patientId, bindings),
  });
  if (guarded.length === 0) throw new TypeError('A statement must apply the access policy');
  return text;
}
