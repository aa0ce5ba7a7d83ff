import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { PatientsService } from '../../patients/patients.service.js';
import { MonitoringService } from './monitoring.service.js';

const testing = await createTestingModule();
const { get, sql, clock } = testing;
const { addWard, admit, move, recordSet, nurse } = recordOf(testing);
const [first, second] = [await addWard(), await addWard({ name: 'Avdelning 4' })];
const monitoring = get(MonitoringService);

const stateOf = ({ id }, way = 'load') =>
  testing.read(nurse, async (work) => monitoring[way](work, await get(PatientsService).read(work, id)));
const minutesAgo = (minutes) => ({ measuredAt: new Date(clock.now() - minutes * 60_000) });

test('the stored risk state is what all the sets give, also after a late entry', async () => {
  const patient = await admit(first.room);
  await recordSet(patient, { HR: 115 }, minutesAgo(60));
  await recordSet(patient, { RR: 22 }, minutesAgo(120));
  await recordSet(patient, { RR: 'refused', TEMP: 39.5 });
  const [stored, afresh] = [await stateOf(patient), await stateOf(patient, 'loadAfresh')];
  expect(stored.riskState).toMatchObject(JSON.parse(JSON.stringify(afresh.riskState)));
  expect(stored.riskState.totals).toEqual([2, 2]);
});

test('a risk state that other rules stored is not trusted', async () => {
  const patient = await admit(first.room);
  await recordSet(patient, { HR: 115 });
  await sql(
    `UPDATE monitoring_state SET rules = 'earlier', evidence = '{"findings":[]}' WHERE patient_id = $1`,
    [patient.id],
  );
  expect(monitoring.standingOf(await stateOf(patient)).points).toBe(2);
});

test('a move tells the old ward that the row is gone, and then gives the row to the new one', async () => {
  const patient = await admit(first.room);
  await move(patient, second.room);
  const events = await sql(
    `SELECT audience, content FROM ward_event_pending WHERE content ->> 'patientId' = $1 ORDER BY id`,
    [patient.id],
  );
  expect(events.slice(-2)).toMatchObject([
    { audience: expect.arrayContaining([first.ward.id]), content: { row: null } },
    { audience: expect.arrayContaining([second.ward.id]), content: { row: { patientId: patient.id } } },
  ]);
});
