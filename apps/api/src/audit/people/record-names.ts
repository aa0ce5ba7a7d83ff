import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/database/database.js';
import type { AuditRecord, PatientDetails } from '../audit-record.js';
import { PeopleRepository } from './people.repository.js';
import type { LoggedPerson } from './people.repository.js';

/** Names the people in records as they are read. A sealed name could not be withheld once its owner is protected. */
@Injectable()
export class RecordNames {
  private readonly people: PeopleRepository;

  constructor(database: Database) {
    this.people = new PeopleRepository(database);
  }

  async addTo(careProvider: string, records: AuditRecord[]): Promise<AuditRecord[]> {
    const nameless = records.filter(({ actorName, role }) => !actorName && role !== 'patient');
    const staff = await this.people.staffNames(
      careProvider,
      nameless.map(({ actor }) => actor),
    );
    const people = await this.people.patients(
      careProvider,
      records.flatMap(({ patients }) => patients),
    );
    return records.map((record) => {
      const known = record.patients.flatMap((id) => people.get(id) ?? []);
      return {
        ...record,
        actorName:
          record.role === 'patient' ? ownName(record, known) : (record.actorName ?? staff.get(record.actor)),
        detail: detailOf(record, known),
        patientDetails: record.patients.map((id) => detailsOf(id, people.get(id))),
      };
    });
  }
}

export function detailsOf(id: string, person: LoggedPerson | undefined): PatientDetails {
  return {
    id,
    identityNumber: person?.identityNumber ?? null,
    name: person?.name && !person.isProtected ? person.name : null,
    protected: person?.isProtected ?? false,
  };
}

/** A patient's token has their name. It is shown only where the record proves that they are not protected. */
function ownName({ actorName }: AuditRecord, [person]: LoggedPerson[]): string | undefined {
  return person && !person.isProtected ? (actorName ?? person.name) : undefined;
}

const withheld = '***';
const personalCriterion = /((?:^|&)[^=&]*(?:name|family|given|address|telecom|phone|email)[^=&]*=)[^&]*/g;
const word = /[\p{L}\p{M}]{2,}/gu;

/** The filter of a search, or a reason that someone typed, may name a protected patient. */
function detailOf({ action, detail }: AuditRecord, people: LoggedPerson[]): string | undefined {
  const hidden = people.filter(({ isProtected }) => isProtected);
  if (!detail || hidden.length === 0) return detail;
  const plain = (text: string): string => text.normalize().toLowerCase();
  const names = new Set(hidden.flatMap(({ name }) => plain(name).match(word) ?? []));
  const text = action === 'search' ? detail.replace(personalCriterion, `$1${withheld}`) : detail;
  return text.replace(word, (each) => (names.has(plain(each)) ? withheld : each));
}
