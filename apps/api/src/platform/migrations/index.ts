import { AuditAndRules1797724800000 } from './1797724800000-audit-and-rules.js';
import { Resources1797724800001 } from './1797724800001-resources.js';

/** A released migration is never edited: add another. */
export const migrations = [AuditAndRules1797724800000, Resources1797724800001];
