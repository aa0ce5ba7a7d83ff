import { createAlertingModule } from '../../../../test/support/alerting.js';
import { EscalationService } from '../wards/escalations/escalation.service.js';
import { OutboxRepository } from './outbox.repository.js';

const { get, clock, run, alarm, nurse, recordSet } = await createAlertingModule();

const called = async ({ alerts }) =>
  (await alerts()).filter(({ type }) => type === 'escalation.alert').map(({ address }) => address);

/** What the courier stores when the receiver has taken all that waits. */
async function deliver({ alerts }) {
  const outcomes = (await alerts()).map(({ id }) => ({ id, error: null, isFinal: false, at: clock.date() }));
  await get(OutboxRepository).settle(outcomes);
}

async function pass(minutes) {
  clock.advanceMinutes(minutes);
  await run('Calling the next rung');
}

test('each rung is called when the wait of the one before is over, and the last is repeated', async () => {
  const bed = await alarm();
  for (const rungs of [['Nurse'], ['Nurse', 'Physician'], ['Nurse', 'Physician', 'Team']]) {
    await deliver(bed);
    await pass(4);
    expect(await called(bed)).toEqual(rungs);
    await pass(1);
  }
  expect(await called(bed)).toEqual(['Nurse', 'Physician', 'Team', 'Team']);
});

test('a rung that cannot be reached for a minute is passed', async () => {
  const bed = await alarm();
  await pass(0.5);
  expect(await called(bed)).toEqual(['Nurse']);
  await pass(0.5);
  expect(await called(bed)).toEqual(['Nurse', 'Physician']);
});

test('an acknowledgement ends the calls, and each who was called hears of it once', async () => {
  const bed = await alarm();
  await deliver(bed);
  await get(EscalationService).acknowledge(nurse, bed.escalationId, {});
  await get(EscalationService).close(nurse, bed.escalationId, { outcome: 'Seen' });
  await pass(10);
  expect((await bed.alerts()).map(({ type }) => type)).toEqual(['escalation.alert', 'escalation.answered']);
});

test.each([60, 3])(
  'the ladder goes on after one wait when the clock is set back %d minutes',
  async (minutes) => {
    clock.advanceMinutes(minutes);
    const bed = await alarm();
    await deliver(bed);
    await pass(-minutes);
    await pass(4);
    expect(await called(bed)).toEqual(['Nurse']);
    await pass(1);
    expect(await called(bed)).toEqual(['Nurse', 'Physician']);
  },
);

test('a last rung that was repeated by a clock that ran ahead is repeated again', async () => {
  const bed = await alarm();
  for (const minutes of [5, 5, 120]) await pass(minutes);
  await deliver(bed);
  await pass(-60);
  await pass(5);
  expect(await called(bed)).toEqual(['Nurse', 'Physician', 'Team', 'Team', 'Team']);
});

test('a notice that was stamped in the future does not pass for the answer to a later call', async () => {
  clock.advanceMinutes(60);
  const bed = await alarm();
  await get(EscalationService).acknowledge(nurse, bed.escalationId, {});
  await deliver(bed);
  clock.advanceMinutes(-60);
  await recordSet(bed.patient, { RR: 26, HR: 115 });
  await deliver(bed);
  await get(EscalationService).acknowledge(nurse, bed.escalationId, {});
  const toNurse = (await bed.alerts()).filter(({ address }) => address === 'Nurse');
  expect(toNurse.map(({ type }) => type.split('.')[1])).toEqual(['alert', 'answered', 'alert', 'answered']);
});
