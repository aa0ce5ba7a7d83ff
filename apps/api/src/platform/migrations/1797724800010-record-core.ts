import { ForwardOnlyMigration } from './forward-only.js';

const uuid = '[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}';

const careUnits = `
  -- The HSA-id of the care unit that recorded the row.
  ALTER TABLE resource ADD care_unit text COLLATE "C";
  ALTER TABLE assessment ADD care_unit text COLLATE "C";
  ALTER TABLE monitoring_plan ADD care_unit text COLLATE "C";
  ALTER TABLE escalation ADD care_unit text COLLATE "C";

  -- The unit that each Organization and PractitionerRole stands for.
  CREATE TEMPORARY TABLE unit (id uuid PRIMARY KEY, hsa_id text) ON COMMIT DROP;
  INSERT INTO unit
  SELECT id, upper(trim(jsonb_path_query_first(body::jsonb,
    '$.identifier[*] ? (@.system == "urn:oid:1.2.752.129.2.1.4.1" || @.system == "urn:oid:1.2.752.29.4.19").value') #>> '{}'))
  FROM resource WHERE type = 'Organization';
  INSERT INTO unit
  SELECT r.id, u.hsa_id FROM resource r
  JOIN unit u ON u.id = substring(r.body::json #>> '{organization,reference}' FROM '${uuid}')::uuid
  WHERE r.type = 'PractitionerRole';

  -- The log knows the unit of the clinician who made a resource, also where the resource does not say.
  CREATE TEMPORARY TABLE made_by ON COMMIT DROP AS
  SELECT DISTINCT ON (1) found[1]::uuid AS id, upper(a.care_unit) AS hsa_id
  FROM audit_record a,
    regexp_matches(concat(a.content::json ->> 'resource', ' ', a.content::json ->> 'detail'), '${uuid}', 'g') AS found
  WHERE a.action = 'create' AND a.outcome = 'success' AND a.content::json ->> 'role' = 'clinician'
  ORDER BY 1, a.id;
  ALTER TABLE made_by ADD PRIMARY KEY (id);

  UPDATE resource r SET care_unit = u.hsa_id FROM unit u
  WHERE r.type = 'Encounter' AND u.id = substring(r.body::json #>> '{serviceProvider,reference}' FROM '${uuid}')::uuid;

  UPDATE resource r SET care_unit = coalesce(
    (SELECT hsa_id FROM made_by m WHERE m.id = r.id),
    (SELECT u.hsa_id
      FROM regexp_matches(r.body, '"reference":"(?:Organization|PractitionerRole)/(${uuid})"', 'g') WITH ORDINALITY AS named (found, place)
      JOIN unit u ON u.id = found[1]::uuid ORDER BY place LIMIT 1),
    (SELECT e.care_unit FROM resource e WHERE e.id = substring(r.body FROM '"reference":"Encounter/(${uuid})"')::uuid))
  WHERE r.patient_id IS NOT NULL AND r.type <> 'Patient' AND r.care_unit IS NULL;

  -- A calculation's id is that of its audit record.
  UPDATE assessment s SET care_unit = upper(a.care_unit) FROM audit_record a
  WHERE a.care_provider = s.care_provider AND a.id = substr(s.content ->> 'calculationId', 6)::uuid;

  UPDATE escalation e SET care_unit = s.care_unit FROM assessment s WHERE s.id = (e.content ->> 'assessmentId')::uuid;

  -- A plan's audit record is the first by its author after it.
  ALTER TABLE monitoring_plan DISABLE TRIGGER append_only;
  UPDATE monitoring_plan p SET care_unit = (
    SELECT upper(a.care_unit) FROM audit_patient l
    JOIN audit_record a ON a.care_provider = l.care_provider AND a.id = l.record_id
    WHERE l.patient = p.patient_id::text AND l.care_provider = p.care_provider AND l.record_id > p.id
      AND a.action = 'update' AND a.actor = p.content #>> '{setBy,id}'
    ORDER BY l.record_id LIMIT 1);
  ALTER TABLE monitoring_plan ENABLE TRIGGER append_only;
`;

