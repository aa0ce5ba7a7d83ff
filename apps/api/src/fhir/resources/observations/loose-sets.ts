import { Injectable } from '@nestjs/common';
import type { Observation } from 'fhir/r4.js';
import { flatMap, kindOfObservation, observationKinds } from '#fhir-mapping';
import { parameterOf } from '#scoring';
import { PatientsService } from '../../../patients/patients.service.js';
import { planInForce } from '../../../patients/plan.js';
import { Settings } from '../../../platform/settings.js';
import type { Target } from '../../../record/store/stored.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { RuleBook } from '../../../scoring/rule-book.js';
import { SetRepository } from '../../../vitals/set.repository.js';
import { isLoose, measurementsIn } from '../../../vitals/vital-set.js';
import type { NewSet, VitalSet } from '../../../vitals/vital-set.js';
import type { Draft } from '../../writing/draft.js';
import { firstLater, groupIntoSets, panelsAmong } from './occasion.js';
import type { Panel, Piece } from './occasion.js';
import { signSetsOf } from './sign-set.js';
import type { DraftedSet } from './sign-set.js';

const { SPO2, O2_FLOW, NEWS2 } = observationKinds;

/** A clinician's vital sign is a partial set until a NEWS2 supersedes it. */
@Injectable()
export class LooseSets {
  constructor(
    private readonly patients: PatientsService,
    private readonly sets: SetRepository,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
  ) {}

  /** The sets of those drafts that are no part of a NEWS2: one for each patient and occasion. */
  async of(drafts: Draft<Observation>[], work: UnitOfWork): Promise<DraftedSet[]> {
    const scores = drafts.filter(({ resource }) => kindOfObservation(resource) === NEWS2);
    const inScores = new Set<Target>([
      ...scores,
      ...flatMap(scores, (each) => targetsOf(each, 'derivedFrom')),
    ]);
    if (drafts.every((draft) => inScores.has(draft))) return [];
    const signs = await this.signsAmong(drafts, inScores, work);
    const panels = panelsAmong(drafts);
    const pieces: Piece[] = signs.map((sign) => ({
      ...sign,
      panel: panels.find(({ memberIds }) => memberIds.includes(sign.draft.id)),
    }));

    const isInScore = ({ observationIds }: VitalSet): boolean =>
      [...inScores].some(({ id }) => Object.values(observationIds).includes(id));
    // By id, so that a recorded set goes into one larger set at most.
    const recorded = new Map<string, Piece>();
    const add = (found: VitalSet[], draft: Draft<Observation>, panel?: Panel): void => {
      for (const set of found)
        if (!recorded.has(set.id) && !isInScore(set) && canBeSuperseded(set, draft, work))
          recorded.set(set.id, { set: againAsNew(set, draft), draft, panel, isRecorded: true });
    };
    for (const panel of panels) add(await this.recordedMembersOf(panel, work), panel.draft, panel);
    for (const sign of signs) add(await this.recordedPartnersOf(sign, work), sign.draft);

    const windowMs = this.settings.env.NEWS2_WINDOW_MINUTES * 60_000;
    pieces.push(...recorded.values());
    await this.noteOvertaken(pieces, work);
    const occasions = groupIntoSets(pieces, windowMs);
    for (const { set, draft } of occasions) {
      await this.settleConcentration(set, work);
      if (draft.isAudited) set.auditAs = undefined;
      draft.isAudited = true;
    }
    return occasions;
  }

  /** Oxygen that a saturation points to is in that saturation's set. */
  private async signsAmong(
    drafts: Draft<Observation>[],
    inScores: Set<Target>,
    work: UnitOfWork,
  ): Promise<DraftedSet[]> {
    const signs: DraftedSet[] = [];
    for (const draft of drafts)
      if (!inScores.has(draft)) signs.push(...(await signSetsOf(draft, work, this.rules.ruleSets)));
    const counted = [...drafts.filter((each) => inScores.has(each)), ...signs.map(({ draft }) => draft)];
    const pointedTo = new Set(flatMap(counted, (each) => targetsOf(each, 'hasMember')));
    return signs.filter(({ draft }) => !pointedTo.has(draft));
  }

