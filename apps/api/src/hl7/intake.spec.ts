import { adt, messageOf } from '../../../../test/support/hl7.js';
import { recordOf } from '../../../../test/support/record.js';
import { createTestingModule } from '../../../../test/support/testing-module.js';
import { Writer } from '../fhir/writing/writer.js';
import { Jobs } from '../platform/jobs.js';
import { Intake } from './intake.js';

const testing = await createTestingModule();
const { get, clock, sql } = testing;
const { integration, addWard, save } = recordOf(testing);
const { room } = await addWard({ name: 'A3' });
const sender = {
  application: 'PAS',
  facility: 'SJH',
  careProvider: integration.careProvider,
  confirmed: false,
};

/** The acknowledgement's code, and the place and the reason of its error. */
async function send(message, senders = [sender]) {
  const [answer] = await get(Intake).answer(Buffer.from(message), senders, { address: '127.0.0.1' });
  const fieldsOf = (name) =>
    answer
      .toString()
      .split('\r')
      .find((line) => line.startsWith(name))
      ?.split('|') ?? [];
  return { code: fieldsOf('MSA')[1], place: fieldsOf('ERR')[2], reason: fieldsOf('ERR')[8] };
}
const pid = (number, name = 'Testsson^Test') => ({ 3: `${number}^^^SJH^MR`, 5: name, 7: '19400427' });
const count = async (table) => (await sql(`SELECT FROM ${table}`)).length;

test('a message that is sent again, also at the same moment, is taken once', async () => {
  const [message, before] = [adt('A01', pid('1'), { 3: 'A3^Sal 1^1:1' }), await count('audit_record')];
  const answers = await Promise.all([send(message), send(message), send(message)]);
  expect(answers.map(({ code }) => code)).toEqual(['AA', 'AA', 'AA']);
  const after = await count('audit_record');
  await send(message);
  expect([await count('stay'), await count('hl7_receipt'), await count('audit_record')]).toEqual([
    1,
    1,
    after,
  ]);
  expect(after).toBeGreaterThan(before);
});

test('a refused message is kept once, until it is taken', async () => {
  const message = adt('A01', pid('2'), { 3: 'B7^Sal 1^1:1' });
  await send(message);
  expect(await send(message)).toMatchObject({ code: 'AE', place: 'PV1^1^3' });
  expect(await count('hl7_refused')).toBe(1);
  await addWard({ name: 'B7' });
  expect([(await send(message)).code, await count('hl7_refused')]).toEqual(['AA', 0]);
});

test('nothing is kept of a sender that is not listed, and an acknowledgement gets no answer', async () => {
  const before = await count('hl7_refused');
  expect([(await send(adt('A28', pid('3')), [])).code, await count('hl7_refused')]).toEqual(['AR', before]);
  expect(
    await get(Intake).answer(Buffer.from(messageOf('ACK', [])), [sender], { address: '127.0.0.1' }),
  ).toEqual([]);
});

test.each([
  ['PID^1^5', pid('4', `${'x'.repeat(252)}^Test`)],
  ['PID^1^3', pid('9'.repeat(257))],
])('a text of more than 256 characters is refused at %s', async (place, fields) => {
  expect(await send(adt('A28', fields))).toEqual({
    code: 'AE',
    place,
    reason: expect.stringContaining('256 characters'),
  });
});

test('longer texts that are stored already stop no admission, move or discharge', async () => {
  const [number, family, bed] = ['5', 'x', 'y'].map((letter, index) => letter.repeat(index < 2 ? 300 : 150));
  await save(
    { resourceType: 'Location', name: bed, partOf: { reference: `Location/${room.id}` } },
    integration,
  );
  await send(adt('A28', pid('6')));
  const [{ id }] = await sql(`SELECT id FROM resource WHERE type = 'Patient' ORDER BY id DESC`);
  await testing.write(integration, async (work) => {
    const previous = await work.store.byId('Patient', id);
    const identifier = [{ ...previous.resource.identifier[0], value: number }];
    await get(Writer).amend(
      work,
      [[previous, { ...previous.resource, identifier, name: [{ family }] }]],
      'update',
      '',
    );
  });
  for (const [event, place] of [
    ['A01', '1:2'],
    ['A02', bed],
    ['A03', bed],
  ])
    expect(await send(adt(event, { ...pid(number, family), 8: 'F' }, { 3: `A3^Sal 1^${place}` }))).toEqual({
      code: 'AA',
    });
  expect(await sql('SELECT bed_id FROM stay WHERE patient_id = $1', [id])).toEqual([{ bed_id: null }]);
});

test('receipts and refused messages are dropped after 30 days', async () => {
  await send(adt('A28', pid('7')));
  await send(adt('A02', pid('8'), { 3: 'A3' }));
  const leftAfterDays = async (days) => {
    clock.advanceMinutes(days * 24 * 60);
    await get(Jobs).run('Dropping old HL7 messages');
    return [(await count('hl7_receipt')) > 0, (await count('hl7_refused')) > 0];
  };
  expect([await leftAfterDays(29), await leftAfterDays(2)]).toEqual([
    [true, true],
    [false, false],
  ]);
});
