import { Injectable } from '@nestjs/common';
import {
  ageBandAt,
  ageFault,
  hasSpo2Scale2,
  news2,
  normalizeCode,
  parameterOf,
  scoreMeasurement,
} from '#scoring';
import type { Measurement } from '#scoring';
import type { PatientHistory } from '../../patients/patient-history.js';
import { PatientsService } from '../../patients/patients.service.js';
import { planInForce, scoredAgeOf } from '../../patients/plan.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { unprocessable } from '../../platform/failure.js';
import type { Fault } from '../../platform/failure.js';
import { newId } from '../../platform/ids.js';
import { Jobs } from '../../platform/jobs.js';
import { Settings } from '../../platform/settings.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { SetRepository } from '../set.repository.js';
import { RedReadingReceived } from '../vitals.events.js';
import { isAlarmingReport, isNews, offeredForMs } from './reading.js';
import type { NewReading, Reading, RedRun, Report } from './reading.js';
import { ReadingRepository } from './reading.repository.js';

const keptMs = 24 * 60 * 60_000;
/** The log can never be pruned, and a monitor may report every second. So one record stands for an hour of it. */
const auditedForMs = 60 * 60_000;

@Injectable()
export class ReadingsService {
  constructor(
    private readonly patients: PatientsService,
    private readonly repository: ReadingRepository,
    private readonly sets: SetRepository,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.add({
      name: 'Dropping old readings',
      everyMs: 10 * 60_000,
      run: () => repository.dropBefore(new Date(this.clock.now() - keptMs)),
    });
  }

  /** Keeps the latest of each type, and gives those that were newer than what it had. The values must be plausible. */
  async receive(work: UnitOfWork, patientId: string, received: NewReading[]): Promise<Reading[]> {
    const patient = await this.patients.lock(work, patientId);
    const { wardUnit, ...latest } = await this.repository.toAddTo(
      work,
      patient.patientId,
      ongoingAmong(patient.stays)?.encounterId,
    );
    // The row is one care unit's, so that a block on that unit covers all of it.
    if (latest.careUnit !== wardUnit)
      Object.assign(latest, { careUnit: wardUnit, readings: [], auditedAt: null });

    const news = received.filter((reading) => isNews(reading, latest.readings, this.clock.now()));
    // Where two sensors give one type at one time, the first in the message is kept. Either can be red.
    const kept = news
      .toSorted((a, b) => b.measuredAt.getTime() - a.measuredAt.getTime())
      .filter(({ type }, index, all) => all.findIndex((each) => each.type === type) === index)
      .map((reading) => ({ id: newId(), ...reading, measuredAt: reading.measuredAt.toISOString() }));
    latest.readings = [
      ...latest.readings.filter(({ type }) => !kept.some((each) => each.type === type)),
      ...kept,
    ];

    let isNewlyRed = false;
    for (const red of news.filter((reading) => this.isRed(reading, patient)))
      isNewlyRed = (await this.addRed(work, patient, latest.reds, red)) || isNewlyRed;
    const sinceAuditMs = this.clock.now() - (latest.auditedAt?.getTime() ?? -Infinity);
    if (isNewlyRed || sinceAuditMs >= auditedForMs || sinceAuditMs < 0) {
      const devices = [...new Set(received.map(({ device }) => device))].join(', ');
      work.audit({ action: 'create', resource: 'readings', detail: `From ${devices}` }, [patient]);
      latest.auditedAt = this.clock.date();
    }
    await this.repository.save(work, latest);
    if (isNewlyRed) await work.publish(new RedReadingReceived(patient));
    return kept;
  }

  /** A patient's own report is no set, but one that is far from normal makes a set due, as a red reading does. */
  async receiveReport(work: UnitOfWork, patientId: string, report: Report): Promise<void> {
    if (!isAlarmingReport(report)) return;
    const patient = await this.patients.lock(work, patientId);
    const { wardUnit, ...latest } = await this.repository.toAddTo(work, patient.patientId);
    const isNewlyRed = await this.addRed(work, patient, latest.reds, report, true);
    // The report is audited as an Observation, so a monitor's first reading still needs a record of its own.
    await this.repository.save(work, { ...latest, auditedAt: latest.auditedAt ?? new Date(0) });
    if (isNewlyRed) await work.publish(new RedReadingReceived(patient));
  }

