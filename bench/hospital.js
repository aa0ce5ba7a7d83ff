// Made-up wards and the requests that their staff send. Everything is stored through the API.
import { randomUUID } from 'node:crypto';
import { trialCareUnit, trialNurse } from '#api/auth/local-issuer.js';
import {
  admissionOf,
  cambio,
  hsaIdentifier,
  observationKinds,
  observationOf,
  observationsOf,
  physicalType,
} from '#fhir-mapping';

const careUnit = { type: 'Organization', identifier: hsaIdentifier(trialCareUnit) };
const nurse = { type: 'Practitioner', identifier: hsaIdentifier(trialNurse) };
const values = { RR: 16, SPO2: 97, OXYGEN: false, SBP: 128, HR: 96, ACVPU: 'A', TEMP: 37.2 };
const measurements = Object.entries(values).map(([type, value]) => ({ type, value }));

export const hoursAgo = (hours) => new Date(Date.now() - hours * 3_600_000).toISOString();
const post = (path, body) => ({ method: 'POST', path, body: JSON.stringify(body) });
export const get = (path) => ({ method: 'GET', path });

export const transaction = (entries) =>
  post('/fhir', {
    resourceType: 'Bundle',
    type: 'transaction',
    entry: entries.map((entry) => ({
      ...entry,
      request: { method: 'POST', url: entry.resource.resourceType },
    })),
  });

export async function send(server, headers, { method, path, body }) {
  const response = await fetch(server.url + path, { method, headers, body });
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
  return response.text();
}

const stayOf = ({ id, bed }, start) =>
  admissionOf({ reference: `Patient/${id}` }, { reference: `Location/${bed}` }, 'bd', careUnit, start);

/** A ward with a patient in each bed, admitted two years ago. */
export async function openWard(server, staff, size) {
  await send(server, staff.clinician, get('/api/v1/wards'));
  const create = async (resources) => {
    const reply = await send(
      server,
      staff.integration,
      transaction(resources.map((resource) => ({ resource }))),
    );
    return JSON.parse(reply).entry.map(({ resource }) => resource.id);
  };
  const each = (make) => Array.from({ length: size }, (_, index) => make(index));
  const location = (name, type, fields) => ({
    resourceType: 'Location',
    name,
    physicalType: physicalType(type),
    ...fields,
  });

  const [id] = await create([location('Avdelning 3', 'wa', { managingOrganization: careUnit })]);
  const beds = await create(
    each((n) => location(`Plats ${n + 1}`, 'bd', { partOf: { reference: `Location/${id}` } })),
  );
  const ids = await create(
    each((n) => ({
      resourceType: 'Patient',
      identifier: [{ system: 'urn:example:mrn', value: randomUUID() }],
      name: [{ family: 'Testsson', given: [`Test ${n + 1}`] }],
      gender: 'unknown',
    })),
  );
  const patients = each((n) => ({ id: ids[n], bed: beds[n] }));
  await create(patients.map((patient) => stayOf(patient, hoursAgo(2 * 365 * 24))));
  return { id, patients };
}

export const endedStay = (patient, daysAgo) => ({
  ...stayOf(patient),
  status: 'finished',
  period: { start: hoursAgo(daysAgo * 24 + 12), end: hoursAgo(daysAgo * 24) },
});

const occasionOf = ({ id }, time) => ({
  subject: { reference: `Patient/${id}` },
  effectiveDateTime: time,
  performer: [nurse],
});

export const calculation = post('/api/v1/news/calculate', {
  measurements: measurements.filter(({ type }) => ['TEMP', 'HR', 'RR'].includes(type)),
});

export const observation = (patient) =>
  post('/fhir/Observation', observationsOf(measurements, occasionOf(patient, hoursAgo(1))).get('HR'));

export function news2Bundle(patient, time) {
  const occasion = occasionOf(patient, time);
  const signs = [...observationsOf(measurements, occasion).values()].map((resource) => ({
    fullUrl: `urn:uuid:${randomUUID()}`,
    resource,
  }));
  const derivedFrom = signs.map(({ fullUrl }) => ({ reference: fullUrl }));
  return transaction([
    ...signs,
    { resource: observationOf(observationKinds.NEWS2, occasion, { derivedFrom }) },
  ]);
}

export const assessment = ({ id }, measuredAt, fields) =>
  post(`/api/v1/patients/${id}/assessments`, { measurements, measuredAt, ...fields });
export const search = ({ id }) => get(`/fhir/Observation?patient=${id}&date=ge2000-01-01&date=le2100-01-01`);
export const board = ({ id }) => get(`/api/v1/wards/${id}/board`);

export const wardList = ({ id }) =>
  get(
    `/fhir/Encounter?location=${id}&status=in-progress,onleave&class=IMP&_profile=${cambio('EncounterLite/v1')}` +
      '&_include=subject&_include=location&_include=serviceProvider&_count=50',
  );
