import { Injectable } from '@nestjs/common';
import type { Clinician } from '../auth/actor.js';
import type { PatientHistory } from '../patients/patient-history.js';
import { PatientsService } from '../patients/patients.service.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { CorrectionsService } from '../vitals/corrections.service.js';
import type { Correction } from '../vitals/corrections.service.js';
import type { NewSet, VitalSet } from '../vitals/vital-set.js';
import { SetRecorded, SetStruckOut } from '../vitals/vitals.events.js';
import { VitalsService } from '../vitals/vitals.service.js';
import type { AcceptedSet } from '../vitals/vitals.service.js';
import { MonitoringService } from '../wards/monitoring/monitoring.service.js';
import { SetEffectsService } from '../wards/monitoring/set-effects.service.js';
import { PatientReader } from '../wards/reader/patient-reader.js';
import type { SetOutcome } from './set-outcome.js';

type Work = UnitOfWork<Clinician>;

/**
 * The one way to record, correct or strike out vital signs, whichever door they came through. Each goes in the same
 * order: `vitals` changes the record, `wards` the escalation and the board, and then an event tells the FHIR door.
 */
@Injectable()
export class AssessmentsService {
  constructor(
    private readonly patients: PatientsService,
    private readonly vitals: VitalsService,
    private readonly corrections: CorrectionsService,
    private readonly monitoring: MonitoringService,
    private readonly ward: SetEffectsService,
    private readonly reader: PatientReader,
  ) {}

  async recordSet(work: Work, sent: NewSet): Promise<SetOutcome> {
    const patient = await this.patients.lock(work, sent.patientId);
    const accepted = this.vitals.score(work, patient, sent);
    const onChildChart = this.vitals.scoreOnChildChart(work, patient, accepted);
    if (onChildChart) await this.store(work, patient, onChildChart);
    return this.asShown(work, await this.store(work, patient, accepted));
  }

  async correct(work: Work, id: string, correction: Correction): Promise<SetOutcome> {
    const { reason } = correction;
    const { patient, set } = await this.corrections.findWithPatientLocked(work, id);
    const corrected = this.corrections.correctionOf(set, correction);
    const struck = await this.corrections.markStruckOut(work, set, reason);
    const observationIds = await this.corrections.observationsOnlyIn(work, patient, struck);
    // The right set is stored before the wrong one is withdrawn, so that no board is sent a row with neither.
    const outcome = await this.store(work, patient, this.vitals.score(work, patient, corrected));
    await this.ward.withdrawSet(work, patient, { set: struck, reason, isCorrected: true });
    await work.publish(new SetStruckOut(struck, reason, observationIds));
    // Withdrawing the wrong set may have closed the escalation, so the reply is made from the state after that.
    const facts = await this.monitoring.load(work, patient);
    return this.asShown(work, { ...outcome, facts, standing: this.monitoring.standingOf(facts) });
  }

  async strikeOut(work: Work, id: string, reason: string): Promise<VitalSet> {
    const { patient, set } = await this.corrections.findWithPatientLocked(work, id);
    const struck = await this.corrections.markStruckOut(work, set, reason);
    const observationIds = await this.corrections.observationsOnlyIn(work, patient, struck);
    await this.ward.withdrawSet(work, patient, { set: struck, reason });
    await work.publish(new SetStruckOut(struck, reason, observationIds));
    return struck;
  }

  /** For Observations that a door has struck out. The other values of their sets still stand, as partial sets. */
  async strikeOutValues(
    work: Work,
    patientId: string,
    observationIds: string[],
    reason: string,
  ): Promise<void> {
    const patient = await this.patients.lock(work, patientId);
    for (const { set, rest } of await this.corrections.findLosing(work, patient, observationIds)) {
      const struck = await this.corrections.markStruckOut(work, set, reason);
      if (await this.corrections.isWorthKeeping(work, patient, rest))
        await this.store(work, patient, this.vitals.score(work, patient, rest));
      await this.ward.withdrawSet(work, patient, { set: struck, reason });
      await work.publish(new SetStruckOut(struck, reason, []));
    }
  }

  private async store(work: Work, patient: PatientHistory, accepted: AcceptedSet): Promise<SetOutcome> {
    const { ruleSet, given } = accepted;
    const [{ set, superseded }, state] = await Promise.all([
      this.vitals.store(work, patient, accepted),
      this.monitoring.load(work, patient, accepted.set),
    ]);
    const effects = await this.ward.applySet(work, state, set, superseded);
    await work.publish(new SetRecorded(set, ruleSet, !given.observationIds));
    return { set, ruleSet, ...effects };
  }

  /** The rules have used the whole record. The reply rests only on what its reader may see. */
  private async asShown(work: Work, outcome: SetOutcome): Promise<SetOutcome> {
    const facts = await this.reader.facts(work, outcome.facts);
    if (facts === outcome.facts) return outcome;
    const escalation = outcome.escalation && facts.escalation;
    const standing = this.monitoring.standingOf(facts);
    return { ...outcome, facts, standing, before: facts.riskState, escalation };
  }
}
