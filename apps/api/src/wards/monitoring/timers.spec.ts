import { jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { Jobs } from '../../platform/jobs.js';
import { PrivacyService } from '../../privacy/privacy.service.js';
import { BoardService } from '../board/board.service.js';
import { HandoverService } from '../board/handover.service.js';
import { OpenEscalationService } from '../open-escalations/open-escalation.service.js';
import { RowRebuilder } from './row-rebuilder.js';

const testing = await createTestingModule();
const { get, sql, clock } = testing;
const ill = { RR: 26, HR: 135, SBP: 88 };
const logged = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => undefined);

const run = (job) => get(Jobs).run(job);
const climb = () => run('Climbing unanswered escalations');

async function wardOfTwo() {
  const record = recordOf(testing);
  const { ward, beds } = await record.addWard();
  const rowOf = async ({ id }) =>
    JSON.parse(await get(BoardService).board(record.nurse, ward.id)).patients.find(
      ({ patientId }) => patientId === id,
    );
  return { ...record, ward, rowOf, patient: await record.admit(beds[0]), other: await record.admit(beds[1]) };
}

/** No rule can read a stay whose place has no list of locations. Gives the function that mends it. */
async function damage({ stay }) {
  const [{ content }] = await sql('SELECT content FROM stay WHERE encounter_id = $1', [stay.id]);
  const store = (value) => sql('UPDATE stay SET content = $2 WHERE encounter_id = $1', [stay.id, value]);
  await store({ ...content, place: { ...content.place, locationIds: null } });
  return () => store(content);
}

async function restartWithOtherRules() {
  await sql(`UPDATE monitoring_state SET rules = 'earlier'`);
  await get(RowRebuilder).onApplicationBootstrap();
}

test('an unanswered escalation climbs when its deadline has passed, and not before', async () => {
  const { patient, recordSet, rowOf } = await wardOfTwo();
  await recordSet(patient, ill);
  const { level, acknowledgeBy } = (await rowOf(patient)).escalation;
  await climb();
  expect((await rowOf(patient)).escalation.level).toBe(level);
  clock.advanceMinutes((Date.parse(acknowledgeBy) - clock.now()) / 60_000 + 1);
  await climb();
  expect((await rowOf(patient)).escalation.level).toBe(level + 1);
});

test('a set that falls due is announced once', async () => {
  const { patient, recordSet } = await wardOfTwo();
  await recordSet(patient);
  const announce = async () => {
    await run('Announcing overdue sets');
    return sql(
      `SELECT FROM ward_event_pending WHERE content ->> 'type' = 'overdue' AND content ->> 'patientId' = $1`,
      [patient.id],
    );
  };
  expect(await announce()).toHaveLength(0);
  clock.advanceMinutes(12 * 60 + 1);
  expect(await announce()).toHaveLength(1);
  expect(await announce()).toHaveLength(1);
});

test('a damaged set makes the row unknown and due, while new sets still escalate and climb', async () => {
  const { patient, recordSet, rowOf } = await wardOfTwo();
  const { id } = await recordSet(patient);
  await sql(`UPDATE assessment SET content = (content::jsonb - 'breakdown')::json WHERE id = $1`, [id]);
  await restartWithOtherRules();
  expect(await rowOf(patient)).toMatchObject({ riskLevel: 'unknown', score: null, overdue: true });
  expect(logged).toHaveBeenCalledWith(expect.any(String), expect.objectContaining({ patientId: patient.id }));

  await recordSet(patient);
  expect(await rowOf(patient)).toMatchObject({ riskLevel: 'unknown', overdue: true });
  await recordSet(patient, ill);
  const { riskLevel, escalation } = await rowOf(patient);
  expect(riskLevel).toBe('high');
  clock.advanceMinutes(60);
  await climb();
  expect((await rowOf(patient)).escalation.level).toBe(escalation.level + 1);
});

test('a record that cannot be read stops no start, list or timer, and its row returns once it is mended', async () => {
  const { patient, other, ward, recordSet, rowOf, nurse } = await wardOfTwo();
  for (const each of [patient, other]) await recordSet(each, ill);
  const { level } = (await rowOf(other)).escalation;
  const mend = await damage(patient);
  await restartWithOtherRules();
  const unknown = { patientId: patient.id, riskLevel: 'unknown', score: null, overdue: true };
  expect(await rowOf(patient)).toMatchObject({ ...unknown, escalation: { status: 'open', urgency: 'high' } });

  clock.advanceMinutes(60);
  await climb();
  expect(await rowOf(other)).toMatchObject({ score: 9, escalation: { level: level + 1 } });
  const lists = async () => [
    (await get(HandoverService).read(nurse, ward.id)).patients.length,
    (await get(OpenEscalationService).list(nurse)).items.length,
  ];
  expect(await lists()).toEqual([2, 2]);

  await mend();
  await run('Rebuilding unreadable board rows');
  expect(await rowOf(patient)).toMatchObject({ riskLevel: 'high', score: 9 });
});

test('a blocked patient whose record cannot be read is shown as unknown, without the values of their escalation', async () => {
  const { patient, other, recordSet, rowOf, nurse, otherUnitsNurse, officer } = await wardOfTwo();
  for (const each of [patient, other]) {
    await recordSet(each, ill, {}, each === patient ? otherUnitsNurse : nurse);
    await get(PrivacyService).block(officer, each.id, { careUnit: otherUnitsNurse.careUnit });
  }
  await damage(patient);
  const hidden = { withheld: true, urgency: 'medium', highestPoints: 0 };
  expect(await rowOf(patient)).toMatchObject({
    riskLevel: 'unknown',
    values: [],
    overdue: true,
    escalation: hidden,
  });
  expect(await rowOf(other)).toMatchObject({ riskLevel: 'high', score: 9 });
  expect((await get(OpenEscalationService).list(nurse)).items).toMatchObject([
    { score: 9 },
    { ...hidden, score: null },
  ]);
});
