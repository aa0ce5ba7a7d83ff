import { Injectable } from '@nestjs/common';
import type { Practitioner } from 'fhir/r4.js';
import { cutShort, joinedName, unscoredTypes } from '#fhir-mapping';
import { isRequired, needsAge, news2, parameterOf } from '#scoring';
import type { Measurement, RuleSet } from '#scoring';
import { AssessmentsService } from '../../assessments/assessments.service.js';
import { systemOf } from '../../auth/actor.js';
import type { Clinician } from '../../auth/actor.js';
import { hsaKeyOf } from '../../directory/hsa-key.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import { planInForce } from '../../patients/plan.js';
import { Clock } from '../../platform/clock.js';
import { Settings } from '../../platform/settings.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { messageFault } from '../message.js';
import type { Hl7Message } from '../message.js';
import type { Sender } from '../senders.js';
import type { Result } from './results.js';
import { Subject } from './subject.js';

/** Sets that a nurse has finished on a spot-check monitor, and signed with her HSA-id. */
@Injectable()
export class SpotChecks {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly patients: PatientsService,
    private readonly patientRepository: PatientRepository,
    private readonly subject: Subject,
    private readonly assessments: AssessmentsService,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /**
   * The practitioner who stands behind every final result, acting for the patient's ward. Without one that the
   * directory knows, or without a ward, the values are only readings.
   */
  async nurseBehind(message: Hl7Message, results: Result[], sender: Sender): Promise<Clinician | undefined> {
    const [hsaId, another] = new Set(
      results.filter(({ isFinal }) => isFinal).map(({ observer }) => observer.trim().toUpperCase()),
    );
    if (!hsaId || another !== undefined) return undefined;
    const { requestId, careProvider } = systemOf(sender.careProvider);
    const nurse = await this.runner.read(
      systemOf(careProvider),
      async (work): Promise<Clinician | undefined> => {
        const [[practitioner] = []] = (await work.store.byKeys([hsaKeyOf('Practitioner', hsaId)])).values();
        const { active, name: [name] = [] } = (practitioner?.resource ?? {
          active: false,
        }) as Partial<Practitioner>;
        if (active === false) return undefined;
        const patientId = await this.subject.patientOf(message, sender, work, results);
        const careUnit = await this.patientRepository.currentCareUnit(work, patientId);
        if (!careUnit) return undefined;
        const fullName = cutShort(name?.text ?? joinedName(name));
        return {
          role: 'clinician',
          requestId,
          subject: `hl7:${sender.application}`,
          name: fullName || undefined,
          hsaId,
          careUnit,
          careProvider,
        };
      },
    );
    if (nurse) await this.staff.assignmentOf(nurse);
    return nurse;
  }

  /** It is a complete set if it has all that the plan's rule set or NEWS2 needs, and else a partial one. */
  async record(
    work: UnitOfWork<Clinician>,
    patientId: string,
    results: Result[],
    sender: Sender,
  ): Promise<void> {
    const latestFirst = results.toSorted((a, b) => b.measuredAt.getTime() - a.measuredAt.getTime());
    const measuredAt = latestFirst[0]?.measuredAt ?? this.clock.date();
    const minutes = this.settings.env.NEWS2_WINDOW_MINUTES;
    const stale = results.find((each) => measuredAt.getTime() - each.measuredAt.getTime() > minutes * 60_000);
    if (stale)
      throw messageFault(
        `${stale.type} is more than ${minutes} minutes older than the rest of the set.`,
        'OBX-14',
      );
    // Two sensors may each give a pulse.
    const values = latestFirst.filter(
      ({ type }, index) => latestFirst.findIndex((each) => each.type === type) === index,
    );
    const measurements: Measurement[] = values.map(({ type, value }) => ({ type, value }));
    const flow = values.find(({ type }) => type === 'O2_FLOW');
    if (flow) measurements.push({ type: 'OXYGEN', value: flow.value !== 0 });

    const plan = planInForce(
      await this.patients.lock(work, patientId),
      Math.min(measuredAt.getTime(), this.clock.now()),
      this.rules,
    );
    const planned = this.rules.find(plan.ruleSet) ?? news2;
    // A child's values are better a partial set on the child's chart than a whole one on an adult's.
    const ruleSet = (needsAge(planned) ? [planned] : [planned, news2]).find((each) =>
      isWhole(measurements, each),
    );
    await this.assessments.recordSet(work, {
      source: 'hl7',
      patientId,
      measuredAt,
      measurements,
      ruleSet: ruleSet?.id,
      isLoose: !ruleSet,
      devices: Object.fromEntries(values.map(({ type, device = sender.application }) => [type, device])),
    });
  }
}

function isWhole(measurements: Measurement[], ruleSet: RuleSet): boolean {
  return (
    ruleSet.parameters
      .filter(isRequired)
      .every(({ type }) => measurements.some((each) => each.type === type)) &&
    measurements.every(({ type }) => parameterOf(ruleSet, type) ?? unscoredTypes.includes(type))
  );
}
