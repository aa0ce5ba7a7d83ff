import { cambio, ongoingStatuses, profileKey } from '#fhir-mapping';
import { locationsBelow, permitLocations } from '../../../directory/locations.js';
import type { StaffDirectory } from '../../../directory/staff-directory.js';
import { splitToken } from '../../search/parameters.js';
import type { SearchRequest } from '../../search/search-request.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import { badRequest } from '../../../platform/failure.js';

const inpatientProfile = cambio('EncounterLite/v1');
const stayClasses = ['IMP', 'ACUTE', 'NONAC', 'EMER', 'OBSENC', 'SS', 'HH', 'FLD'];

/** A search that names no patient and no id is the ward list. Either way, a location counts with its rooms and beds. */
export async function vetWardList(
  search: SearchRequest,
  work: ReadWork,
  staff: StaffDirectory,
): Promise<void> {
  const isWardList = !search.has('subject') && !search.has('_id');
  for (const criterion of search.criteria.filter(({ name }) => name === 'status'))
    criterion.alternatives = criterion.alternatives.map((status) => status.toLowerCase());
  if (isWardList) {
    requireParameters(search);
    includePlainStays(search);
  }

  const { actor } = work;
  const careUnitId =
    isWardList && actor.role === 'clinician' ? (await staff.assignmentIn(work, actor)).careUnitId : undefined;
  for (const criterion of search.criteria.filter(({ name }) => name === 'location')) {
    if (isWardList) await permitLocations(criterion.alternatives, work, careUnitId);
    criterion.alternatives.push(
      ...(await locationsBelow(work.store, criterion.alternatives, careUnitId)).map(({ id }) => id),
    );
  }
}

/** The list must not leave out a patient of the ward because another system wrote the stay, in another class or profile. */
function includePlainStays({ criteria }: SearchRequest): void {
  const others = criteria.filter(({ name }) => name !== '_profile' && name !== 'class');
  criteria.splice(0, Infinity, ...others, { name: 'class', alternatives: stayClasses });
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
