import type { Observation } from 'fhir/r4.js';
import {
  completeCodes,
  effectiveElementOf,
  effectiveOf,
  hasCoding,
  isConcentration,
  isSiteKind,
  issue,
  kindOfObservation,
  kindsByCode,
  measuredAtOf,
  news2VitalSigns,
  observationKinds,
  observationNeeds,
  observationProfiles,
  unreadComponentsOf,
  vitalSignsCategory,
} from '#fhir-mapping';
import type { Issue, ObservationKind } from '#fhir-mapping';
import type { RuleSet } from '#scoring';
import type { Clinician } from '../../../auth/actor.js';
import type { StaffDirectory } from '../../../directory/staff-directory.js';
import { currentTime } from '../../../platform/clock.js';
import type { ResourceDeclaration } from '../../declaration.js';
import { exampleToken } from '../../examples.js';
import { code, concept, identifier, reference } from '../../search/parameters.js';
import type { SearchRequest } from '../../search/search-request.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { tokenValue } from '../../../record/store/terms.js';
import type { Draft } from '../../writing/draft.js';
import { badRequest } from '../../../platform/failure.js';
import { timeOfId } from '../../../platform/ids.js';
import { limits } from '../../../platform/limits.js';
import { observationExamples } from './examples.js';
import type { IncomingSets } from './incoming-sets.js';
import { oxygenOf } from './oxygen.js';
import { checkPerformers, permitKind, permitPerformers } from './performers.js';
import { isMeasured, screen, suitsCambio } from './screening.js';
import { refuseWithheldSources } from './withheld-sources.js';
import { unpackVitalSigns } from './unpacking.js';

const { NEWS2, TEMP } = observationKinds;
const temperatureTerms = TEMP.codings.map(({ system, code = '' }) => ({
  term: `code=${tokenValue(code, system)}`,
}));

export const observation = (
  sets: IncomingSets,
  staff: StaffDirectory,
  ruleSets: RuleSet[],
): ResourceDeclaration<Observation> => ({
  type: 'Observation',
  belongsToPatient: true,
  access: {
    read: ['clinician', 'integration', 'patient'],
    search: ['clinician', 'integration', 'patient'],
    create: ['clinician', 'patient'],
  },
  examples: observationExamples,

  profiles: observationProfiles,
  defaultProfile(resource) {
    const kind = kindOfObservation(resource);
    const hasOwnCode = kind && (isSiteKind(kind) || kindsByCode(resource).length > 0);
    return hasOwnCode && suitsCambio(resource)
      ? observationProfiles.find(({ url }) => url === kind.url)
      : undefined;
  },
  needs: (resource, at) => observationNeeds(resource, at, ruleSets),
  unpack: unpackVitalSigns,
  screen,
  issues,
  issuesWithoutReferences: (resource, at) =>
    kindOfObservation(resource) === NEWS2 && resource.derivedFrom?.length !== news2VitalSigns.length
      ? [issue(`${at}.derivedFrom`, 'must hold the six vital signs')]
      : [],
  permit(resource, actor) {
    const kind = kindOfObservation(resource);
    permitKind(kind, actor);
    if (kind) permitPerformers(resource.performer ?? [], actor);
  },
  async lock({ patientId }, work) {
    if (patientId) await work.lockPatient(patientId);
  },
  async check(draft, work) {
    const { resource, profiles } = draft;
    const kind = kindOfObservation(resource);
    refuseWithheldSources(draft);
    if (kind) await checkPerformers(draft, work, staff);
    await oxygenOf(draft, work, draft.at);
    if (kind && profiles.length > 0) completeCodes(resource, kind);
    warnOfUnscored(draft, kind);
  },
  // A set is scored against the stay and the patient that the same bundle may bring.
  stage: 1,
  async beforeSave(drafts, work) {
    const temperatures = drafts.filter(
      ({ resource }) => kindOfObservation(resource) === TEMP && isMeasured(resource),
    );
    // The search for other temperatures shares a round trip with the first read that the sets need.
    await Promise.all([
      ...temperatures.map((draft) => warnIfFrequent(draft, work)),
      // A patient's own report is no set: nobody qualified has seen it.
      work.actor.role === 'clinician'
        ? sets.record(drafts, work as UnitOfWork<Clinician>)
        : sets.noteReports(drafts, work),
    ]);
  },

  parameters: {
    status: code('status'),
    // A plain vital sign reads back as it was sent, and is still found by the codes that Vaka adds to others.
    code: concept((resource) => {
      // So that `$lastn` can tell apart the codes that are only a text.
      if (!resource.code.coding?.some((each) => each.code))
        return [{ coding: [{ system: 'urn:vaka:text', code: resource.code.text?.slice(0, 200) }] }];
      // A concentration is of the same kind as a flow, and must not be found as one.
      if (isConcentration(resource)) return [resource.code];
      const { codings = [], otherCodings = [] } = kindOfObservation(resource) ?? {};
      const implied = codings.filter((coding) => !hasCoding(resource.code, coding));
      return [resource.code, { coding: [...implied, ...otherCodings] }];
    }),
    category: concept((resource) => {
      const { category = [] } = resource;
      if (category.some((each) => hasCoding(each, vitalSignsCategory))) return category;
      const kind = kindOfObservation(resource);
      return kind && kind !== NEWS2 ? [...category, { coding: [vitalSignsCategory] }] : category;
    }),
    identifier: identifier(),
    'derived-from': reference('derivedFrom', 'Observation'),
    'has-member': reference('hasMember', 'Observation'),
  },
  date: {
    names: ['date'],
    // A search needs a date, so one that states none stands under the time when it was issued or stored.
    of: (resource) => effectiveOf(resource) ?? resource.issued ?? timeOfId(resource.id ?? '').toISOString(),
    isInstant: true,
  },
  includes: {
    performer: { path: 'performer' },
    'performer.organization': {
      path: 'performer',
      via: 'organization',
      only: ['Organization', 'PractitionerRole'],
    },
    'performer.practitioner': {
      path: 'performer',
      via: 'practitioner',
      only: ['Practitioner', 'PractitionerRole'],
    },
    'derived-from': { path: 'derivedFrom' },
    subject: { path: 'subject' },
  },
  searchExample: { patient: exampleToken, date: 'ge2026-10-01&le2026-10-31' },
  vetSearch,
});

