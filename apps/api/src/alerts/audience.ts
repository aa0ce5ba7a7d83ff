import { Inject, Injectable } from '@nestjs/common';
import type { Organization } from 'fhir/r4.js';
import { hsaIdOf } from '../directory/locations.js';
import { ongoingAmong } from '../patients/stay.js';
import { AccessPolicy } from '../record/access-policy.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { PatientReader } from '../wards/reader/patient-reader.js';
import type { Facts } from '../wards/rules/standing.js';
import { ladderFor } from './ladder.js';
import type { Call } from './ladder.js';
import { alertRoutes } from './outbox.js';
import type { AlertRoutes, Ladder } from './routes-file.js';

/** For a care unit without a ladder. Nobody is called, and its board says that nobody has been reached. */
export const noLadder: Ladder = { careUnit: '*', rungs: [{ name: 'Nobody', to: [] }] };

/** Which ladder is called for a patient, and what its people may be told. */
@Injectable()
export class Audience {
  constructor(
    @Inject(alertRoutes) private readonly routes: AlertRoutes | undefined,
    private readonly reader: PatientReader,
  ) {}

  /** That of the patient's ward. One who is on no ward is with the unit that called for help. */
  async careUnitOf(work: UnitOfWork, { patient }: Facts, call?: Call): Promise<string | undefined> {
    const [id] = ongoingAmong(patient.stays)?.place.careUnitIds ?? [];
    const unit = await work.store.byId<Organization>('Organization', id);
    return unit ? hsaIdOf(unit.resource) : (call?.careUnit ?? work.careUnit);
  }

  ladderOf(careUnit: string | undefined): Ladder {
    return ladderFor(this.routes?.ladders ?? [], careUnit) ?? noLadder;
  }

  /** A channel that has left the routes file since it was last used has no courier. */
  hasChannel(name: string): boolean {
    return Object.hasOwn(this.routes?.channels ?? {}, name);
  }

  /** The real urgency decides who is called. The message says only what the called unit may see. */
  seenFrom<F extends Facts>(careUnit: string | undefined, work: UnitOfWork, facts: F): Promise<F> {
    const policy = AccessPolicy.ofProvider(work.careProvider, { careUnit });
    return this.reader.facts(work.seenUnder(policy), facts);
  }
}
