import type { Binder } from '../platform/database/sql.js';
import type { AccessPolicy, ClinicalTable } from './access-policy.js';

/** What a repository writes a statement with. All but `bind` are the access policy's, which explains them. */
export interface StatementTools {
  /** Gives the placeholder for a value. */
  bind: (value: unknown) => string;
  accessCondition: (row: string) => string;
  withholds: (table: ClinicalTable, row: string) => string;
  withholdable: (select: string) => string;
  restricts: (patientId: string) => string;
}

export type Statement = (tools: StatementTools) => string;

export const toolsFor = (policy: AccessPolicy, binder: Binder): StatementTools => ({
  bind: (value) => binder.add(value),
  accessCondition: (row) => policy.accessCondition(row, binder),
  withholds: (table, row) => policy.withholds(table, row, binder),
  withholdable: (select) => policy.withholdable(select, binder),
  restricts: (patientId) => policy.restricts(patientId, binder),
});

/** Plain SQL that never asks for the access condition is a bug, and is not run. */
export function textOf(statement: Statement, policy: AccessPolicy, binder: Binder): string {
  const tools = toolsFor(policy, binder);
  const guardedRows: string[] = [];
  const text = statement({
    ...tools,
    accessCondition(row) {
      guardedRows.push(row);
      return tools.accessCondition(row);
    },
  });
  if (guardedRows.length === 0) throw new TypeError('A statement must apply the access policy');
  return text;
}
