// Finding, merging and parting Patients, over FHIR.
import type { Parameters, Patient } from 'fhir/r4.js';
import { personalIdentifiersFor } from '#fhir-mapping';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import type { Text } from '../text/language.js';
import { Notice } from '../ui/problem.js';

export type PatientRecord = Patient & { id: string };

/** Something that was recorded while two records were merged. */
export interface LaterWrite {
  type: string;
  reference: string;
  time: string;
}

export const mostFound = 20;

/** A wrong digit would find nothing, and that would be taken for an answer. */
export function refuseMistypedNumber(typed: string, field: string, text: Text): void {
  const isNumber = /^\d{6,8}[-+]?\d{4}$/.test(typed);
  if (isNumber && personalIdentifiersFor(typed, new Date().getFullYear()).length === 0)
    throw new Notice(text.badNumber, field);
}

/** By a number if what was typed has a digit, and else by name. */
export async function findRecords(typed: string): Promise<PatientRecord[]> {
  const value = [typed.replace(/[\\,|$]/g, '\\$&')];
  const query = {
    ...(/\d/.test(typed) ? { identifier: value } : { name: value }),
    _count: [String(mostFound)],
  };
  const { entry = [] } = await dataOf(api.GET('/fhir/Patient', { params: { query }, signal: patience() }));
  return entry.flatMap(({ resource }) =>
    resource?.resourceType === 'Patient' ? [resource as Patient as PatientRecord] : [],
  );
}

export const readRecord = async (id: string): Promise<PatientRecord> =>
  (await dataOf(api.GET('/fhir/Patient/{id}', byId(id)))) as PatientRecord;

export interface Pair {
  source: PatientRecord;
  target: PatientRecord;
}

/** A preview changes nothing, and is refused as the real thing would be. */
export async function changeLink(
  operation: 'merge' | 'unmerge',
  { source, target }: Pair,
  isPreview: boolean,
): Promise<LaterWrite[]> {
  const body: Parameters = {
    resourceType: 'Parameters',
    parameter: [
      { name: 'source-patient', valueReference: { reference: `Patient/${source.id}` } },
      { name: 'target-patient', valueReference: { reference: `Patient/${target.id}` } },
      { name: 'preview', valueBoolean: isPreview },
    ],
  };
  const { parameter = [] } = (await dataOf(
    api.POST(`/fhir/Patient/$${operation}`, { body: body as Schemas['FhirParameters'], signal: patience() }),
  )) as Parameters;
  return parameter
    .filter(({ name }) => name === 'later-write')
    .map(({ part = [] }) => {
      const named = (wanted: string): (typeof part)[number] | undefined =>
        part.find(({ name }) => name === wanted);
      return {
        type: named('type')?.valueCode ?? '',
        reference: named('reference')?.valueUri ?? '',
        time: named('time')?.valueInstant ?? '',
      };
    });
}
