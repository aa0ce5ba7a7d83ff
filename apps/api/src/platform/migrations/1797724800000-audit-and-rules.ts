import { ForwardOnlyMigration } from './forward-only.js';

export class AuditAndRules1797724800000 extends ForwardOnlyMigration {
  protected readonly sql = `
    CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;
    END $$;

    CREATE TABLE rule_set_version (
      rules_version text PRIMARY KEY,
      hash text NOT NULL,
      content json NOT NULL,
      first_loaded_at timestamptz NOT NULL DEFAULT now()
    );

    CREATE TABLE audit_key (id text PRIMARY KEY);

    -- The record is "content". The other columns repeat parts of it, to be searched by.
    CREATE TABLE audit_record (
      care_provider text COLLATE "C" NOT NULL,
      id uuid NOT NULL,
      actor text COLLATE "C" NOT NULL,
      subject text COLLATE "C" NOT NULL,
      care_unit text COLLATE "C",
      action text COLLATE "C" NOT NULL,
      outcome text COLLATE "C" NOT NULL,
      content text NOT NULL,
      mac bytea NOT NULL,
      PRIMARY KEY (care_provider, id)
    );
    CREATE INDEX audit_record_actor ON audit_record (actor, care_provider, id);
    CREATE INDEX audit_record_subject ON audit_record (subject, care_provider, id) WHERE subject <> actor;
    CREATE INDEX audit_record_care_unit ON audit_record (care_unit, care_provider, id);
    CREATE INDEX audit_record_action ON audit_record (action, care_provider, id);
    CREATE INDEX audit_record_outcome ON audit_record (outcome, care_provider, id) WHERE outcome <> 'success';

    CREATE TABLE audit_patient (
      patient text COLLATE "C" NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      record_id uuid NOT NULL,
      PRIMARY KEY (patient, care_provider, record_id)
    );

    CREATE TABLE audit_unsealed (
      record_id uuid PRIMARY KEY,
      care_provider text COLLATE "C" NOT NULL,
      mac bytea NOT NULL
    ) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000, vacuum_truncate = false);

    -- "sequence" counts the provider's records up to the end of the block.
    CREATE TABLE audit_block (
      care_provider text COLLATE "C" NOT NULL,
      sequence bigint NOT NULL,
      record_ids uuid[] NOT NULL,
      hash text NOT NULL,
      sealed_at timestamptz(3) NOT NULL,
      key_id text NOT NULL,
      signature text NOT NULL,
      PRIMARY KEY (care_provider, sequence)
    );

    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON rule_set_version EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_key EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_record EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_patient EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_block EXECUTE FUNCTION refuse_change();
  `;
}
