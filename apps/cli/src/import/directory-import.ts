import type { Location, Organization } from 'fhir/r4.js';
import { hsaKeyOf } from '#api/directory/hsa-key.js';
import { hsaIdOf, locationsLockOf } from '#api/directory/locations.js';
import { isPlaceholder, placeholdersFor } from '#api/fhir/resources/directory/placeholders.js';
import type { Writer } from '#api/fhir/writing/writer.js';
import { Failure } from '#api/platform/failure.js';
import type { Stored } from '#api/record/store/stored.js';
import type { UnitOfWork } from '#api/record/unit-of-work.js';
import { hasCode, isWard, physicalType, referenceTo } from '#fhir-mapping';
import { listed } from '../table/rows.js';
import type { Kind, Planned } from './plan.js';
import { BadRow, keyOf } from './ward-table.js';

/** What became of something that the table lists. */
export interface Imported {
  kind: Kind;
  name: string;
  id: string;
  /** `named` is for an Organization that was known only by its HSA-id. */
  outcome: 'made' | 'named' | 'there';
  hsaId?: string;
  parts: Imported[];
}

const physicalTypes = { ward: 'wa', room: 'ro', bed: 'bd' } as const;

/** Makes what the directory lacks, through the writer that FHIR's routes use. It changes no Location that is there. */
export class DirectoryImport {
  constructor(
    private readonly work: UnitOfWork,
    private readonly writer: Writer,
  ) {}

  async run(provider: Planned): Promise<Imported> {
    // Two imports at once would otherwise both find a ward missing.
    await this.work.transaction.lock([locationsLockOf(this.work.careProvider)]);
    const [imported] = await this.organization(provider, this.work.careProvider);
    for (const unit of provider.parts) {
      const [itsImport, stored] = await this.organization(unit, unit.hsaId ?? (await this.hsaIdByName(unit)));
      itsImport.parts = await this.locations(unit.parts, stored, await this.partsOf(stored));
      imported.parts.push(itsImport);
    }
    return imported;
  }

  private async hsaIdByName({ name = '', row }: Planned): Promise<string> {
    const all = await this.work.store.all<Organization>({ type: 'Organization' });
    const [hsaId, another] = all.flatMap(({ resource }) =>
      hasName(resource, name) ? (hsaIdOf(resource) ?? []) : [],
    );
    if (hsaId && !another) return hsaId;
    throw new BadRow(
      row,
      `Vaka knows ${another ? 'several care units' : 'no care unit'} called ${listed([name])}. ` +
        'Give its HSA-id, as the staff’s tokens have it, in the same cell or in a column named Care unit HSA-id.',
    );
  }

  private async organization(planned: Planned, hsaId: string): Promise<[Imported, Stored<Organization>]> {
    const { kind, name } = planned;
    const { store, careProvider } = this.work;
    const [[held] = []] = (await store.byKeys([hsaKeyOf('Organization', hsaId)])).values();
    let stored = held as Stored<Organization> | undefined;
    let outcome: Imported['outcome'] = 'there';
    if (!stored || (name && isPlaceholder(stored.resource))) {
      outcome = stored ? 'named' : 'made';
      const user = { ...this.work.actor, role: 'clinician', careProvider, careUnit: hsaId, hsaId } as const;
      const [asProvider, asUnit] = placeholdersFor(user);
      // The writer adds the extension itself. Without a name it stays a placeholder, as a sign-in would leave it.
      const { meta, extension, ...resource } = kind === 'care provider' ? asProvider : asUnit;
      stored = await this.create(planned, name ? { ...resource, name } : { ...resource, meta });
    }
    return [{ kind, name: stored.resource.name ?? hsaId, id: stored.id, hsaId, outcome, parts: [] }, stored];
  }

  /** `held` is what the parent already has. */
  private async locations(all: Planned[], parent: Stored, held: Stored<Location>[]): Promise<Imported[]> {
    const imported: Imported[] = [];
    for (const planned of all) {
      const { kind, name = '' } = planned;
      // A ward may hold a room's beds directly, with names like 4:2, and HL7 v2 finds them so too.
      const parts: Imported[] = [];
      const others = planned.parts.filter((bed) => {
        const inWard = kind === 'room' && theOne({ ...bed, name: `${name}:${bed.name ?? ''}` }, held);
        if (inWard) parts.push(importedAs(bed, inWard, 'there'));
        return !inWard;
      });
      const found = theOne(planned, held);
      if (!found && parts.length > 0 && others.length === 0) {
        imported.push(...parts.map((bed) => ({ ...bed, name: `${name}:${bed.name}` })));
        continue;
      }

      const stored = found ?? (await this.create(planned, locationOf(planned, parent)));
      const inside = found && others.length > 0 ? await this.partsOf(found) : [];
      parts.push(...(await this.locations(others, stored, inside)));
      imported.push({ ...importedAs(planned, stored, found ? 'there' : 'made'), parts });
    }
    return imported;
  }

  private partsOf({ type, id }: Stored): Promise<Stored<Location>[]> {
    const term = `${type === 'Organization' ? 'organization' : 'partof'}=${id}`;
    return this.work.store.all<Location>({ type: 'Location', keys: [[{ term }]] });
  }

  private async create<T extends Organization | Location>({ row }: Planned, resource: T): Promise<Stored<T>> {
    const type = resource.resourceType;
    try {
      const [written] = await this.writer.write(this.work, [{ type, at: type, resource }]);
      return written?.stored as Stored<T>;
    } catch (error) {
      if (!(error instanceof Failure) || error.status >= 500) throw error;
      throw new BadRow(row, error.faults.map(({ message }) => message).join(' '));
    }
  }
}

function importedAs({ kind, name = '' }: Planned, { id }: Stored, outcome: Imported['outcome']): Imported {
  return { kind, name, id, outcome, parts: [] };
}

const hasName = ({ name, alias = [] }: Location | Organization, wanted: string): boolean =>
  [name, ...alias].some((each) => keyOf(each) === keyOf(wanted));

function theOne({ kind, name = '', row }: Planned, held: Stored<Location>[]): Stored<Location> | undefined {
  const isOfKind = (location: Location): boolean => {
    if (kind === 'ward') return isWard(location);
    return kind === 'room'
      ? hasCode(location.physicalType, 'ro')
      : !location.physicalType || hasCode(location.physicalType, 'bd');
  };
  const [found, another] = held.filter(({ resource }) => isOfKind(resource) && hasName(resource, name));
  if (another)
    throw new BadRow(row, `Vaka has several ${kind}s called ${listed([name])} there. Rename all but one.`);
  return found;
}

function locationOf({ kind, name }: Planned, parent: Stored): Location {
  return {
    resourceType: 'Location',
    name,
    physicalType: physicalType(physicalTypes[kind as keyof typeof physicalTypes]),
    ...(kind === 'ward' ? { managingOrganization: referenceTo(parent) } : { partOf: referenceTo(parent) }),
  };
}
