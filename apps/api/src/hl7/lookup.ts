import { Injectable } from '@nestjs/common';
import type { Identifier } from 'fhir/r4.js';
import { identifierSystems, isWard } from '#fhir-mapping';
import { identifierTerms } from '../fhir/search/parameters.js';
import { yearOf } from '../platform/time.js';
import type { ReadWork } from '../record/unit-of-work.js';
import { messageFault } from './fault.js';
import { bedIn } from './identification.js';
import { LookupRepository } from './lookup.repository.js';
import type { FoundBed } from './lookup.repository.js';
import type { Segment } from './message.js';

/** Finds the patient and the bed that a message names. It creates nothing. */
@Injectable()
export class Lookup {
  constructor(private readonly repository: LookupRepository) {}

  /** Throws when the identifiers do not agree on who it is. */
  async findPatient(work: ReadWork, identifiers: Identifier[]): Promise<string | undefined> {
    const terms = identifierTerms(identifiers, yearOf());
    if (terms.length === 0) return undefined;
    const [patient, another] = await this.repository.patientsWith(work, terms);
    if (another) throw messageFault('The identifiers belong to different patients.', 'PID-3', 205);

    const isPersonnummer = (term: string): boolean => term.endsWith(`|${identifierSystems.personnummer}`);
    const [given, held] = [terms.filter(isPersonnummer), patient?.terms.filter(isPersonnummer) ?? []];
    if (held.length > 0 && given.length > 0 && !given.some((term) => held.includes(term)))
      throw messageFault('The record number belongs to a patient with another personnummer.', 'PID-3', 205);
    return patient?.id;
  }

  /** Undefined when no ward is named, or none is known by that name. Throws when several are. */
  async findBed(work: ReadWork, pv1: Segment | undefined): Promise<FoundBed | undefined> {
    const named = bedIn(pv1);
    if (!named) return undefined;
    const wards = (await this.repository.placesNamed(work, named)).filter(({ ward }) => isWard(ward));
    const identified = wards.filter(({ ward }) =>
      ward.identifier?.some(({ value }) => value?.toUpperCase() === named.ward.toUpperCase()),
    );
    const [found, another] = identified.length > 0 ? identified : wards;
    if (another) throw messageFault('Several wards have this name. Send an identifier.', pv1?.at(3), 205);
    return found;
  }
}