const stays = `
  -- "bed_id" is set only while the stay goes on, so that a bed's occupants are one look-up.
  CREATE TABLE stay (
    encounter_id uuid PRIMARY KEY,
    patient_id uuid NOT NULL,
    bed_id uuid,
    care_provider text COLLATE "C" NOT NULL,
    care_unit text COLLATE "C",
    content json NOT NULL
  );
  CREATE INDEX stay_of_patient ON stay (patient_id);
  CREATE INDEX stay_in_bed ON stay (bed_id) WHERE bed_id IS NOT NULL;
  CREATE TRIGGER never_deleted BEFORE DELETE OR TRUNCATE ON stay EXECUTE FUNCTION refuse_change();

  CREATE TEMPORARY TABLE location ON COMMIT DROP AS
  SELECT id, body::json ->> 'name' AS name,
    jsonb_path_query_array(body::jsonb, '$.physicalType.coding[*].code') AS types,
    substring(body::json #>> '{partOf,reference}' FROM '${uuid}')::uuid AS parent_id
  FROM resource WHERE type = 'Location';
  ALTER TABLE location ADD PRIMARY KEY (id);
  ANALYZE location;

  -- Where each admitted patient is. A place below a ward that does not say what it is counts as a bed.
  CREATE TEMPORARY TABLE placed ON COMMIT DROP AS
  SELECT w.patient_id, w.care_provider, stay, (stay ->> 'encounterId')::uuid AS encounter_id, place.*
  FROM watch w, json_extract_path(w.stays, 'stay') AS stay, LATERAL (
    SELECT coalesce(
        (array_agg(id ORDER BY nearness) FILTER (WHERE types ? 'wa'))[1],
        (array_agg(id ORDER BY nearness DESC) FILTER (WHERE name = stay ->> 'ward'))[1],
        (array_agg(id ORDER BY nearness DESC))[1]) AS ward_id,
      (array_agg(name ORDER BY nearness) FILTER (WHERE types ? 'ro'))[1] AS room,
      coalesce(
        (array_agg(id ORDER BY nearness) FILTER (WHERE types ? 'bd'))[1],
        (array_agg(id) FILTER (WHERE nearness = 1 AND types = '[]' AND stay ->> 'bed' IS NOT NULL))[1]) AS bed_id
    FROM unnest(w.location_ids) WITH ORDINALITY AS chain (id, nearness) JOIN location USING (id)) place
  WHERE w.location_ids IS NOT NULL;
  ANALYZE placed;

  -- A move ends what loosens a plan. The last one was made when the last version of the encounter that had the
  -- patient outside their present ward was replaced.
  CREATE TEMPORARY TABLE last_move ON COMMIT DROP AS
  WITH RECURSIVE was_in (encounter_id, version, replaced_at, location_id) AS (
    SELECT h.id, h.version, h.replaced_at, substring(listed #>> '{location,reference}' FROM '${uuid}')::uuid
    FROM placed p JOIN resource_history h ON h.id = p.encounter_id,
      jsonb_path_query(h.body::jsonb, '$.location[*] ? (!exists(@.status) || @.status == "active")') AS listed
    WHERE h.body::json ->> 'status' IN ('in-progress', 'onleave')
    UNION
    SELECT w.encounter_id, w.version, w.replaced_at, l.parent_id FROM was_in w JOIN location l ON l.id = w.location_id
  )
  SELECT DISTINCT ON (w.encounter_id) w.encounter_id, json_build_array(json_build_object(
    'fromWardId', (array_agg(l.id) FILTER (WHERE l.types ? 'wa'))[1],
    'at', (extract(epoch FROM w.replaced_at) * 1000)::bigint)) AS moves
  FROM was_in w JOIN location l ON l.id = w.location_id JOIN placed p USING (encounter_id)
  GROUP BY w.encounter_id, w.version, w.replaced_at HAVING NOT bool_or(l.id = p.ward_id)
  ORDER BY w.encounter_id, w.version DESC;
  ALTER TABLE last_move ADD PRIMARY KEY (encounter_id);

  INSERT INTO stay (encounter_id, patient_id, bed_id, care_provider, care_unit, content)
  SELECT e.id, p.patient_id, bed_id, p.care_provider, e.care_unit, json_build_object(
    'encounterId', e.id, 'since', stay -> 'since', 'isOnLeave', stay -> 'isOnLeave', 'moves', coalesce(moves, '[]'),
    'place', json_build_object('locationIds', stay -> 'locationIds', 'careUnitIds', stay -> 'careUnitIds',
      'wardId', ward_id, 'ward', stay -> 'ward', 'room', room, 'bedId', bed_id, 'bed', coalesce(bed.name, stay ->> 'bed')))
  FROM placed p JOIN resource e ON e.id = p.encounter_id
  LEFT JOIN last_move USING (encounter_id) LEFT JOIN location bed ON bed.id = bed_id;

  -- A stay ended when the last ongoing version of its encounter was replaced.
  INSERT INTO stay (encounter_id, patient_id, care_provider, care_unit, content)
  SELECT e.id, e.patient_id, e.care_provider, e.care_unit, json_build_object(
    'encounterId', e.id, 'since', least(e.date_start, ended.at), 'isOnLeave', false, 'moves', '[]'::json,
    'end', json_build_object('at', least(e.date_end, ended.at), 'recordedAt', ended.at))
  FROM resource e, LATERAL (
    SELECT (extract(epoch FROM max(h.replaced_at)) * 1000)::bigint AS at FROM resource_history h
    WHERE h.id = e.id AND h.body::json ->> 'status' IN ('in-progress', 'onleave')) ended
  WHERE e.type = 'Encounter' AND e.version > 1 AND e.body::json #>> '{class,code}' = 'IMP' AND ended.at IS NOT NULL
  ON CONFLICT DO NOTHING;
`;

