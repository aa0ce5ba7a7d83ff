import { ForwardOnlyMigration } from './forward-only.js';

export class Blocks1797724800013 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- A patient's block of what "care_unit" recorded. The period is in milliseconds since 1970, without its end.
    CREATE TABLE block (
      id uuid PRIMARY KEY,
      patient_id uuid NOT NULL,
      period_start float8 NOT NULL,
      period_end float8 NOT NULL,
      is_lifted boolean NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      care_unit text COLLATE "C" NOT NULL,
      content json NOT NULL
    );
    CREATE INDEX block_of_patient ON block (patient_id);
    CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON block EXECUTE FUNCTION refuse_change();

    -- One clinician's active choice, or with "block_ids" their opening of those blocks.
    CREATE TABLE record_opening (
      id uuid PRIMARY KEY,
      patient_id uuid NOT NULL,
      expires_at timestamptz(3) NOT NULL,
      care_provider text COLLATE "C" NOT NULL,
      clinician text COLLATE "C" NOT NULL,
      care_unit text COLLATE "C" NOT NULL,
      block_ids uuid[] NOT NULL,
      content json NOT NULL
    );
    CREATE INDEX record_opening_of_patient ON record_opening (patient_id, clinician, expires_at);
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON record_opening EXECUTE FUNCTION refuse_change();

    -- Every pair of Patients that are one person since a merge, both ways round.
    CREATE TABLE patient_alias (
      patient_id uuid NOT NULL,
      alias_id uuid NOT NULL,
      PRIMARY KEY (patient_id, alias_id)
    );

    -- The HSA-ids of the care units whose wards have the patient, or last had them in this stay.
    ALTER TABLE stay ADD ward_units text[] COLLATE "C";
    UPDATE stay s SET ward_units = ARRAY(
      SELECT upper(trim(jsonb_path_query_first(o.body::jsonb,
        '$.identifier[*] ? (@.system == "urn:oid:1.2.752.129.2.1.4.1" || @.system == "urn:oid:1.2.752.29.4.19").value') #>> '{}'))
      FROM json_array_elements_text(s.content #> '{place,careUnitIds}') AS unit (id) JOIN resource o ON o.id = unit.id::uuid);
    ALTER TABLE stay ALTER ward_units SET NOT NULL;

    UPDATE resource SET terms = terms || 'protected=true'::text
    WHERE type = 'Patient' AND body LIKE '%"security"%' AND body::jsonb @? '$.meta.security[*] ? (@.code == "LOCIS" || (
      (@.code == "sekretessmarkering" || @.code == "skyddadFolkbokforing")
      && (!exists(@.system) || @.system == "http://hl7.se/fhir/ig/base/CodeSystem/SecurityLabel")))';
  `;
}
