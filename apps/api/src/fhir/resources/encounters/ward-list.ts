import type { Location } from 'fhir/r4.js';
import { cambio, ongoingStatuses, profileKey } from '#fhir-mapping';
import { careUnitOf, locationsBelow } from '../../../directory/locations.js';
import type { Staff } from '../directory/staff.js';
import { splitToken } from '../../search/parameters.js';
import type { SearchRequest } from '../../search/search-request.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import { badRequest, Forbidden, notFound } from '../../../platform/failure.js';

const inpatientProfile = cambio('EncounterLite/v1');

/** A search that names no patient is the ward list. Either way, a location counts with its rooms and beds. */
export async function vetWardList(search: SearchRequest, work: ReadWork, staff: Staff): Promise<void> {
  const isWardList = !search.has('subject');
  for (const criterion of search.criteria.filter(({ name }) => name === 'status'))
    criterion.alternatives = criterion.alternatives.map((status) => status.toLowerCase());
  if (isWardList) requireParameters(search);

  const { actor } = work;
  const careUnitId =
    isWardList && actor.role === 'clinician' ? (await staff.assignmentOf(actor)).careUnitId : undefined;
  for (const criterion of search.criteria.filter(({ name }) => name === 'location')) {
    if (isWardList) await permitLocations(criterion.alternatives, work, careUnitId);
    criterion.alternatives.push(
      ...(await locationsBelow(work.store, criterion.alternatives, careUnitId)).map(({ id }) => id),
    );
  }
}

function requireParameters(search: SearchRequest): void {
  const isAmong = (name: string, supported: string[]): boolean =>
    search.has(name) && search.values(name).every((text) => supported.includes(splitToken(text).value));
  const faults = [
    !isAmong('status', ongoingStatuses) &&
      'Status is mandatory: Supported status are ( In Progress, On Leave )',
    !isAmong('class', ['IMP']) && 'Class is mandatory: Supported classes are (IMP)',
    !search.has('location') && 'location is mandatory',
    !search.has('_profile')
      ? '_profile is mandatory'
      : !search.values('_profile').includes(profileKey(inpatientProfile)) &&
        `_profile must be ${inpatientProfile}`,
  ].flatMap((fault) => (fault ? [{ message: `Invalid search parameter:${fault}` }] : []));
  if (faults.length > 0) throw badRequest(faults);
}

/** A mistyped ward is refused, since an empty list would pass for an empty ward. */
export async function permitLocations(ids: string[], work: ReadWork, careUnitId?: string): Promise<void> {
  const { store } = work;
  const locations = (await store.byIds<Location>(ids)).filter(({ type }) => type === 'Location');
  if (locations.length === 0 || locations.length < new Set(ids).size) {
    work.audit({ action: 'search', resource: 'Location', outcome: 'not-found' });
    throw notFound('There is no such Location.');
  }
  for (const location of locations)
    if (careUnitId && (await careUnitOf(store, location)) !== careUnitId)
      throw new Forbidden('Restricted access for the user to view the encounter information');
}
