import { Injectable } from '@nestjs/common';
import { limits } from '../../platform/limits.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { identifiersIn } from '../identification.js';
import { Lookup } from '../lookup.js';
import { LookupRepository } from '../lookup.repository.js';
import { messageFault } from '../message.js';
import type { Hl7Message } from '../message.js';
import type { Sender } from '../senders.js';
import type { Result } from './results.js';

/** Works out which patient the results in a message belong to. */
@Injectable()
export class Subject {
  constructor(
    private readonly lookup: Lookup,
    private readonly repository: LookupRepository,
  ) {}

  /** By PID-3, or else by the bed. A monitor that still has its last patient's number must not write in their record. */
  async patientOf(message: Hl7Message, sender: Sender, work: ReadWork, results: Result[]): Promise<string> {
    const [pid, another] = message.all('PID');
    if (another) throw messageFault('A message may be about one patient only.', 'PID');
    const pv1 = message.first('PV1');
    const identifiers = pid ? identifiersIn(pid, sender) : [];
    const [named, place] = await Promise.all([
      identifiers.length > 0 ? this.lookup.findPatient(work, identifiers) : undefined,
      pv1?.text(3, 3) ? this.lookup.findBed(work, pv1) : undefined,
    ]);
    if (identifiers.length > 0 && !named) throw messageFault('No patient has this identifier.', 'PID-3');

    const bedId = place?.bedId;
    if (!bedId) {
      if (named) return named;
      throw messageFault('The message names no patient, and no bed that Vaka knows.', 'PID-3');
    }
    const stays = await this.repository.staysOfBedOrPatient(work, bedId, named);
    if (named) {
      if (stays.length === 0 || stays.some(({ isInBed, isNamed }) => isInBed && isNamed)) return named;
      throw messageFault('The patient in PID-3 is not the one in the bed in PV1-3.', 'PV1-3');
    }
    const [only, second] = stays;
    if (only && !second) {
      // A message that was held up, or is replayed, may be about whoever lay in the bed before.
      if (results.some(({ measuredAt }) => measuredAt.getTime() >= only.placedAt - limits.clockSkewMs))
        return only.patientId;
      throw messageFault('The message names no patient, and is older than the stay in that bed.', 'PID-3');
    }
    throw messageFault(
      `The message names no patient, and the bed has ${only ? 'more than one' : 'none'}.`,
      'PV1-3',
    );
  }
}
