import { ForwardOnlyMigration } from './forward-only.js';

export class Hl7Messages1797724800016 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- The messages that have been taken, so that a resend changes nothing.
    CREATE TABLE hl7_receipt (
      digest bytea PRIMARY KEY,
      received_at timestamptz(3) NOT NULL
    );
    CREATE INDEX hl7_receipt_by_age ON hl7_receipt (received_at);

    CREATE TABLE hl7_refused (
      id uuid PRIMARY KEY,
      care_provider text COLLATE "C" NOT NULL,
      digest bytea NOT NULL,
      message bytea NOT NULL,
      content json NOT NULL
    );
    CREATE UNIQUE INDEX hl7_refused_once ON hl7_refused (digest);
    CREATE INDEX hl7_refused_of_provider ON hl7_refused (care_provider, id);

    -- When the latest event about a Patient or an Encounter was recorded, and when it took place.
    CREATE TABLE hl7_event_time (
      resource_id uuid PRIMARY KEY,
      care_provider text COLLATE "C" NOT NULL,
      recorded_at timestamptz(3) NOT NULL,
      happened_at timestamptz(3)
    );
  `;
}
