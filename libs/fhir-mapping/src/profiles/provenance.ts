import type { CodeableConcept, Provenance } from 'fhir/r4.js';
import { issue } from '../base/issue.js';
import { cambio, hasCode } from '../systems.js';
import type { Profile } from './profile.js';

export const nullify: CodeableConcept = {
  coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-DataOperation', code: 'NULLIFY' }],
};

export const enteredInError = (text: string): CodeableConcept => ({
  coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-ActReason', code: 'EIE' }],
  text,
});

export function reasonOf({ reason }: Provenance): string | undefined {
  return reason?.find((each) => hasCode(each, 'EIE'))?.text;
}

export const provenanceStatusSe: Profile<Provenance> = {
  url: cambio('ProvenanceStatusSe/v1'),
  most: { target: 100 },
  targets: { target: ['Observation'], 'agent.who': ['Practitioner', 'PractitionerRole', 'Organization'] },
  rules: [
    ({ activity }, at) =>
      hasCode(activity, 'NULLIFY') ? [] : [issue(`${at}.activity`, 'must have the code NULLIFY', 'required')],
    (provenance, at) =>
      reasonOf(provenance)
        ? []
        : [issue(`${at}.reason`, 'must have the code EIE and a text that says why', 'required')],
  ],
};
