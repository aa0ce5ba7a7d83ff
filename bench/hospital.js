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
export const post = (path, body) => ({ method: 'POST', path, body: JSON.stringify(body) });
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

async function create(server, { integration }, resources) {
  const reply = await send(server, integration, transaction(resources.map((resource) => ({ resource }))));
  return JSON.parse(reply).entry.map(({ resource }) => resource);
}

/** Puts a new patient in each of the beds. */
async function admit(server, staff, beds, since) {
  const people = await create(
    server,
    staff,
    beds.map((_, n) => ({
      resourceType: 'Patient',
      identifier: [{ system: 'urn:example:mrn', value: randomUUID() }],
      name: [{ family: 'Testsson', given: [`Test ${n + 1}`] }],
      gender: 'unknown',
      birthDate: '1940-04-27',
    })),
  );
  const patients = beds.map((bed, n) => ({ id: people[n].id, bed }));
  const stays = await create(
    server,
    staff,
    patients.map((patient) => stayOf(patient, since)),
  );
  return patients.map((patient, n) => ({ ...patient, stay: stays[n] }));
}

let wardCount = 0;

/** A ward with a patient in each bed, admitted two years ago. */
export async function openWard(server, staff, size) {
  await send(server, staff.clinician, get('/api/v1/wards'));
  const location = (name, type, fields) => ({
    resourceType: 'Location',
    name,
    physicalType: physicalType(type),
    ...fields,
  });
  const [{ id }] = await create(server, staff, [
    location(`Avdelning ${++wardCount}`, 'wa', { managingOrganization: careUnit }),
  ]);
  const beds = await create(
    server,
    staff,
    Array.from({ length: size }, (_, n) =>
      location(`Plats ${n + 1}`, 'bd', { partOf: { reference: `Location/${id}` } }),
    ),
  );
  return {
    id,
    patients: await admit(
      server,
      staff,
      beds.map((bed) => bed.id),
      hoursAgo(2 * 365 * 24),
    ),
  };
}

/** Each is a person of their own, who is in the staff directory. Gives their headers. */
export async function enterClinicians(server, stage, count) {
  const ids = Array.from({ length: count }, (_, index) => `SE0000000000-U${index}`);
  for (let from = 0; from < count; from += 500) {
    const people = ids.slice(from, from + 500).map((id) => ({
      resourceType: 'Practitioner',
      identifier: [hsaIdentifier(id)],
      name: [{ text: 'Test' }],
    }));
    await create(server, stage.staff, people);
  }
  return Promise.all(ids.map((id) => stage.headersOf('clinician', { employeeHsaId: id })));
}

/** Discharges the patient who has been longest on the ward, and gives the bed to a new one. */
export async function replacePatient(server, staff, { patients }) {
  const { stay, bed } = patients.shift();
  const ended = { ...stay, status: 'finished', period: { ...stay.period, end: hoursAgo(0) } };
  await send(server, staff.integration, { ...post(`/fhir/Encounter/${stay.id}`, ended), method: 'PUT' });
  patients.push(...(await admit(server, staff, [bed], hoursAgo(0))));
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

export const observation = (patient, time) =>
  post('/fhir/Observation', observationsOf(measurements, occasionOf(patient, time)).get('HR'));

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
