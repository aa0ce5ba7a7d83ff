import type { Encounter, Location } from 'fhir/r4.js';
import { issue } from '#fhir-mapping';
import { deepestNesting, locationsAbove, locationsBelow } from '../../../directory/locations.js';
import type { StaysService } from '../../../patients/stays.service.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { invalidResource } from '../../outcome.js';
import type { Written } from '../../writing/draft.js';
import { recordStays } from '../encounters/stay-report.js';

/** Refuses a circle of locations. Then the patients in a location that has changed get its new name, ward or unit. */
export async function followLocations(
  written: Written<Location>[],
  stays: StaysService,
  work: UnitOfWork,
): Promise<void> {
  for (const { draft } of written) {
    if ((await locationsAbove(work.store, draft)).length < deepestNesting) continue;
    const problem = `must not lead in a circle, or more than ${deepestNesting - 1} levels up`;
    throw invalidResource([issue(`${draft.at}.partOf`, problem, 'business-rule')]);
  }

  const changed = written.filter(({ draft }) => draft.previous).map(({ stored }) => stored.id);
  if (changed.length === 0) return;
  const ids = [...changed, ...(await locationsBelow(work.store, changed)).map(({ id }) => id)];
  const keys = [ids.map((id) => ({ term: `location=${id}` }))];
  // The request's own encounters tell the record of themselves.
  const own = written[0]?.draft.batch.filter(({ action }) => action !== 'keep').map(({ id }) => id) ?? [];
  const ongoing = await work.store.all<Encounter>({ type: 'Encounter', keys });
  await recordStays(
    ongoing.filter(({ id }) => !own.includes(id)),
    stays,
    work,
  );
}
