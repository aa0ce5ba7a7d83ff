// Resources as a client would write them, independent of Vaka's own mapping.
import { randomUUID } from 'node:crypto';

export const SD = 'https://fhir.cambio.se/StructureDefinition/';
export const personnummer = 'urn:oid:1.2.752.129.2.1.3.1';
const ucum = 'http://unitsofmeasure.org';

/** From the tax agency's test numbers. */
export const testNumbers =
  `193505098743 193604187496 193704297450 193804019036 193905299198 194004279107 194105039038
  194206147490 194305127054 194405013493 194505249229 194605076738`.split(/\s+/);

export const hsa = (value) => ({ system: 'urn:oid:1.2.752.129.2.1.4.1', value });
export const ref = ({ resourceType, id }) => ({ reference: `${resourceType}/${id}` });
export const sct = (code) => ({ coding: [{ system: 'http://snomed.info/sct', code }] });
export const quantity = (value, code) => ({ value, unit: code, system: ucum, code });
export const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
export const anyDate = 'date=ge2000&date=le2100';

export const resourcesIn = ({ body }, mode = 'match') =>
  (body.entry ?? []).filter(({ search }) => search.mode === mode).map(({ resource }) => resource);
export const idsIn = (reply, mode) => resourcesIn(reply, mode).map(({ id }) => id);
export const typesIn = (reply, mode) =>
  resourcesIn(reply, mode)
    .map(({ resourceType }) => resourceType)
    .sort();
export const expressionsOf = ({ body }) => body.issue.flatMap(({ expression = [] }) => expression);
export const statusesOf = (replies) => replies.map(({ status }) => status).sort();
export const atOnce = (count, send) => Promise.all(Array.from({ length: count }, (_, index) => send(index)));

export const post = (user, resource, headers) =>
  user.post(`/fhir/${resource.resourceType}`, resource, headers);
export const put = (user, resource, headers) =>
  user.put(`/fhir/${ref(resource).reference}`, resource, headers);
export const read = async (user, resource) => (await user.get(`/fhir/${ref(resource).reference}`)).body;

export async function create(user, resource) {
  const reply = await post(user, resource);
  if (reply.status !== 201) throw new Error(`${resource.resourceType} → ${reply.status} ${reply.text}`);
  return reply.body;
}

/** With no number, under a local identifier of its own and with a birth date. */
export const patientOf = (number, fields) => ({
  resourceType: 'Patient',
  identifier: [
    number ? { system: personnummer, value: number } : { system: 'urn:example:mrn', value: randomUUID() },
  ],
  name: [{ family: 'Testsson', given: ['Test'] }],
  gender: 'female',
  ...(!number && { birthDate: '1940-04-27' }),
  ...fields,
});

export const self = (nurse) => ({ type: 'Practitioner', identifier: hsa(nurse.claims.employeeHsaId) });
export const unitOf = (nurse) => ({
  type: 'Organization',
  identifier: hsa(nurse.claims.healthCareUnitHsaId),
});

export const oxygen = (fields) => ({
  resourceType: 'Observation',
  id: 'o2',
  status: 'final',
  code: { coding: [{ system: 'http://loinc.org', code: '3151-8' }] },
  ...fields,
});

const contents = {
  RR: (value = 16) => ({ code: sct('86290005'), valueQuantity: quantity(value, '/min') }),
  SPO2: (value = 97) => ({ code: sct('103228002'), valueQuantity: quantity(value, '%') }),
  SBP: (value = 120) => ({
    code: sct('75367002'),
    component: [{ code: sct('271649006'), valueQuantity: quantity(value, 'mm[Hg]') }],
  }),
  HR: (value = 70) => ({ code: sct('364075005'), valueQuantity: quantity(value, '/min') }),
  ACVPU: (value = '248234008') => ({ code: sct('1104441000000107'), valueCodeableConcept: sct(value) }),
  TEMP: (value = 37) => ({ code: sct('276885007'), valueQuantity: quantity(value, 'Cel') }),
  PAIN: (value = 3) => ({
    code: sct('49121000146105'),
    valueCodeableConcept: {
      coding: [{ system: 'https://cambio.codes/nrs/cs/pain-numeric-rating-scale', code: String(value) }],
    },
  }),
  NEWS2: () => ({ code: sct('1104051000000101') }),
};