  /** The recorded sets that hold nothing but members of the panel. */
  private async recordedMembersOf({ draft, memberIds }: Panel, work: UnitOfWork): Promise<VitalSet[]> {
    const sets = await this.sets.restingOn(work, [draft.patientId ?? ''], memberIds);
    return sets.filter(({ observationIds }) =>
      Object.values(observationIds).every((id) => memberIds.includes(id)),
    );
  }

  /** Other systems send a saturation and its oxygen one by one, with the same time and no link. */
  private async recordedPartnersOf({ draft, set }: DraftedSet, work: UnitOfWork): Promise<VitalSet[]> {
    const kind = kindOfObservation(draft.resource);
    if (!draft.isPlain || draft.resource.hasMember || (kind !== SPO2 && kind !== O2_FLOW)) return [];
    const wanted = kind === SPO2 ? O2_FLOW : SPO2;
    const sets = await this.sets.standingAt(work, set.patientId, Number(set.measuredAt));
    return sets.filter(({ observationIds }) => observationIds[wanted.type]);
  }

  /** A panel's set has the time of its newest member, which must not lift an older member past a later value. */
  private async noteOvertaken(pieces: Piece[], work: UnitOfWork): Promise<void> {
    for (const piece of pieces.filter(({ panel }) => panel)) {
      const { patientId, measuredAt } = piece.set;
      const recorded = await this.sets.standingSince(work, [patientId], Number(measuredAt) + 1);
      piece.overtakenAt = firstLater(piece.set, [
        ...pieces.map(({ set }) => set),
        ...recorded.map((set) => ({ ...againAsNew(set, piece.draft), missing: set.missing })),
      ]);
    }
  }

  /** The concentration is kept only for a chart that scores by it, and no chart takes it beside a flow. */
  private async settleConcentration(set: NewSet, work: UnitOfWork): Promise<void> {
    const rest = set.measurements.filter(({ type }) => type !== 'O2_PERCENT');
    if (rest.length === set.measurements.length) return;
    const plan = planInForce(
      await this.patients.lock(work, set.patientId),
      Number(set.measuredAt),
      this.rules,
    );
    const chart = this.rules.find(plan.ruleSet);
    const { observationIds = {} } = set;
    if (!chart || !parameterOf(chart, 'O2_PERCENT') || rest.some(({ type }) => type === O2_FLOW.type))
      set.measurements = rest;
    // So that the value is struck out with the Observation that gave it.
    else observationIds.O2_PERCENT = observationIds.O2_FLOW ?? observationIds.SPO2 ?? '';
  }
}

const targetsOf = (draft: Draft<Observation>, element: 'derivedFrom' | 'hasMember'): Target[] =>
  flatMap(draft.resource[element] ?? [], (each) => draft.targetOf(each) ?? []);

/** As `SetRepository.takeUp` has it, or a value would count twice. Another unit's set stays that unit's, for a block to cover. */
function canBeSuperseded(set: VitalSet, { patientId }: Draft, { careUnit }: UnitOfWork): boolean {
  return (
    isLoose(set) &&
    !set.concern &&
    set.ageMonths === undefined &&
    set.patientId === patientId &&
    set.careUnit === careUnit
  );
}

function againAsNew(set: VitalSet, { id }: Draft): NewSet {
  const { patientId, observationIds } = set;
  return {
    source: 'fhir',
    patientId,
    measuredAt: new Date(set.measuredAt),
    measurements: measurementsIn(set),
    spo2Scale: observationIds.SPO2 ? set.spo2Scale : undefined,
    note: set.note ?? undefined,
    isLoose: true,
    auditAs: { action: 'create', resource: `Observation/${id}` },
    observationIds,
    usesEarlierObservations: true,
  };
}
