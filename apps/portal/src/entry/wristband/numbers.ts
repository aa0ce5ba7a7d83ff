// Whose a wristband's number is.
import type { Patient } from 'fhir/r4.js';
import { personalIdentifiersFor, replacedBy } from '#fhir-mapping';
import { api, byId, dataOf, Refusal } from '../../api/client.js';
import type { Row } from '../../board/live-board.js';

/** A nurse who waits longer may save the set before she is warned. */
const longestLookUpMs = 3000;

const identityNumberIn = (code: string): string | undefined =>
  personalIdentifiersFor(code.replaceAll(' ', ''), new Date().getFullYear())[0]?.value;

export const isIdentityNumber = (code: string): boolean => identityNumberIn(code) !== undefined;

/** A record number that is no Swedish identity number is compared as it is written. */
function isNumberOf(code: string, identityNumber: string | null): boolean {
  const bare = (text: string): string => text.replace(/[\s-]/g, '').toUpperCase();
  return !!identityNumber && bare(identityNumberIn(code) ?? code) === bare(identityNumber);
}

export interface Wearer {
  patientId?: string;
  /** Nobody on the board has the number, and the server could not be asked whether somebody once had. */
  isUnchecked?: boolean;
}

/**
 * The board knows one number for each patient, and answers without a network. The server also knows a patient's other
 * numbers, and those of the records that were merged into hers.
 */
export async function wearerOf(
  code: string,
  known: Pick<Row, 'patientId' | 'identityNumber'>[],
): Promise<Wearer> {
  const row = known.find(({ identityNumber }) => isNumberOf(code, identityNumber));
  if (row) return { patientId: row.patientId };
  try {
    return { patientId: await survivorWith(identityNumberIn(code) ?? code) };
  } catch (error) {
    // The server refuses to search for what cannot be anybody's number.
    return { isUnchecked: !(error instanceof Refusal && error.status === 400) };
  }
}

async function survivorWith(number: string): Promise<string | undefined> {
  const signal = AbortSignal.timeout(longestLookUpMs);
  const query = { identifier: [number.replace(/[\\,|$]/g, '\\$&')] };
  const { entry = [] } = await dataOf(api.GET('/fhir/Patient', { params: { query }, signal }));
  const survivors = new Set<string | undefined>();
  for (const { resource } of entry) {
    if (resource?.resourceType !== 'Patient') continue;
    let patient = resource as Patient;
    for (let next = replacedBy(patient); next; next = replacedBy(patient))
      patient = (await dataOf(api.GET('/fhir/Patient/{id}', { ...byId(next), signal }))) as Patient;
    survivors.add(patient.id);
  }
  // Two regions may have given out the same reserve number, which then identifies nobody.
  return survivors.size === 1 ? [...survivors][0] : undefined;
}
