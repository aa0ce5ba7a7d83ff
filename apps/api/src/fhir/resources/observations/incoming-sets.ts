import { Injectable } from '@nestjs/common';
import type { Observation } from 'fhir/r4.js';
import {
  effectiveElementOf,
  issue,
  kindOfObservation,
  measuredAtOf,
  measurementsOf,
  observationKinds,
  quantityOf,
} from '#fhir-mapping';
import { AssessmentsService } from '../../../assessments/assessments.service.js';
import { warningsFor } from '../../../assessments/set-outcome.js';
import type { Clinician } from '../../../auth/actor.js';
import { Failure } from '../../../platform/failure.js';
import { Settings } from '../../../platform/settings.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { RuleBook } from '../../../scoring/rule-book.js';
import { ReadingsService } from '../../../vitals/readings/readings.service.js';
import { SetRepository } from '../../../vitals/set.repository.js';
import type { VitalSet } from '../../../vitals/vital-set.js';
import { invalidResource } from '../../outcome.js';
import type { Draft } from '../../writing/draft.js';
import { LooseSets } from './loose-sets.js';
import { news2SetOf } from './news2-set.js';
import { isMeasured } from './screening.js';
import type { DraftedSet } from './sign-set.js';

const { NEWS2 } = observationKinds;

/** Turns the Observations that a clinician sends into sets, and hands them to the record. */
@Injectable()
export class IncomingSets {
  constructor(
    private readonly assessments: AssessmentsService,
    private readonly sets: SetRepository,
    private readonly readings: ReadingsService,
    private readonly loose: LooseSets,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
  ) {}

  async record(drafts: Draft<Observation>[], work: UnitOfWork<Clinician>): Promise<void> {
    const sets: DraftedSet[] = [];
    for (const draft of drafts.filter(({ resource }) => kindOfObservation(resource) === NEWS2))
      sets.push({
        draft,
        set: await news2SetOf(draft, work, this.sets, this.settings.env.NEWS2_WINDOW_MINUTES),
      });
    sets.push(...(await this.loose.of(drafts, work)));

    // Sets that are dated ahead count from when they are recorded, so the oldest must go first.
    const timeOf = ({ set }: DraftedSet): number => Number(set.countsAt ?? set.measuredAt);
    for (const drafted of sets.sort((a, b) => timeOf(a) - timeOf(b))) {
      const recorded = await this.recordSet(drafted, work);
      if (!drafted.set.isLoose) giveScore(drafted.draft, recorded, work);
    }
  }

  /** For what patients report of themselves. */
  async noteReports(drafts: Draft<Observation>[], work: UnitOfWork): Promise<void> {
    for (const { resource, patientId } of drafts) {
      if (!patientId || !isMeasured(resource)) continue;
      const measuredAt = new Date(measuredAtOf(resource));
      for (const { type, value } of measurementsOf(resource))
        if (typeof value === 'number')
          await this.readings.receiveReport(work, patientId, { type, value, measuredAt });
    }
  }

  private async recordSet(drafted: DraftedSet, work: UnitOfWork<Clinician>): Promise<VitalSet> {
    const { set, draft } = drafted;
    const outcome = await this.assessments.recordSet(work, set).catch((error: unknown) => {
      throw asInvalidResource(error, drafted);
    });
    const warnings = warningsFor(outcome, this.rules, 'en');
    draft.warnings.push(...warnings.filter((warning) => !draft.warnings.includes(warning)));
    return outcome.set;
  }
}

/** The record's refusals name the fields of a set. A FHIR client is told of the elements that it sent. */
function asInvalidResource(error: unknown, { draft: { at, resource }, places }: DraftedSet): unknown {
  if (!(error instanceof Failure) || ![400, 422].includes(error.status)) return error;
  return invalidResource(
    error.faults.map(({ field, type, message }) =>
      field === 'measuredAt'
        ? issue(`${at}.${effectiveElementOf(resource)}`, message.replace(`${field} `, ''), 'business-rule')
        : issue(places?.[type ?? ''] ?? at, `cannot be scored: ${message}`),
    ),
  );
}

/** Vaka always computes the score. A NEWS2 that states another is refused, and its calculation is audited. */
function giveScore(
  { resource, at }: Draft<Observation>,
  { minimumScore, calculationId }: VitalSet,
  work: UnitOfWork,
): void {
  const sent =
    resource.valueInteger ?? (resource.valueQuantity ??= quantityOf(minimumScore, NEWS2.unit)).value;
  if (sent === minimumScore) return;
  const calculation = work.entries.find((entry) => entry.calculation?.calculationId === calculationId);
  if (calculation) work.attempt = { ...calculation, resource: 'news/calculate' };
  throw invalidResource([
    issue(
      `${at}.${resource.valueQuantity ? 'valueQuantity.value' : 'valueInteger'}`,
      `is ${sent ?? ''}, but the vital signs give ${minimumScore}`,
      'business-rule',
    ),
  ]);
}