  /** True if it begins a run, because there was none or a nurse has measured since the last. */
  private async addRed(
    work: UnitOfWork,
    patient: PatientHistory,
    runs: RedRun[],
    { type, measuredAt }: Report,
    isReported?: true,
  ): Promise<boolean> {
    const at = Math.min(measuredAt.getTime(), this.clock.now());
    const run = runs.find((each) => each.type === type && each.isReported === isReported);
    if (!run) {
      runs.push({ type, since: at, until: at, isReported });
      return true;
    }
    if (at <= run.until) return false;
    const later = await this.sets.standingSince(work, patient.recordIds, run.until);
    const isOver =
      run.until < (ongoingAmong(patient.stays)?.since ?? -Infinity) ||
      later.some(({ complete, breakdown }) => complete || breakdown.some((each) => each.type === type));
    Object.assign(run, { since: isOver ? at : run.since, until: at });
    return isOver;
  }

  /** The latest of each type from the last 15 minutes. From now on a set may name them. */
  async offer(work: UnitOfWork, patientId: string): Promise<{ items: Reading[]; withheld: boolean }> {
    const patient = await this.patients.read(work, patientId);
    const latest = await this.repository.toShow(work, patient.patientId);
    const recent = (latest?.readings ?? []).filter(
      ({ measuredAt }) => Date.parse(measuredAt) >= this.clock.now() - offeredForMs,
    );
    const items = latest?.withheldBy ? [] : recent;
    await work.auditReading(
      { action: 'search', resource: 'readings' },
      latest && items.length > 0 ? [latest] : [patient],
    );
    await this.repository.keepOffered(work, patient.patientId, items);
    return { items, withheld: items.length < recent.length };
  }

  /** The readings that a set's measurements name. A value that is not its reading's must not pass for the device's. */
  async namedBy(
    work: UnitOfWork,
    patientId: string,
    measurements: (Measurement & { readingId?: string })[],
    measuredAt: number,
  ): Promise<Reading[]> {
    const ids = measurements.flatMap(({ readingId }) => readingId ?? []);
    const readings = ids.length > 0 ? await this.repository.offered(work, patientId, ids) : [];
    const minutes = this.settings.env.NEWS2_WINDOW_MINUTES;
    const faults = measurements.flatMap(({ type, value, readingId }, index) => {
      const reading = readings.find(({ id }) => id === readingId);
      const fault = (problem: string): Fault[] => [
        {
          type,
          value,
          field: `measurements[${index}].readingId`,
          code: 'reading-not-current',
          message: `The readingId of ${type} ${problem}`,
        },
      ];
      if (readingId === undefined) return [];
      if (!reading) return fault('is not that of a reading of this patient');
      if (reading.type !== normalizeCode(type) || reading.value !== value)
        return fault(`is that of ${reading.type} ${reading.value}`);
      return Math.abs(Date.parse(reading.measuredAt) - measuredAt) > minutes * 60_000
        ? fault(`is that of a reading more than ${minutes} minutes from the set`)
        : [];
    });
    if (faults.length > 0) throw unprocessable(faults);
    return readings;
  }

  /** By the plan's rule set and scale. What that does not measure, or cannot score, goes by NEWS2. */
  private isRed({ type, value, measuredAt }: NewReading, patient: PatientHistory): boolean {
    const plan = planInForce(patient, Math.max(measuredAt.getTime(), this.clock.now()), this.rules);
    for (const ruleSet of [this.rules.find(plan.ruleSet) ?? news2, news2]) {
      const parameter = parameterOf(ruleSet, type);
      const age = scoredAgeOf(patient.person, measuredAt.getTime(), ruleSet, plan, this.rules.zone);
      if (ageFault(ruleSet, age)) continue;
      const scored =
        parameter &&
        scoreMeasurement(parameter, value, {
          spo2Scale: hasSpo2Scale2(ruleSet) ? plan.spo2Scale : 1,
          ageBand: ageBandAt(ruleSet, age)?.id,
        });
      // A rule set may have no red score of its own.
      if (scored && 'score' in scored)
        return scored.score >= Math.min(ruleSet.risk.redScoreFrom, news2.risk.redScoreFrom);
    }
    return false;
  }
}
