import { createAlertingModule } from '../../../../test/support/alerting.js';
import { eventually } from '../../../../test/support/server.js';
import { EscalationService } from '../wards/escalations/escalation.service.js';
import { OutboxRepository } from './outbox.repository.js';

const { get, clock, run, alarm, pager, nurse } = await createAlertingModule();

// The receiver refuses a signature that is five minutes off, so each test starts from the real time.
beforeEach(() => {
  clock.offsetMs = 0;
  pager.answer = 200;
});

const passSeconds = (seconds) => clock.advanceMinutes(seconds / 60);

/** Runs the courier, and waits until the patient's first alert is as expected. */
async function expectAfterSending({ alerts }, expected) {
  await run('Sending alerts through pager');
  await eventually(async () => expect((await alerts())[0]).toMatchObject(expected));
}
const failedOnce = { status: 'pending', attempts: 1, error: expect.any(String) };

test('an alert that was not delivered is tried again under the same id, after the pause that the receiver asks for', async () => {
  pager.answer = () => ({ status: 429, headers: { 'retry-after': '120' } });
  const bed = await alarm();
  await expectAfterSending(bed, failedOnce);
  pager.answer = 200;
  passSeconds(90);
  await expectAfterSending(bed, failedOnce);
  passSeconds(30);
  await expectAfterSending(bed, { status: 'delivered', attempts: 2 });

  const sent = pager.messages.filter(({ data }) => data.escalationId === bed.escalationId);
  const [{ id }] = await bed.alerts();
  expect(sent.map((message) => message.id)).toEqual([id, id]);
});

test('what a dead replica had claimed is sent when its lease ends, and not before', async () => {
  const bed = await alarm();
  await get(OutboxRepository).claim('pager', 10, clock.date(), new Date(clock.now() + 60_000), []);
  await expectAfterSending(bed, { status: 'pending', attempts: 1 });
  passSeconds(60);
  await expectAfterSending(bed, { status: 'delivered', attempts: 2 });
});

test.each([60, 3])(
  'an undelivered alert is tried again when the clock is set back %d minutes',
  async (minutes) => {
    pager.answer = 500;
    clock.advanceMinutes(minutes);
    const bed = await alarm();
    await expectAfterSending(bed, failedOnce);
    await run('Releasing alerts after the clock was set back');
    pager.answer = 200;
    clock.advanceMinutes(-minutes);
    await run('Releasing alerts after the clock was set back');
    await expectAfterSending(bed, { status: 'delivered', attempts: 2 });
  },
);

test('a notice that an alarm was answered is given up after ten minutes', async () => {
  const bed = await alarm();
  await get(EscalationService).acknowledge(nurse, bed.escalationId, {});
  const statusAfter = async (minutes) => {
    clock.advanceMinutes(minutes);
    await run('Giving up alerts that are no longer true');
    return (await bed.alerts()).find(({ type }) => type === 'escalation.answered').status;
  };
  expect([await statusAfter(9), await statusAfter(1)]).toEqual(['pending', 'failed']);
});

test('a set that was overdue only by a clock that ran ahead is reminded of when it really is', async () => {
  const bed = await alarm({ RR: 22, HR: 120, TEMP: 38.5 });
  const remindersAfter = async (minutes) => {
    clock.advanceMinutes(minutes);
    await run('Releasing alerts after the clock was set back');
    await run('Reminding of overdue sets');
    return (await bed.alerts()).filter(({ type }) => type === 'set.overdue').map(({ status }) => status);
  };
  expect(await remindersAfter(90)).toEqual(['pending']);
  expect(await remindersAfter(-90)).toEqual(['failed']);
  expect(await remindersAfter(91)).toEqual(['failed', 'pending']);
});
