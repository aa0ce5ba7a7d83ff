import type { AfterQueryEvent, EntitySubscriberInterface, QueryRunner } from 'typeorm';

/**
 * Remembers the first statement that failed on a query runner. After a failure PostgreSQL takes COMMIT as ROLLBACK,
 * and TypeORM reports success, so work that caught the error would be told that it was stored.
 */
export class FailedStatements implements EntitySubscriberInterface {
  afterQuery({ success, error, queryRunner }: AfterQueryEvent): void {
    if (!success) queryRunner.data.firstError ??= error as unknown;
  }

  throwIfAny({ data }: QueryRunner): void {
    if (data.firstError)
      throw new Error('A statement failed, so the transaction cannot commit', { cause: data.firstError });
  }
}
