import { ForwardOnlyMigration } from './forward-only.js';

export class Alerts1797724800012 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- The outbox, and afterwards the record of who was called. "due_at" is the due time that a reminder is about.
    CREATE TABLE alert (
      id uuid PRIMARY KEY,
      patient_id uuid NOT NULL,
      escalation_id uuid,
      created_at timestamptz(3) NOT NULL,
      due_at timestamptz(3),
      next_attempt_at timestamptz(3) NOT NULL,
      delivered_at timestamptz(3),
      rung int NOT NULL,
      attempts int NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      type text COLLATE "C" NOT NULL,
      status text COLLATE "C" NOT NULL,
      channel text COLLATE "C" NOT NULL,
      error text,
      data json NOT NULL
    );
    CREATE INDEX alert_waiting ON alert (channel, next_attempt_at) WHERE status = 'pending';
    CREATE INDEX alert_of_escalation ON alert (escalation_id, id);
    CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON alert EXECUTE FUNCTION refuse_change();

    -- How far up its ladder an unanswered escalation has come. "wakes_at" is the timer.
    CREATE TABLE alert_call (
      patient_id uuid PRIMARY KEY,
      escalation_id uuid NOT NULL,
      wakes_at timestamptz(3) NOT NULL,
      began_at timestamptz(3) NOT NULL,
      is_reached boolean NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      content json NOT NULL
    );

    -- The last due time that each patient's ward was reminded of.
    CREATE TABLE overdue_reminder (
      patient_id uuid PRIMARY KEY,
      due_at timestamptz(3) NOT NULL,
      care_provider text COLLATE "C" NOT NULL
    );
  `;
}
