// Whether a Patient's numbers and dates can be those of one real person.
import type { Identifier, Patient } from 'fhir/r4.js';
import { issue, quoted } from '../base/issue.js';
import type { Issue } from '../base/issue.js';
import { isLater } from '../calendar.js';
import { birthDateIn, kindOf, lacksCentury, normalized, personalIdentifiersFor } from '../identifiers.js';
import { select } from '../paths.js';
import { normalizedFor } from '../person.js';

/** The register began in 1947, and holds nobody who was born this early. */
const earliestBirth = '1860';

/**
 * `now` is a FHIR time with the site's offset, so that it starts with the site's date.
 * `yearRegistered` is the year that the Patient was first stored, which gives its ten-digit numbers their century.
 */
export function lifetimeIssues(patient: Patient, at: string, now: string, yearRegistered: number): Issue[] {
  const { birthDate, deceasedDateTime: death, identifier: all = [] } = patient;
  const birth =
    birthDate ??
    all.map((each) => birthDateIn(normalized(each, yearRegistered))).find((date) => date !== undefined);
  const problems: [expression: string, problem: string | false | undefined][] = [
    ...select<Identifier>(patient, 'identifier', at).map(
      ({ value, expression }): [string, string | undefined] => [
        `${expression}.value`,
        numberProblem(patient, value, now, yearRegistered),
      ],
    ),
    [`${at}.birthDate`, isLater(birthDate, now) && `${quoted(birthDate)} is in the future`],
    [`${at}.deceasedDateTime`, isLater(death, now) && `${quoted(death)} is in the future`],
    [
      `${at}.deceasedDateTime`,
      isLater(birth, death) && `${quoted(death)} is before the birth on ${quoted(birth)}`,
    ],
  ];
  return problems.flatMap(([expression, problem]) => (problem ? [issue(expression, problem)] : []));
}

function numberProblem(
  patient: Patient,
  identifier: Identifier,
  now: string,
  yearRegistered: number,
): string | undefined {
  const { value: text = '' } = identifier;
  const thisYear = Number(now.slice(0, 4));
  if (kindOf(identifier) === 'reservnummer') {
    const kind = kindOf(personalIdentifiersFor(text, thisYear)[0]);
    return kind && kind !== 'reservnummer'
      ? `${quoted(text)} is a ${kind}, and belongs under that system`
      : undefined;
  }

  const read = normalized(identifier, thisYear);
  const birth = birthDateIn(read);
  if (!birth) return undefined;
  const stated = `${quoted(text)} gives a birth on ${birth}`;
  const advice = lacksCentury(text) ? ': write the number with twelve digits' : '';
  if (isLater(birth, now)) return `${stated}, which is in the future${advice}`;
  if (birth < earliestBirth) return `${stated}, which is too long ago${advice}`;
  if (normalizedFor(patient, identifier, yearRegistered).value === read.value) return undefined;
  return patient.birthDate
    ? `${stated}, but birthDate is ${patient.birthDate}${advice}`
    : `${stated}, but meant another century when this Patient was registered${advice}`;
}
