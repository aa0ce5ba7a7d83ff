// What an identity number in a query stands for, where a raw + cannot be told from a space.
import type { Identifier } from 'fhir/r4.js';
import {
  hasNumberForm,
  isNumberKind,
  kindOf,
  personalIdentifiersFor,
  quoted,
  readIdentifier,
  withPlusRestored,
} from '#fhir-mapping';
import { badRequest } from '../../platform/failure.js';
import { yearOf } from '../../platform/time.js';
import type { ResourceReader } from '../../record/store/resource-reader.js';
import { keyOf } from '../../record/store/terms.js';
import { identifierTerms, splitToken } from './parameters.js';

/** Why an identifier under a Swedish system can be nobody's. It continues a sentence that starts with its value. */
export function problemWithNumber(identifier: Identifier): string | undefined {
  const kind = kindOf(identifier);
  const problem = kind && readIdentifier(kind, identifier.value ?? '', yearOf()).problem;
  return problem && `is not a valid ${kind}: it ${problem}`;
}

/**
 * The token with a number that can be read in one way only.
 * `own` are the identifiers of the resource whose condition this is. They tell which century the sender means.
 */
export async function unambiguous(
  token: string,
  types: string[],
  store: ResourceReader,
  own: Identifier[],
): Promise<string> {
  const { system, value } = splitToken(token);
  const isNumber = isNumberKind(kindOf({ system }));
  // An empty result would pass for a patient who is not registered.
  if (isNumber && !hasNumberForm(value))
    throw badRequest(`${quoted(value)} ${problemWithNumber({ system, value }) ?? ''}.`);
  if (!/^\d{6} \d{4}$/.test(value) || (system !== undefined && !isNumber)) return token;

  const thisYear = yearOf();
  const read = (text = ''): Identifier | undefined => personalIdentifiersFor(text, thisYear)[0];
  const [younger, older] = [read(value), read(value.replace(' ', '+'))];
  if (!younger || !older) return token;
  const spelled = (number: Identifier): string => `${number.system ?? ''}|${number.value ?? ''}`;
  const sent = [younger, older].find((number) =>
    own.some((each) => read(each.value)?.value === number.value),
  );
  if (sent) return spelled(sent);

  const keysOf = (number: Identifier): string[] =>
    types.flatMap((type) => identifierTerms([number], thisYear).map((term) => keyOf(type, term)));
  const holders = await store.byKeys([younger, older].flatMap(keysOf));
  const isHeld = (number: Identifier): boolean => keysOf(number).some((key) => holders.has(key));
  const mayBeAlive = withPlusRestored(value, thisYear) !== value;
  if (!mayBeAlive) return isHeld(older) && !isHeld(younger) ? spelled(older) : token;
  if (isHeld(younger) && !isHeld(older))
    throw badRequest(
      `${value} may be ${older.value ?? ''} or ${younger.value ?? ''}, since a + in a query arrives as a space. Write the number with twelve digits.`,
    );
  return spelled(older);
}