function issues(resource: Observation, at: string, isPlain: boolean): Issue[] {
  if (!kindOfObservation(resource)) {
    const problem =
      'must be the SNOMED CT or LOINC code of a vital sign, pain NRS or NEWS2, or the code of a site’s own measurement';
    return isPlain ? [] : [issue(`${at}.code`, problem, 'code-invalid')];
  }
  return measuredAtOf(resource) > currentTime() + limits.clockSkewMs
    ? [issue(`${at}.${effectiveElementOf(resource)}`, 'is more than five minutes ahead')]
    : [];
}

function warnOfUnscored({ resource, warnings }: Draft<Observation>, kind: ObservationKind | undefined): void {
  if (!kind && !resource.hasMember)
    warnings.push('Vaka scores nothing with this code. The Observation is only stored.');
  if (resource.component && unreadComponentsOf(resource, kind).length > 0)
    warnings.push(
      'A component is a vital sign, and is scored only if it is sent as an Observation of its own.',
    );
  if (kind && (resource.status === 'amended' || resource.status === 'corrected'))
    warnings.push('This replaces no earlier value. Strike that one out with a Provenance.');
}

async function warnIfFrequent(draft: Draft<Observation>, { store }: UnitOfWork): Promise<void> {
  const { resource, patientId, warnings } = draft;
  const time = measuredAtOf(resource);
  const quarter = 15 * 60_000;
  const isBeside = draft
    .siblings()
    .some(
      (other) =>
        kindOfObservation(other.resource) === TEMP && Math.abs(measuredAtOf(other.resource) - time) < quarter,
    );
  const { found } = await store.page(
    {
      type: 'Observation',
      patients: patientId ? [patientId] : [],
      terms: [temperatureTerms, [{ term: 'status=final' }]],
      dates: [[{ prefix: 'eq', start: time - quarter + 1, end: time + quarter }]],
      isInstant: true,
      sort: '-date',
    },
    1,
  );
  if (isBeside || found.length > 0)
    warnings.push('Another temperature of this patient is within 15 minutes of this one. Both are stored.');
}

function vetSearch(search: SearchRequest): void {
  if (search.has('_id')) return;
  const hasEnd = (...prefixes: string[]): boolean =>
    search.dates.some((tests) => tests.every(({ prefix }) => prefixes.includes(prefix)));
  if (!search.has('subject')) search.require('patient');
  if (!hasEnd('eq', 'gt', 'ge', 'sa') || !hasEnd('eq', 'lt', 'le', 'eb'))
    throw badRequest(
      'Invalid search parameter:date is mandatory, as a range with both ends: date=ge2026-10-01&date=le2026-10-31',
    );
}
