import type { Location, Organization, Reference } from 'fhir/r4.js';
import { hsaIdentifier, organizationTypes, physicalType, referenceTo } from '#fhir-mapping';
import { demoWards } from './cast.js';
import type { DemoWard } from './cast.js';
import { withClockSetBack } from './clock.js';
import { formerPatients } from './former-patients.js';
import { historyMinutes } from './hospital.js';
import type { Hospital, Step } from './hospital.js';
import { oversightSteps } from './oversight.js';
import { careUnits } from './staff.js';
import { Stay } from './stay.js';

/** What happened this lately is entered on the demo's own server, by the real clock, so that its alarms page. */
const presentMinutes = 12;
const spareBeds = 2;

export interface Present {
  /** Enters the last minutes of the story. */
  begin: () => Promise<void>;
  /** Takes the next set of the patient who is getting worse. */
  worsen: () => Promise<unknown>;
}

/** Lives through the demo's past, on a server that `start` gives and that is stopped again. */
export function seedPast(
  hospital: Hospital,
  start: () => Promise<{ url: string; stop: () => Promise<void> }>,
): Promise<Present> {
  return withClockSetBack(hospital.timeOf(historyMinutes).toMillis(), async (moveClock) => {
    const server = await start();
    try {
      hospital.url = server.url;
      const stays = await openWards(hospital);
      const steps = [...stays.flatMap((stay) => stay.steps()), ...oversightSteps(hospital, stays)].sort(
        (a, b) => b.minutesAgo - a.minutesAgo,
      );
      await play(
        steps.filter((step) => step.minutesAgo > presentMinutes),
        ({ minutesAgo }) => moveClock(hospital.timeOf(minutesAgo).toMillis()),
      );
      const toCome = stays.flatMap((stay) => (stay.patient.toCome ?? []).map((values) => ({ stay, values })));
      return {
        begin: () => play(steps.filter((step) => step.minutesAgo <= presentMinutes)),
        async worsen() {
          const next = toCome.shift();
          return next?.stay.takeSetNow(next.values);
        },
      };
    } finally {
      await server.stop();
    }
  });
}

/** As much as possible is under way at once, since the visitor is waiting. */
async function play(steps: Step[], before?: (step: Step) => void): Promise<void> {
  const lanes = new Map<object | undefined, Promise<unknown>>();
  for (const step of steps) {
    before?.(step);
    const done = Promise.all(step.lane ? [lanes.get(step.lane) ?? Promise.resolve()] : lanes.values()).then(
      step.run,
    );
    lanes.set(step.lane, done);
    // A failure is thrown where its lane is next waited for.
    if (step.statesItsTime) done.catch(() => undefined);
    else await done;
  }
  await Promise.all(lanes.values());
}

/** Enters the care units, wards and beds, and gives the stays that are to come in them. */
async function openWards(hospital: Hospital): Promise<Stay[]> {
  for (const { hsaId, name } of Object.values(careUnits))
    await hospital.create<Organization>('integration', {
      resourceType: 'Organization',
      identifier: [hsaIdentifier(hsaId)],
      type: [{ coding: [organizationTypes.careUnit] }],
      name,
    });

  const stays: Stay[] = [];
  for (const ward of demoWards) {
    const beds = await bedsOf(hospital, ward);
    const former = ward.hasFormerPatients
      ? formerPatients(ward.admitted, (minutesAgo) => hospital.timeOf(minutesAgo).hour)
      : [];
    for (const [index, patient] of [...ward.patients, ...former].entries())
      stays.push(new Stay(hospital, ward, patient, beds[patient.bed ?? index] ?? {}));
  }
  return stays;
}

async function bedsOf(hospital: Hospital, ward: DemoWard): Promise<Reference[]> {
  async function place(location: Partial<Location>): Promise<Reference> {
    const { id } = await hospital.create<Location>('integration', { resourceType: 'Location', ...location });
    return referenceTo({ type: 'Location', id });
  }
  const partOf = await place({
    name: ward.name,
    physicalType: physicalType('wa'),
    managingOrganization: { identifier: hsaIdentifier(careUnits.own.hsaId) },
  });
  const beds: Reference[] = [];
  const rooms = new Map<string | undefined, Reference>();
  for (let index = 0; index < ward.patients.length + spareBeds; index++) {
    const { room, bed } = ward.placeOf(index);
    if (room && !rooms.has(room))
      rooms.set(room, await place({ name: room, physicalType: physicalType('ro'), partOf }));
    beds.push(
      await place({ name: bed, physicalType: physicalType('bd'), partOf: rooms.get(room) ?? partOf }),
    );
  }
  return beds;
}
