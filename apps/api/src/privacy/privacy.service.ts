import { Injectable } from '@nestjs/common';
import type { Organization } from 'fhir/r4.js';
import { shownNameOf } from '#fhir-mapping';
import type { Actor, Clinician } from '../auth/actor.js';
import { hsaKeyOf } from '../directory/hsa-key.js';
import { AccessChanged } from '../patients/patient.events.js';
import { PatientsService } from '../patients/patients.service.js';
import { Clock } from '../platform/clock.js';
import { conflict, notFound, unprocessable } from '../platform/failure.js';
import { periodOf } from '../platform/http/paging.js';
import { newId } from '../platform/ids.js';
import { Settings } from '../platform/settings.js';
import { authorOf } from '../record/author.js';
import type { ReadWork } from '../record/unit-of-work.js';
import { WorkRunner } from '../record/work-runner.js';
import type { Block, Blocks, Opening } from './privacy.dto.js';
import { PrivacyRepository } from './privacy.repository.js';
import type { AccessRequest, BlockRequest } from './privacy.request.js';

const openingMs = 8 * 60 * 60_000;

/** Keeps blocks and openings. What they mean for a read is decided by the access policy alone. */
@Injectable()
export class PrivacyService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly patients: PatientsService,
    private readonly repository: PrivacyRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  block(actor: Actor, patientId: string, request: BlockRequest): Promise<Block> {
    const { from = -Infinity, to = Infinity } = periodOf(request, this.settings);
    return this.runner.write(actor, { action: 'block', resource: 'blocks' }, async (work) => {
      const patient = await this.patients.lock(work, patientId);
      const careUnit = request.careUnit.trim().toUpperCase();
      const block: Block = {
        id: newId(),
        careUnit,
        careUnitName: await nameOfUnit(work, careUnit),
        from: request.from ?? null,
        to: request.to ?? null,
        createdAt: this.clock.date().toISOString(),
        createdBy: authorOf(actor),
        lifted: null,
      };
      await this.repository.insertBlock(work, patient.patientId, block, { start: from, end: to });
      const detail = JSON.stringify({ careUnit, from: request.from, to: request.to });
      work.audit({ action: 'block', resource: `blocks/${block.id}`, detail }, [patient]);
      await work.publish(new AccessChanged(patient));
      return block;
    });
  }

  /** This is the first step of an opening, so it needs no active choice. */
  list(actor: Actor, patientId: string): Promise<Blocks> {
    return this.runner.read(actor, async (work) => {
      const patient = await this.patients.read(work, patientId);
      const blocks = await this.repository.blocksOf(work, patient.patientId);
      await work.withoutActiveChoice().auditReading({ action: 'search', resource: 'blocks' }, [patient]);
      return { items: actor.role === 'patient' ? blocks.map(withoutStaff) : blocks };
    });
  }

  lift(actor: Actor, patientId: string, blockId: string, reason: string): Promise<Block> {
    const entry = { action: 'lift-block', resource: `blocks/${blockId.slice(0, 64)}` } as const;
    return this.runner.write(actor, entry, async (work) => {
      const patient = await this.patients.lock(work, patientId);
      const block = (await this.repository.blocksOf(work, patient.patientId)).find(
        ({ id }) => id === blockId,
      );
      if (!block) throw notFound('The patient has no such block.');
      if (block.lifted) throw conflict('The block is already lifted.', 'block-not-in-force');
      block.lifted = { at: this.clock.date().toISOString(), by: authorOf(actor), reason };
      await this.repository.saveLifted(work, block);
      work.audit({ ...entry, detail: reason }, [patient]);
      await work.publish(new AccessChanged(patient));
      return block;
    });
  }

  /** It opens the blocks that are in force now. One that the patient adds later holds. */
  open(
    clinician: Clinician,
    patientId: string,
    { kind, reason, careUnits }: AccessRequest,
  ): Promise<Opening> {
    return this.runner.write(clinician, { action: 'open-record', resource: 'access' }, async (work) => {
      const patient = await this.patients.lock(work, patientId);
      const inForce = (await this.repository.blocksOf(work, patient.patientId)).filter(
        ({ lifted }) => !lifted,
      );
      const blocks = kind === 'active-choice' ? [] : blocksOfUnits(inForce, careUnits);
      const now = this.clock.now();
      const opening: Opening = {
        id: newId(),
        kind,
        reason,
        careUnits: [...new Set(blocks.map(({ careUnit }) => careUnit))],
        openedAt: new Date(now).toISOString(),
        expiresAt: new Date(now + openingMs).toISOString(),
      };
      await this.repository.insertOpening(
        work,
        patient.patientId,
        opening,
        blocks.map(({ id }) => id),
      );
      const detail = blocks.length > 0 ? `${reason} (opens ${opening.careUnits.join(', ')})` : reason;
      work.audit({ action: 'open-record', resource: `access/${opening.id}`, opening: kind, detail }, [
        patient,
      ]);
      if (blocks.length > 0) await work.publish(new AccessChanged(patient));
      return opening;
    });
  }
}

/** A block of a mistyped unit would protect nothing, and nobody would notice. */
async function nameOfUnit({ store }: ReadWork, hsaId: string): Promise<string> {
  const [[unit] = []] = (await store.byKeys([hsaKeyOf('Organization', hsaId)])).values();
  if (!unit)
    throw unprocessable([
      {
        field: 'careUnit',
        code: 'unknown-care-unit',
        message: 'careUnit must be the HSA-id of a care unit in the directory',
      },
    ]);
  return shownNameOf(unit.resource as Organization) ?? hsaId;
}

function blocksOfUnits(inForce: Block[], careUnits: string[] | undefined): Block[] {
  const wanted = careUnits?.map((unit) => unit.trim().toUpperCase());
  const stray = wanted?.find((unit) => !inForce.some(({ careUnit }) => careUnit === unit));
  if (stray)
    throw unprocessable([
      {
        field: 'careUnits',
        code: 'block-not-in-force',
        message: `careUnits names ${stray}, which has no block in force`,
      },
    ]);
  return inForce.filter(({ careUnit }) => !wanted || wanted.includes(careUnit));
}

const withoutStaff = ({ createdBy, lifted, ...block }: Block): Block => ({
  ...block,
  lifted: lifted && { at: lifted.at, reason: lifted.reason },
});
