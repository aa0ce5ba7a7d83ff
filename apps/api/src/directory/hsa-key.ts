import { hsaIdentifier, normalized } from '#fhir-mapping';
import { keyOf, tokenValue } from '../record/store/terms.js';

/** The key that the directory's entry with this HSA-id is found by. */
export function hsaKeyOf(type: string, hsaId: string): string {
  // Only an identity number needs to know the year.
  const { system, value = '' } = normalized(hsaIdentifier(hsaId), 0);
  return keyOf(type, `identifier=${tokenValue(value, system)}`);
}
