import { ForwardOnlyMigration } from './forward-only.js';

export class Merges1797724800015 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- One Patient replaced by another.
    CREATE TABLE patient_merge (
      id uuid PRIMARY KEY,
      source_id uuid NOT NULL,
      target_id uuid NOT NULL,
      unmerged_at timestamptz(3),
      care_provider text COLLATE "C" NOT NULL
    );
    CREATE UNIQUE INDEX patient_merge_in_force ON patient_merge (source_id) WHERE unmerged_at IS NULL;
    CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON patient_merge EXECUTE FUNCTION refuse_change();

    -- Since when a merge or an unmerge has left it uncertain that the latest sets are this patient’s.
    CREATE TABLE set_doubt (
      patient_id uuid PRIMARY KEY,
      since timestamptz(3) NOT NULL,
      care_provider text COLLATE "C" NOT NULL
    );

    -- Whether "alias_id" is the Patient that now stands for the person.
    ALTER TABLE patient_alias ADD is_survivor boolean NOT NULL DEFAULT false;
  `;
}
