// Admitting, moving and discharging, all over FHIR.
import type { Encounter, Location, Patient, Resource } from 'fhir/r4.js';
import { admissionOf, cambio, hasCode, presenceAt, referenceTo } from '#fhir-mapping';
import type { PhysicalType } from '#fhir-mapping';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { serverNow } from '../config.js';

const resourcesIn = <T extends Resource>({ entry = [] }: Schemas['FhirBundle']): T[] =>
  entry.map(({ resource }) => resource as Resource as T);
const searchLocations = async (query: { partof?: string[]; _profile?: string[] }): Promise<Location[]> =>
  resourcesIn(await dataOf(api.GET('/fhir/Location', { params: { query: { ...query, _count: ['500'] } } })));

export const allWards = async (): Promise<Location[]> =>
  (await searchLocations({ _profile: [cambio('LocationUnitSe/v1')] })).filter(
    (each) => each.managingOrganization && typeOf(each) === 'wa',
  );

/** The beds of a ward, and its rooms that have none listed. */
export async function placesIn(wardId: string): Promise<Location[]> {
  const parts = await searchLocations({ partof: [wardId] });
  const places = await Promise.all(
    parts.map(async (part) => {
      const inside = typeOf(part) === 'bd' ? [] : await placesIn(part.id ?? '');
      return inside.length > 0 ? inside : [part];
    }),
  );
  return places.flat();
}

export async function findPatient(identityNumber: string): Promise<Patient | undefined> {
  return resourcesIn<Patient>(
    await dataOf(api.GET('/fhir/Patient', { params: { query: { identifier: [identityNumber] } } })),
  )[0];
}

export async function register(patient: Patient): Promise<Patient> {
  const header = { 'If-None-Exist': `identifier=${patient.identifier?.[0]?.value ?? ''}` };
  return (await dataOf(
    api.POST('/fhir/Patient', {
      params: { header },
      body: patient as Schemas['FhirPatient'],
      signal: patience(),
    }),
  )) as Patient;
}

const typeOf = ({ physicalType }: Location): PhysicalType =>
  (['bd', 'ro'] as const).find((code) => hasCode(physicalType, code)) ?? 'wa';
const readLocation = async (id: string): Promise<Location> =>
  (await dataOf(api.GET('/fhir/Location/{id}', byId(id)))) as Location;

export async function admit(patientId: string, wardId: string, placeId: string): Promise<void> {
  const [ward, place] = await Promise.all([readLocation(wardId), readLocation(placeId)]);
  const [subject, location] = [
    referenceTo({ type: 'Patient', id: patientId }),
    referenceTo({ type: 'Location', id: placeId }),
  ];
  const encounter = admissionOf(
    subject,
    location,
    typeOf(place),
    ward.managingOrganization ?? {},
    new Date(serverNow()).toISOString(),
  );
  await dataOf(
    api.POST('/fhir/Encounter', { body: encounter as Schemas['FhirEncounter'], signal: patience() }),
  );
}

async function change(
  encounterId: string,
  changes: (current: Encounter) => Partial<Encounter>,
): Promise<void> {
  const current = (await dataOf(api.GET('/fhir/Encounter/{id}', byId(encounterId)))) as Encounter;
  // Someone else may have discharged the patient since the dialog was opened, and that must stand.
  if (current.status !== 'in-progress' && current.status !== 'onleave') return;
  const params = {
    path: { id: encounterId },
    header: { 'If-Match': `W/"${current.meta?.versionId ?? ''}"` },
  };
  await dataOf(
    api.PUT('/fhir/Encounter/{id}', {
      params,
      body: { ...current, ...changes(current) } as Schemas['FhirEncounter'],
      signal: patience(),
    }),
  );
}

export async function move(encounterId: string, wardId: string, placeId: string): Promise<void> {
  const [ward, place] = await Promise.all([readLocation(wardId), readLocation(placeId)]);
  await change(encounterId, ({ location = [] }) => ({
    serviceProvider: ward.managingOrganization,
    location: [
      ...location.map((earlier) => ({ ...earlier, status: 'completed' as const })),
      presenceAt(referenceTo({ type: 'Location', id: placeId }), typeOf(place)),
    ],
  }));
}

export const setLeave = (encounterId: string, isOnLeave: boolean): Promise<void> =>
  change(encounterId, () => ({ status: isOnLeave ? 'onleave' : 'in-progress' }));

export const discharge = (encounterId: string): Promise<void> =>
  change(encounterId, ({ period }) => ({
    status: 'finished',
    period: { ...period, end: new Date(serverNow()).toISOString() },
  }));
