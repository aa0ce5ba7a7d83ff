import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import { conflict } from '../../platform/failure.js';
import type { Failure } from '../../platform/failure.js';
import { isId, newId } from '../../platform/ids.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { PatientHistory } from '../patient-history.js';
import { PatientsService } from '../patients.service.js';
import { ongoingAmong } from '../stay.js';
import { aliasesAmong, chainFrom } from './merge.js';
import type { LaterWrite, Merge } from './merge.js';
import { LinkChanged, PatientsMerged, PatientsUnmerged } from './merge.events.js';
import { MergeRepository } from './merge.repository.js';

export interface MergeRequest {
  sourceId: string;
  targetId: string;
  /** Refuses what would be refused, and changes nothing. */
  isPreview?: boolean;
}

/** The one way to merge and unmerge, whichever door asks. Rows stay under their own Patient, and are found by a link. */
@Injectable()
export class MergeService {
  constructor(
    private readonly patients: PatientsService,
    private readonly repository: MergeRepository,
    private readonly clock: Clock,
  ) {}

  async merge(work: UnitOfWork, request: MergeRequest): Promise<void> {
    const { sourceId, targetId } = request;
    const [source, target] = await this.lockBoth(work, request);
    const obstacle = obstacleTo(request, source, target);
    if (obstacle) throw obstacle;
    audit(work, 'merge', request);
    if (request.isPreview) return;

    const merge: Merge = { id: newId(), sourceId, targetId };
    const ids = [...source.recordIds, ...target.recordIds];
    const merges = [...(await this.repository.inForceAmong(work, ids)), merge];
    await this.repository.insert(work, merge);
    await this.repository.replaceAliases(work, ids, aliasesAmong(ids, merges));
    await work.publish(new LinkChanged(merge, true, [targetId]));
    await work.publish(new PatientsMerged(merge, source, target, await this.patients.read(work, targetId)));
  }

  /** Gives what was recorded in between. It stays where it is, since only a person can tell whose it is. */
  async unmerge(work: UnitOfWork, request: MergeRequest): Promise<LaterWrite[]> {
    const { sourceId, targetId } = request;
    const [person] = await this.lockBoth(work, request);
    const ids = person.recordIds;
    const merges = await this.repository.inForceAmong(work, ids);
    const merge = merges.find((each) => each.sourceId === sourceId && each.targetId === targetId);
    if (!merge) throw conflict(`Patient/${sourceId} is not merged into Patient/${targetId}.`, 'not-merged');
    const laterWrites = await this.repository.writesSince(work, merge, ids);
    audit(work, 'unmerge', request);
    if (request.isPreview) return laterWrites;

    const now = this.clock.date();
    const others = merges.filter((each) => each !== merge);
    await this.repository.markUnmerged(work, merge, now);
    await this.repository.replaceAliases(work, ids, aliasesAmong(ids, others));
    if (laterWrites.some(({ type }) => type === 'assessment'))
      for (const id of ids) await this.repository.doubtSets(work, id, now);
    await work.publish(new LinkChanged(merge, false, chainFrom(targetId, others)));
    const [source, target] = await this.lockBoth(work, request);
    await work.publish(new PatientsUnmerged(merge, person, source, target));
    return laterWrites;
  }

  private async lockBoth(
    work: UnitOfWork,
    { sourceId, targetId }: MergeRequest,
  ): Promise<[PatientHistory, PatientHistory]> {
    const ids = [sourceId, targetId].filter(isId);
    work.attempt.patients = ids;
    // In one order everywhere, so that two merges do not wait for each other.
    for (const id of ids.toSorted()) await work.lockPatient(id);
    return [await this.patients.lock(work, sourceId), await this.patients.lock(work, targetId)];
  }
}

function obstacleTo(
  { sourceId, targetId }: MergeRequest,
  source: PatientHistory,
  target: PatientHistory,
): Failure | undefined {
  if (sourceId === targetId)
    return conflict('The source and the target are the same Patient.', 'same-patient');
  if (source.patientId !== sourceId)
    return conflict(`The source is already merged into Patient/${source.patientId}.`, 'already-merged');
  if (target.patientId !== targetId)
    return conflict(`The target is already merged into Patient/${target.patientId}.`, 'already-merged');
  if (ongoingAmong(source.stays) && ongoingAmong(target.stays))
    return conflict(
      'Both patients have an ongoing inpatient encounter. End one of them first.',
      'both-admitted',
    );
  // The death would stop the monitoring of someone who lies in a bed.
  const isInCare = ({ stays, isDeceased }: PatientHistory): boolean => !isDeceased && !!ongoingAmong(stays);
  if ([source, target].some(isInCare) && (source.isDeceased || target.isDeceased))
    return conflict(
      'One patient is recorded as dead, and the other is in care. Correct one of them first.',
      'dead-and-in-care',
    );
  return undefined;
}

function audit(
  work: UnitOfWork,
  action: 'merge' | 'unmerge',
  { sourceId, targetId, isPreview }: MergeRequest,
): void {
  const pair = `Patient/${sourceId} ${action === 'merge' ? 'into' : 'from'} Patient/${targetId}`;
  work.audit({
    action: isPreview ? 'read' : action,
    resource: `Patient/$${action}`,
    detail: isPreview ? `A preview: ${pair}` : pair,
    patients: [sourceId, targetId],
  });
}
