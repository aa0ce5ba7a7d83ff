import { QueryFailedError } from 'typeorm';
import type { AfterQueryEvent, BeforeQueryEvent, EntitySubscriberInterface, QueryRunner } from 'typeorm';
import { sqlStateOf } from './errors.js';

const inFailedTransaction = '25P02';

/**
 * Remembers the first statement that failed on a query runner. After a failure PostgreSQL takes COMMIT as ROLLBACK,
 * and TypeORM reports success, so work that caught the error would be told that it was stored.
 */
export class FailedStatements implements EntitySubscriberInterface {
  /** When one of several parallel tasks throws, a late statement of another would follow the ROLLBACK and be stored. */
  beforeQuery({ query, queryRunner }: BeforeQueryEvent): void {
    if (queryRunner.data.hasWorkEnded && !['COMMIT', 'ROLLBACK'].includes(query))
      throw new Error('The transaction has ended');
  }

  afterQuery({ success, error, queryRunner }: AfterQueryEvent): void {
    if (!success) queryRunner.data.firstError ??= error as unknown;
  }

  /** Statements that were sent together fail together, and only the first of them says why. */
  causeOf(error: unknown, { data }: QueryRunner): unknown {
    return sqlStateOf(error) === inFailedTransaction && data.firstError
      ? new QueryFailedError('', undefined, data.firstError as Error)
      : error;
  }

  markWorkEnded({ data }: QueryRunner): void {
    data.hasWorkEnded = true;
  }

  throwIfAny({ data }: QueryRunner): void {
    if (data.firstError)
      throw new Error('A statement failed, so the transaction cannot commit', { cause: data.firstError });
  }
}
