import type { CarePlan, CodeableConcept, QuestionnaireResponse } from 'fhir/r4.js';
import { issue } from '../base/issue.js';
import { select } from '../paths.js';
import { cambio, hasCode } from '../systems.js';
import type { Profile } from './profile.js';

const categories = ['SIP', 'SPLPTLRV', 'SPU', 'VP', 'RP', 'GP', 'SVP'];

export const coordinatedCarePlan: Profile<CarePlan> = {
  // Cambio's spelling.
  url: cambio('CareplanCordinatedCareSe'),
  required: ['subject.identifier.value'],
  forbidden: [
    'identifier',
    'instantiatesCanonical',
    'instantiatesUri',
    'basedOn',
    'replaces',
    'partOf',
    'encounter',
    'period',
    'author',
    'careTeam',
    'addresses',
    'activity.detail.instantiatesCanonical',
    'activity.detail.instantiatesUri',
    'activity.detail.reasonCode',
    'activity.detail.reasonReference',
    'activity.detail.statusReason',
    'activity.detail.doNotPerform',
    'activity.detail.scheduled[x]',
    'activity.detail.location',
    'activity.detail.performer',
    'activity.detail.product[x]',
    'activity.detail.dailyAmount',
    'activity.detail.quantity',
  ],
  allowed: { intent: ['plan'], 'subject.type': ['Patient'], 'activity.detail.kind': ['Task'] },
  targets: {
    subject: ['Patient'],
    contributor: ['PractitionerRole'],
    supportingInfo: ['QuestionnaireResponse'],
  },
  rules: [
    (plan, at) =>
      select<CodeableConcept>(plan, 'category', at).flatMap(({ value, expression }) =>
        hasCode(value, ...categories)
          ? []
          : [issue(expression, `must have one of the codes ${categories.join(', ')}`, 'code-invalid')],
      ),
  ],
};

export const careNote: Profile<QuestionnaireResponse> = {
  url: cambio('QuestionnaireResponseSe/v1'),
  required: ['subject'],
  targets: { subject: ['Patient'] },
};