const sets = `
  -- When a complete set was due and after which set, as known on its arrival; and when it alone makes the next due.
  CREATE TABLE set_timing (
    assessment_id uuid PRIMARY KEY,
    was_due_at timestamptz(3),
    follows timestamptz(3),
    next_due_at timestamptz(3) NOT NULL
  );
  INSERT INTO set_timing (assessment_id, was_due_at, follows, next_due_at)
  SELECT id, was_due_at, follows, next_due_at FROM assessment WHERE is_complete;

  -- "taken_up_by" is the NEWS2 that a partial set of single vital signs has become part of.
  ALTER TABLE assessment DROP was_due_at, DROP follows, DROP next_due_at, DROP urgency, DROP summary, ADD taken_up_by uuid;

  -- A set that was overdue when the patient was discharged, went on leave or died.
  CREATE TABLE missed_set (
    patient_id uuid NOT NULL,
    due_at timestamptz(3) NOT NULL,
    location_id uuid NOT NULL,
    care_provider text COLLATE "C" NOT NULL,
    PRIMARY KEY (patient_id, due_at)
  );
  CREATE INDEX missed_set_at_location ON missed_set (location_id, due_at);

  CREATE INDEX escalation_of_patient ON escalation (patient_id, id);
`;

const monitoringState = `
  -- Everything here follows from stays, plans, sets and escalations. "rules" names the rules that it was
  -- worked out by, and a server that starts with other rules works it out again.
  ALTER TABLE watch RENAME TO monitoring_state;
  ALTER TABLE monitoring_state RENAME CONSTRAINT watch_pkey TO monitoring_state_pkey;
  ALTER INDEX watch_at_location RENAME TO monitoring_state_at_location;
  ALTER INDEX watch_admitted RENAME TO monitoring_state_admitted;
  ALTER TABLE monitoring_state DROP plans_after, DROP sets_from, DROP stays,
    ADD care_unit_ids uuid[], ADD board_order json, ADD evidence json, ADD rules text;
  -- A row is a little over the size at which PostgreSQL would compress it, and is rewritten with every set.
  ALTER TABLE monitoring_state SET (toast_tuple_target = 8160);
`;

export class RecordCore1797724800010 extends ForwardOnlyMigration {
  protected readonly sql = careUnits + stays + sets + monitoringState;
}
