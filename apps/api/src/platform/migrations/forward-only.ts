import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Undoing a migration would destroy patient records, so the way back is a restored backup. */
export abstract class ForwardOnlyMigration implements MigrationInterface {
  protected abstract readonly sql: string;

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(this.sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations are not undone. Restore a backup instead.'));
  }
}
