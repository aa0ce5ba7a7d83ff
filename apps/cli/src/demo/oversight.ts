// What the demo's auditor and privacy officer have to look at.
import type { Parameters, Patient } from 'fhir/r4.js';
import type { Review } from '#api/audit/reviews/review.dto.js';
import type { Block } from '#api/privacy/privacy.dto.js';
import { referenceTo } from '#fhir-mapping';
import { day, historyMinutes } from './hospital.js';
import type { Hospital, Step } from './hospital.js';
import { careUnits, nurseAsPatient } from './staff.js';
import type { StaffName } from './staff.js';
import { personOf } from './stay.js';
import type { Stay } from './stay.js';

/** The ward's unknown man turns out to be this one. The visitor gets to merge them. */
const identified = { name: 'Rune Provhammar', number: '197907179191' };
/** A record number of the emergency department's own, from before she could say who she was. */
const formerlyUnknown: Patient = {
  resourceType: 'Patient',
  identifier: [{ system: 'urn:example:akutmottagningen', value: 'AKUT-0412' }],
  name: [{ family: 'Kvinna', given: ['Okänd'] }],
  gender: 'female',
};

export function oversightSteps(hospital: Hospital, stays: Stay[]): Step[] {
  function stayOf(name: string): Stay {
    const stay = stays.find(({ patient }) => patient.name === name);
    if (!stay) throw new Error(`The demo has no patient called ${name}.`);
    return stay;
  }
  const during = ({ patient }: Stay, minutes: number): number => (patient.admitted ?? 0) - minutes;

  async function chooseAndRead(who: StaffName, id: string, reason: string): Promise<void> {
    await hospital.send(who, 'POST', `/api/v1/patients/${id}/access`, { kind: 'active-choice', reason });
    await hospital.send(who, 'GET', `/fhir/Patient/${id}`);
    await hospital.send(who, 'GET', `/api/v1/patients/${id}/assessments`);
  }
  const block = (stay: Stay, { hsaId }: { hsaId: string }): Promise<Block> =>
    hospital.send('privacyOfficer', 'POST', `${stay.path}/blocks`, { careUnit: hsaId });

  async function review(from: number, to: number, size: number, isFinished: boolean): Promise<void> {
    const path = '/api/v1/audit/reviews';
    const period = { from: hospital.timeOf(from).toISODate(), to: hospital.timeOf(to).toISODate() };
    const { id, members } = await hospital.send<Review>('auditor', 'POST', path, { ...period, size });
    for (const { actor } of isFinished ? members : members.slice(0, 1))
      await hospital.send('auditor', 'POST', `${path}/${id}/marks`, {
        actor,
        verdict: 'in-order',
        comment: 'Stämmer med schemat',
      });
    if (!isFinished) return;
    await hospital.send('auditor', 'POST', `${path}/${id}/sign-off`);
    await hospital.send('auditor', 'GET', '/api/v1/audit/verify');
    await hospital.send('auditor', 'GET', '/api/v1/audit/checkpoint');
  }

  const [unconscious, merged, jana] = [
    stayOf('Kjell Övningsberg'),
    stayOf('Eva Demoholm'),
    stayOf('Jana Påhittsson'),
  ];
  let liftedLater: Block;
  return [
    { minutesAgo: 20 * day, run: () => hospital.create('integration', personOf(identified)) },
    { minutesAgo: 14 * day, run: () => review(historyMinutes, 15 * day, 4, true) },
    { minutesAgo: during(unconscious, 60), run: () => block(unconscious, careUnits.emergency) },
    {
      minutesAgo: during(unconscious, day),
      run: () =>
        hospital.send('physician', 'POST', `${unconscious.path}/access`, {
          kind: 'emergency',
          reason: 'Kan inte tillfrågas, behöver akutens värden',
        }),
    },
    {
      minutesAgo: during(merged, day),
      async run() {
        const source = await hospital.create('integration', formerlyUnknown);
        const request: Parameters = {
          resourceType: 'Parameters',
          parameter: [
            { name: 'source-patient', valueReference: referenceTo({ type: 'Patient', id: source.id }) },
            {
              name: 'target-patient',
              valueReference: referenceTo({ type: 'Patient', id: merged.patientId }),
            },
          ],
        };
        await hospital.send('privacyOfficer', 'POST', '/fhir/Patient/$merge', request);
      },
    },
    {
      minutesAgo: 6 * 60,
      run() {
        const ids = stays.flatMap(({ patientId }) => patientId || []);
        return hospital.send('eveningNurse', 'GET', `/fhir/Patient?_count=100&_id=${ids.join()}`);
      },
    },
    {
      minutesAgo: 5 * 60,
      async run() {
        const { patientId } = stayOf('Bengt Testberg');
        await (await hospital.attempt('outsider', 'GET', `/fhir/Patient/${patientId}`)).text();
        await chooseAndRead('outsider', patientId, 'Ville se hur det går');
      },
    },
    {
      minutesAgo: 3 * 60,
      async run() {
        const { id } = await hospital.create('integration', personOf(nurseAsPatient));
        await chooseAndRead('dayNurse', id, 'Kontroll av uppgifter');
      },
    },
    { minutesAgo: 2 * 60, run: () => review(14 * day, 0, 5, false) },
    { minutesAgo: 38, run: async () => (liftedLater = await block(jana, careUnits.orthopaedics)) },
    {
      minutesAgo: 30,
      run: () =>
        hospital.send('privacyOfficer', 'POST', `${jana.path}/blocks/${liftedLater.id}/lift`, {
          reason: 'Patienten ville bara spärra akutens uppgifter',
        }),
    },
  ];
}
