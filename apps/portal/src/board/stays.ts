// Admitting, moving and discharging, all over FHIR.
import type { Encounter, Location, Patient, Resource } from 'fhir/r4.js';
import { admissionOf, cambio, hasCode, presenceAt, referenceTo } from '#fhir-mapping';
import type { PhysicalType } from '#fhir-mapping';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { serverNow } from '../config.js';
import { byBed } from './bed-order.js';

const resourcesIn = <T extends Resource>({ entry = [] }: Schemas['FhirBundle']): T[] =>
  entry.map(({ resource }) => resource as Resource as T);

const etagOf = ({ meta }: Resource): string => `W/"${meta?.versionId ?? ''}"`;

export async function allWards(): Promise<Location[]> {
  const query = { _profile: [cambio('LocationUnitSe/v1')], _count: ['500'] };
  const units = resourcesIn<Location>(await dataOf(api.GET('/fhir/Location', { params: { query } })));
  return units.filter((each) => each.managingOrganization && typeOf(each) === 'wa');
}

export const bedsOf = async (wardId: string): Promise<Schemas['Bed'][]> =>
  (await dataOf(api.GET('/api/v1/wards/{id}/beds', { ...byId(wardId), signal: patience() }))).toSorted(
    (a, b) => byBed({ ...a, bed: a.name }, { ...b, bed: b.name }),
  );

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

export const readPatient = async (id: string): Promise<Patient> =>
  (await dataOf(api.GET('/fhir/Patient/{id}', { ...byId(id), signal: patience() }))) as Patient;

export async function setBirthDate(patient: Patient, birthDate: string): Promise<void> {
  const params = { path: { id: patient.id ?? '' }, header: { 'If-Match': etagOf(patient) } };
  const body = { ...patient, birthDate } as Schemas['FhirPatient'];
  await dataOf(api.PUT('/fhir/Patient/{id}', { params, body, signal: patience() }));
}

const typeOf = ({ physicalType }: Location): PhysicalType =>
  (['bd', 'ro'] as const).find((code) => hasCode(physicalType, code)) ?? 'wa';
const readLocation = async (id: string): Promise<Location> =>
  (await dataOf(api.GET('/fhir/Location/{id}', { ...byId(id), signal: patience() }))) as Location;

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

export const readEncounter = async (id: string): Promise<Encounter> =>
  (await dataOf(api.GET('/fhir/Encounter/{id}', { ...byId(id), signal: patience() }))) as Encounter;
export const isOngoing = ({ status }: Encounter): boolean => status === 'in-progress' || status === 'onleave';

/** The encounter's locations once the patient has gone to `place`. */
const goingTo = (place: Location, { location = [] }: Encounter): Encounter['location'] => [
  ...location.map((earlier) => ({ ...earlier, status: 'completed' as const })),
  presenceAt(referenceTo({ type: 'Location', id: place.id ?? '' }), typeOf(place)),
];

/** The server refuses it if the stay has changed since it was read. */
async function change(stay: Encounter, changes: Partial<Encounter>): Promise<void> {
  const params = { path: { id: stay.id ?? '' }, header: { 'If-Match': etagOf(stay) } };
  const body = { ...stay, ...changes } as Schemas['FhirEncounter'];
  await dataOf(api.PUT('/fhir/Encounter/{id}', { params, body, signal: patience() }));
}

export async function move(stay: Encounter, wardId: string, placeId: string): Promise<void> {
  const [ward, place] = await Promise.all([readLocation(wardId), readLocation(placeId)]);
  await change(stay, { serviceProvider: ward.managingOrganization, location: goingTo(place, stay) });
}

/** Two patients go to their new beds in one transaction, so that neither bed is ever shared. */
export async function swap(
  first: Encounter,
  firstTo: string,
  other: Encounter,
  otherTo: string,
): Promise<void> {
  const moved = async (encounter: Encounter, placeId: string): Promise<object> => ({
    resource: { ...encounter, location: goingTo(await readLocation(placeId), encounter) },
    request: { method: 'PUT', url: `Encounter/${encounter.id ?? ''}`, ifMatch: etagOf(encounter) },
  });
  const entry = await Promise.all([moved(first, firstTo), moved(other, otherTo)]);
  const body = { resourceType: 'Bundle', type: 'transaction', entry } as Schemas['FhirBundle'];
  await dataOf(api.POST('/fhir', { body, signal: patience() }));
}

export const setLeave = (stay: Encounter, isOnLeave: boolean): Promise<void> =>
  change(stay, { status: isOnLeave ? 'onleave' : 'in-progress' });

export const discharge = (stay: Encounter): Promise<void> =>
  change(stay, { status: 'finished', period: { ...stay.period, end: new Date(serverNow()).toISOString() } });
