// Fills the demo through the public API, as a hospital's own systems would.
import type { Encounter, Location, Organization, Patient, Reference, Resource } from 'fhir/r4.js';
import { trialCareUnit } from '#api/auth/local-issuer.js';
import type { AssessmentResult } from '#api/bedside/assessment.dto.js';
import {
  admissionOf,
  hsaIdentifier,
  organizationTypes,
  physicalType,
  referenceTo,
  swedishPatientOf,
} from '#fhir-mapping';
import { demoWards } from './cast.js';
import type { DemoPatient, DemoSet, DemoWard, Values } from './cast.js';

type Send = <T>(path: string, body: object, method?: string) => Promise<T>;

const historyMinutes = 4 * 24 * 60;
const careUnit: Reference = { identifier: hsaIdentifier(trialCareUnit) };
const ago = (minutes: number): string => new Date(Date.now() - minutes * 60_000).toISOString();

const sender =
  (url: string, token: string): Send =>
  async <T>(path: string, body: object, method = 'POST') => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    if (!response.ok)
      throw new Error(`The demo's ${method} ${path} got ${response.status}: ${await response.text()}`);
    return (await response.json()) as T;
  };

async function create(
  send: Send,
  resource: Organization | Location | Patient | Encounter,
): Promise<{ type: string; id: string }> {
  const { resourceType: type, id = '' } = await send<Resource>(`/fhir/${resource.resourceType}`, resource);
  return { type, id };
}

/** Gives the function that takes the worsening patient's next set. */
export async function seed(
  url: string,
  nurseToken: string,
  integrationToken: string,
): Promise<() => Promise<unknown>> {
  const [nurse, integration] = [sender(url, nurseToken), sender(url, integrationToken)];
  const identifier = [hsaIdentifier(trialCareUnit)];
  await create(integration, {
    resourceType: 'Organization',
    identifier,
    type: [{ coding: [organizationTypes.careUnit] }],
    name: 'Demovården',
  });

  const toCome: (() => Promise<unknown>)[] = [];
  for (const ward of demoWards) {
    const { name, patients } = ward;
    const partOf = referenceTo(
      await create(integration, {
        resourceType: 'Location',
        name,
        physicalType: physicalType('wa'),
        managingOrganization: careUnit,
      }),
    );
    const beds: Reference[] = [];
    for (let index = 0; index < patients.length + 2; index++)
      beds.push(
        referenceTo(
          await create(integration, {
            resourceType: 'Location',
            name: ward.bedOf(index),
            physicalType: physicalType('bd'),
            partOf,
          }),
        ),
      );

    await Promise.all(
      patients.map(async (patient, index) => {
        const take = await admit(nurse, ward, patient, beds[index] ?? partOf);
        for (const set of [...routineBefore(patient, ward), ...patient.sets]) await take(set);
        toCome.push(...(patient.toCome ?? []).map((values) => () => take({ minutesAgo: 0, values })));
      }),
    );
  }
  return async () => toCome.shift()?.();
}

async function admit(
  nurse: Send,
  ward: DemoWard,
  patient: DemoPatient,
  bed: Reference,
): Promise<(set: DemoSet) => Promise<void>> {
  const [given = '', family = ''] = patient.name.split(' ');
  const stored = await create(
    nurse,
    swedishPatientOf(patient.number, given, family, new Date().getFullYear()),
  );
  const stay = admissionOf(
    referenceTo(stored),
    bed,
    'bd',
    careUnit,
    ago(patient.sets.length > 0 ? historyMinutes + 60 : 8),
  );
  await create(nurse, patient.isOnLeave ? { ...stay, status: 'onleave' } : stay);
  const plan = patient.plan ?? ward.plan;
  if (plan) await nurse(`/api/v1/patients/${stored.id}/monitoring-plan`, plan, 'PUT');

  return async ({ minutesAgo, values, isMistake, isAcknowledged, ...rest }) => {
    const measurements = Object.entries({
      ...usualValues(minutesAgo + Number(patient.number.slice(-4))),
      ...patient.usual,
      ...values,
    })
      .filter(([type]) => plan?.ruleSet !== 'news-lite' || ['TEMP', 'HR', 'RR'].includes(type))
      .filter(([type]) => !rest.missing?.some((each) => each.type === type))
      .map(([type, value]) => ({ type, value }));
    const request = { measurements, measuredAt: ago(minutesAgo), ...rest };
    const { id, escalation } = await nurse<AssessmentResult>(
      `/api/v1/patients/${stored.id}/assessments`,
      request,
    );
    if (isMistake) await nurse(`/api/v1/assessments/${id}/invalidate`, { reason: 'Fel patient' });
    if (isAcknowledged && escalation) await nurse(`/api/v1/escalations/${escalation.id}/acknowledge`, {});
  };
}

function routineBefore({ sets: [first] }: DemoPatient, { routineMinutes }: DemoWard): DemoSet[] {
  const sets: DemoSet[] = [];
  for (
    let minutesAgo = (first?.minutesAgo ?? Infinity) + routineMinutes;
    minutesAgo < historyMinutes;
    minutesAgo += routineMinutes
  )
    sets.unshift({ minutesAgo });
  return sets;
}

/** They wander a little, and stay within the bands that score 0. */
function usualValues(phase: number): Values {
  const around = (middle: number, swing: number): number =>
    Math.round(middle + swing * Math.sin(phase * middle));
  return {
    RR: around(16, 2),
    SPO2: around(97, 1),
    OXYGEN: false,
    SBP: around(128, 9),
    HR: around(74, 8),
    ACVPU: 'A',
    TEMP: around(369, 4) / 10,
  };
}
