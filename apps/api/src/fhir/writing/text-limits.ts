// Boards, alerts and events show the names of people and places, so those have a limit.
import type { DomainResource, HumanName, Location, Organization, Patient, Practitioner } from 'fhir/r4.js';
import { issue, joinedName, longestShownText } from '#fhir-mapping';
import type { Issue } from '#fhir-mapping';

type Text = [path: string, text: string | undefined];

/** A text that the version before has too is let through, so that it stops no update, such as one that reports a death. */
export function textLimitIssues(resource: DomainResource, at: string, previous?: DomainResource): Issue[] {
  const stored = new Set(previous ? tooLongIn(previous).map(([, text]) => text) : []);
  return tooLongIn(resource)
    .filter(([, text]) => !stored.has(text))
    .map(([path]) => issue(`${at}.${path}`, `may have ${longestShownText} characters`));
}

const tooLongIn = (resource: DomainResource): Text[] =>
  shownTextsOf(resource).filter(([, text = '']) => text.length > longestShownText);

function shownTextsOf(resource: DomainResource): Text[] {
  switch (resource.resourceType) {
    case 'Patient': {
      const { name, identifier = [] } = resource as Patient;
      return [
        ...namesIn(name),
        ...identifier.map(({ value }, index): Text => [`identifier[${index}].value`, value]),
      ];
    }
    case 'Practitioner':
      return namesIn((resource as Practitioner).name);
    case 'Location':
    case 'Organization':
      return [['name', (resource as Location | Organization).name]];
    default:
      return [];
  }
}

const namesIn = (names: HumanName[] = []): Text[] =>
  names.flatMap((name, index): Text[] => [
    [`name[${index}]`, joinedName(name)],
    [`name[${index}].text`, name.text],
  ]);
