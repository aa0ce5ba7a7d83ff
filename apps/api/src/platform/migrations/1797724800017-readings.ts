import { ForwardOnlyMigration } from './forward-only.js';

export class Readings1797724800017 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- One row a patient, however often their monitors report. "reds" are the times of readings that would score 3.
    CREATE TABLE latest_readings (
      patient_id uuid PRIMARY KEY,
      received_at timestamptz(3) NOT NULL,
      audited_at timestamptz(3) NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      care_unit text COLLATE "C",
      readings json NOT NULL,
      reds json NOT NULL
    ) WITH (fillfactor = 30);

    -- A reading whose id has been given out, so that a set can still name it when newer ones have come.
    CREATE TABLE offered_reading (
      id uuid PRIMARY KEY,
      patient_id uuid NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      content json NOT NULL
    );
  `;
}
