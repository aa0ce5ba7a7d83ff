import { Injectable } from '@nestjs/common';
import type { Organization, Practitioner } from 'fhir/r4.js';
import { cutShort, hasCode, joinedName, kindOf, organizationTypes } from '#fhir-mapping';
import type { Actor } from '../auth/actor.js';
import { WorkRunner } from '../record/work-runner.js';
import type { DirectoryName, DirectoryNames } from './directory.dto.js';

/** Names for HSA-ids, for the roles that may not read the directory itself, which also has addresses and numbers. */
@Injectable()
export class DirectoryService {
  constructor(private readonly runner: WorkRunner) {}

  careUnits(actor: Actor): Promise<DirectoryNames> {
    return this.runner.read(actor, async ({ store }) => {
      const all = (await store.all<Organization>({ type: 'Organization' })).map(({ resource }) => resource);
      // An Organization need not have a type, and a unit without one can be blocked too.
      return sorted(all.filter((each) => !isOnlyProvider(each)).flatMap((unit) => named(unit, unit.name)));
    });
  }

  staff(actor: Actor): Promise<DirectoryNames> {
    return this.runner.read(actor, async ({ store }) => {
      const all = await store.all<Practitioner>({ type: 'Practitioner' });
      return sorted(all.flatMap(({ resource }) => named(resource, nameOf(resource))));
    });
  }
}

function isOnlyProvider({ type = [] }: Organization): boolean {
  const is = ({ code = '' }: { code?: string }): boolean => type.some((each) => hasCode(each, code));
  return is(organizationTypes.careProvider) && !is(organizationTypes.careUnit);
}

const nameOf = ({ name: [name] = [] }: Practitioner): string | undefined => joinedName(name) || name?.text;

function named({ identifier = [] }: Organization | Practitioner, name?: string): DirectoryName[] {
  const hsaId = identifier.find((each) => kindOf(each) === 'hsaId')?.value?.toUpperCase();
  return hsaId ? [{ hsaId, name: cutShort(name ?? hsaId) }] : [];
}

function sorted(items: DirectoryName[]): DirectoryNames {
  const { compare } = new Intl.Collator('sv');
  return { items: items.toSorted((a, b) => compare(a.name, b.name)) };
}
