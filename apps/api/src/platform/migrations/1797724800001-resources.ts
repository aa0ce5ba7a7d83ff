import { ForwardOnlyMigration } from './forward-only.js';

export class Resources1797724800001 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- "body" is text, because jsonb would reorder it. The dates are milliseconds since 1970.
    CREATE TABLE resource (
      id uuid PRIMARY KEY,
      patient_id uuid,
      date_start bigint NOT NULL,
      date_end bigint,
      version int NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      type text COLLATE "C" NOT NULL,
      terms text[] COLLATE "C" NOT NULL,
      body text NOT NULL
    );
    CREATE INDEX resource_of_patient ON resource (patient_id, type, date_start, id) WHERE patient_id IS NOT NULL;
    CREATE INDEX resource_of_provider ON resource (care_provider, type, id) WHERE patient_id IS NULL;

    -- The versions before the current one.
    CREATE TABLE resource_history (
      id uuid NOT NULL,
      version int NOT NULL,
      date_start bigint NOT NULL,
      replaced_at timestamptz(3) NOT NULL,
      body text NOT NULL,
      PRIMARY KEY (id, version)
    );

    -- The terms that a search may start from. A claim is one that no other resource may have.
    CREATE TABLE resource_key (
      key text COLLATE "C" NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      resource_id uuid NOT NULL,
      is_claim boolean NOT NULL,
      PRIMARY KEY (key, care_provider, resource_id)
    );
    CREATE UNIQUE INDEX resource_key_claim ON resource_key (key, care_provider) WHERE is_claim;
    CREATE INDEX resource_key_resource ON resource_key (resource_id);

    -- The latest NEWS2 bundle under each id that a sender has used.
    CREATE TABLE received_bundle (
      care_provider text COLLATE "C" NOT NULL,
      external_id text COLLATE "C" NOT NULL,
      last_updated float8,
      digest text NOT NULL,
      news2_id uuid NOT NULL,
      observation_ids uuid[] NOT NULL,
      PRIMARY KEY (care_provider, external_id)
    );

    CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON resource EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON resource_history EXECUTE FUNCTION refuse_change();
  `;
}
