import type { Patient } from 'fhir/r4.js';
import { mergeLinksOf, replacedBy } from '#fhir-mapping';
import type { Stored, Target } from '../../record/store/stored.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Draft } from './draft.js';

/** The text is asked first, so that a Patient without links is not parsed for this. */
export const isMerged = (stored: Stored): boolean =>
  stored.type === 'Patient' &&
  stored.json.includes('"link"') &&
  mergeLinksOf(stored.resource as Patient).length > 0;

/** The Patients of the merged people that a write refers to. */
export class MergedRecords {
  private readonly records = new Map<string, Stored<Patient>>();
  private readonly lockedIds = new Set<string>();

  /** Gives true if it had to take a lock. What was read before that may have been unmerged since. */
  async load(patientIds: string[], work: UnitOfWork): Promise<boolean> {
    this.records.clear();
    for (const record of await work.store.recordsOf(patientIds)) this.records.set(record.id, record);
    const survivorIds = patientIds.map((id) => this.survivorOf(id)?.id ?? id);
    const unlocked = survivorIds.filter((id) => !this.lockedIds.has(id)).sort();
    for (const id of unlocked) {
      await work.lockPatient(id);
      this.lockedIds.add(id);
    }
    return unlocked.length > 0;
  }

  survivorOf(patientId: string): Stored<Patient> | undefined {
    const record = this.records.get(patientId);
    const next = record && replacedBy(record.resource);
    return next ? this.survivorOf(next) : record;
  }

  /** Something new lands on the survivor. What is stored stays under its own Patient, so that an unmerge finds it. */
  recordFor({ previous }: Draft, target: Target): Target {
    const survivor = this.survivorOf(target.id);
    if (!survivor) return target;
    const own = this.records.get(previous?.patientId ?? '');
    return own && this.survivorOf(own.id) === survivor ? own : survivor;
  }
}
