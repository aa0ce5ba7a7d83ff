import { ForwardOnlyMigration } from './forward-only.js';

export class Wards1797724800002 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- "content" is the record. The other columns are what it is found and counted by.
    CREATE TABLE assessment (
      id uuid PRIMARY KEY,
      patient_id uuid NOT NULL,
      location_id uuid,
      measured_at timestamptz(3) NOT NULL,
      urgency smallint NOT NULL,
      is_complete boolean NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      observation_ids uuid[] NOT NULL,
      summary json NOT NULL,
      content json NOT NULL,
      -- When it was due and after which set, as known on its arrival; and when it alone would make the next due.
      was_due_at timestamptz(3),
      follows timestamptz(3),
      next_due_at timestamptz(3) NOT NULL,
      invalidation json
    );
    CREATE INDEX assessment_of_patient ON assessment (patient_id, measured_at, id);
    CREATE INDEX assessment_at_location ON assessment (location_id, measured_at) WHERE location_id IS NOT NULL;

    CREATE TABLE assessment_receipt (
      care_provider text COLLATE "C" NOT NULL,
      key text COLLATE "C" NOT NULL,
      digest text NOT NULL,
      reply json NOT NULL,
      PRIMARY KEY (care_provider, key)
    );

    CREATE TABLE monitoring_plan (
      patient_id uuid NOT NULL,
      id uuid NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      content json NOT NULL,
      PRIMARY KEY (patient_id, id)
    );

    -- "climbs_at" is the timer: set while an acknowledgement is awaited, and cleared by the climb.
    CREATE TABLE escalation (
      id uuid PRIMARY KEY,
      patient_id uuid NOT NULL,
      location_id uuid,
      opened_at timestamptz(3) NOT NULL,
      climbs_at timestamptz(3),
      is_open boolean NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      content json NOT NULL
    );
    CREATE UNIQUE INDEX escalation_open ON escalation (patient_id) WHERE is_open;
    CREATE INDEX escalation_timer ON escalation (climbs_at) WHERE climbs_at IS NOT NULL;
    CREATE INDEX escalation_at_location ON escalation (location_id, opened_at) WHERE location_id IS NOT NULL;

    -- A patient's stay and finished board row, so that a board is one look-up whatever the history.
    -- Sets before "sets_from" and plans up to "plans_after" belong to an earlier stay.
    CREATE TABLE watch (
      patient_id uuid PRIMARY KEY,
      plans_after uuid NOT NULL,
      due_at timestamptz(3),
      is_overdue_told boolean NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      location_ids uuid[],
      stays json NOT NULL,
      board_row json,
      sets_from timestamptz(3) NOT NULL
    ) WITH (fillfactor = 50);
    CREATE INDEX watch_at_location ON watch USING gin (location_ids) WITH (fastupdate = off);
    CREATE INDEX watch_admitted ON watch (care_provider) WHERE location_ids IS NOT NULL;

    -- An event waits here from its commit until it gets its number. "audience" holds the ids of Locations
    -- and of care units, and a listener needs one of each.
    CREATE TABLE ward_event_pending (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      care_provider text COLLATE "C" NOT NULL,
      audience uuid[] NOT NULL,
      content json NOT NULL
    ) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000, vacuum_truncate = false);

    CREATE TABLE ward_event (
      sequence bigint PRIMARY KEY,
      numbered_at timestamptz NOT NULL DEFAULT now(),
      care_provider text COLLATE "C" NOT NULL,
      audience uuid[] NOT NULL,
      content json NOT NULL
    );

    CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON assessment EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON escalation EXECUTE FUNCTION refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON monitoring_plan EXECUTE FUNCTION refuse_change();
  `;
}