/** Builds the observations of one patient, by one nurse. */
export function chartOf(nurse, patient, time = minutesAgo(1)) {
  const sign = (type, value, fields) => ({
    resourceType: 'Observation',
    status: 'final',
    subject: ref(patient),
    effectiveDateTime: time,
    performer: [self(nurse)],
    ...contents[type](value),
    ...fields,
  });
  const six = (values = {}, fields = {}) =>
    ['RR', 'SPO2', 'SBP', 'HR', 'ACVPU', 'TEMP'].map((type) => sign(type, values[type], fields[type]));
  const news2 = (derivedFrom, fields) => sign('NEWS2', undefined, { derivedFrom, ...fields });
  const entries = (signs = six(), fields) => {
    const sources = signs.map((resource) => ({ fullUrl: `urn:uuid:${randomUUID()}`, resource }));
    return [
      {
        resource: news2(
          sources.map(({ fullUrl }) => ({ reference: fullUrl })),
          fields,
        ),
      },
      ...sources,
    ];
  };
  return { sign, six, news2, entries };
}

export const transaction = (entries, type = 'transaction') => ({
  resourceType: 'Bundle',
  type,
  entry: entries.map((entry) => ({
    ...entry,
    request: { method: 'POST', url: entry.resource?.resourceType, ...entry.request },
  })),
});

/** A JSON Patch, as an entry of a bundle holds it. */
export const binaryOf = (patch) => ({
  resourceType: 'Binary',
  contentType: 'application/json-patch+json',
  data: Buffer.from(JSON.stringify(patch)).toString('base64'),
});

export const collection = (entry, fields) => ({
  resourceType: 'Bundle',
  type: 'collection',
  entry,
  ...fields,
});

export const invalidation = (nurse, target, fields) => ({
  resourceType: 'Provenance',
  target: [ref(target)],
  recorded: minutesAgo(0),
  activity: { coding: [{ code: 'NULLIFY' }] },
  reason: [{ coding: [{ code: 'EIE' }], text: 'Wrong patient' }],
  agent: [{ who: self(nurse) }],
  ...fields,
});

export const physicalType = (code) => ({
  coding: [{ system: 'http://terminology.hl7.org/CodeSystem/location-physical-type', code }],
});
export const place = (location, status = 'active') => ({
  location: ref(location),
  status,
  physicalType: physicalType('bd'),
});

/** A ward of the nurse's care unit, with a room and a bed. */
export async function wardOf({ integration, nurse: ownNurse }, nurse = ownNurse, wardName = 'Avdelning 3') {
  await nurse.get('/fhir/Organization');
  const location = (name, code, fields) =>
    create(integration, { resourceType: 'Location', name, physicalType: physicalType(code), ...fields });
  const ward = await location(wardName, 'wa', {
    identifier: [hsa(`SE1-${randomUUID()}`)],
    managingOrganization: unitOf(nurse),
  });
  const room = await location('Sal 1', 'ro', { partOf: ref(ward) });
  return { ward, room, bed: await location('1:1', 'bd', { partOf: ref(room) }) };
}

const actCode = 'http://terminology.hl7.org/CodeSystem/v3-ActCode';

export const admission = (nurse, patient, location, fields) => ({
  resourceType: 'Encounter',
  status: 'in-progress',
  class: { system: actCode, version: '2018-08-12', code: 'IMP', display: 'inpatient encounter' },
  subject: ref(patient),
  period: { start: minutesAgo(3 * 24 * 60) },
  location: [place(location)],
  serviceProvider: unitOf(nurse),
  ...fields,
});

export const visit = (patient, fields) => ({
  resourceType: 'Encounter',
  status: 'planned',
  class: { system: actCode, code: 'AMB' },
  subject: ref(patient),
  ...fields,
});

export const wardList = (location, more = '') =>
  `/fhir/Encounter?location=${location}&status=in-progress,onleave&class=IMP&_profile=${SD}EncounterLite/v1|${more}`;
