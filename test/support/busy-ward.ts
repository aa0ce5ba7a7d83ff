import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { anyDate, atOnce, chartOf, resourcesIn, transaction } from './fhir.js';
import { eventually } from './server.js';
import { assess, boardOf, high } from './wards.js';

const mostSetsEach = 60;

/**
 * Writers who send high-risk sets, from the bedside and as FHIR bundles in turn, and carry on through failures.
 * A bedside set that got no answer is sent again under its key.
 */
export function startWriting(nurses, patients) {
  const acknowledged = [];
  const statuses = new Set();
  let isStopped = false;

  const attempt = async (send) => {
    const { status } = await send().catch((error) => {
      if (error.name !== 'TypeError') throw error;
      return { status: 'no answer' };
    });
    statuses.add(status);
    if (status !== 200 && status !== 201) await sleep(200);
    return status === 200 || status === 201;
  };
  const writing = atOnce(patients.length, async (index) => {
    const patient = patients[index];
    for (let count = 0; !isStopped && count < mostSetsEach; count++) {
      const [nurse, note] = [nurses[(index + count) % nurses.length], randomUUID()];
      const chart = chartOf(nurse, patient);
      const bundle = () =>
        nurse.post('/fhir', transaction(chart.entries(chart.six(high), { note: [{ text: note }] })));
      const bedside = () => assess(nurse, patient, high, { note }, { 'idempotency-key': note });
      if (count % 3 === 0) {
        if (!(await attempt(bundle))) continue;
      } else {
        await eventually(async () => expect(await attempt(bedside)).toBe(true), 40_000);
      }
      acknowledged.push(note);
    }
  });

  return {
    statuses,
    async progress(more) {
      const goal = acknowledged.length + more;
      await eventually(() => expect(acknowledged.length).toBeGreaterThanOrEqual(goal), 40_000);
    },
    async stop() {
      isStopped = true;
      await writing;
      return acknowledged;
    },
  };
}

/** Each acknowledged set is there once, every set is whole and audited, and each patient has one escalation. */
export async function expectWhole({ nurse, auditor }, ward, patients, acknowledged) {
  const notes = [];
  for (const { id } of patients) {
    const sets = (await nurse.get(`/api/v1/patients/${id}/assessments?limit=500`)).body.items;
    const stored = resourcesIn(await nurse.get(`/fhir/Observation?patient=${id}&${anyDate}&_count=500`));
    const audited = async (action) =>
      (await auditor.get(`/api/v1/audit/events?patient=${id}&action=${action}&limit=500`)).body.items;

    notes.push(...sets.map(({ note }) => note));
    expect(stored).toHaveLength(7 * sets.length);
    expect(stored.map((each) => each.id).sort()).toEqual(
      sets.flatMap((set) => Object.values(set.observationIds)).sort(),
    );
    expect((await audited('calculate')).map((each) => each.calculationId).sort()).toEqual(
      sets.map((set) => set.calculationId).sort(),
    );
    expect(await audited('escalate')).toHaveLength(1);
  }
  expect(notes).toEqual(expect.arrayContaining(acknowledged));
  expect(new Set(notes).size).toBe(notes.length);
  expect((await boardOf(nurse, ward)).map(({ riskLevel }) => riskLevel)).toEqual(patients.map(() => 'high'));
  expect((await auditor.get('/api/v1/audit/verify')).body).toMatchObject({ valid: true });
}
