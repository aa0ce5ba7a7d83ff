import { invalidation, patientOf, physicalType } from '../../../../../test/support/fhir.js';
import { recordOf } from '../../../../../test/support/record.js';
import { createTestingModule } from '../../../../../test/support/testing-module.js';
import { Caller } from '../../auth/caller.js';
import { Jobs } from '../../platform/jobs.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { BedsService } from '../../wards/board/beds.service.js';
import { BoardService } from '../../wards/board/board.service.js';
import { Registry } from '../registry.js';
import { validate } from './validation.js';
import { Writer } from './writer.js';

const testing = await createTestingModule();
const { get } = testing;
const { nurse, integration, save, addWard, admit, move, discharge, recordSet } = recordOf(testing);

const text = (length) => 'x'.repeat(length);
const withId = (value) => [{ system: 'urn:example:mrn', value }];

test.each([
  ['Patient.name[0]', (long) => patientOf(undefined, { name: [{ family: long }] })],
  [
    'Patient.name[1]',
    (long) => patientOf(undefined, { name: [{ family: 'A' }, { family: 'A', given: [long.slice(2)] }] }),
  ],
  ['Patient.name[0].text', (long) => patientOf(undefined, { name: [{ text: long }] })],
  ['Patient.identifier[0].value', (long) => patientOf(undefined, { identifier: withId(long) })],
  ['Practitioner.name[0]', (long) => ({ resourceType: 'Practitioner', name: [{ family: long }] })],
  ['Organization.name', (long) => ({ resourceType: 'Organization', name: long })],
  ['Location.name', (long) => ({ resourceType: 'Location', name: long, physicalType: physicalType('bd') })],
])('%s may have 256 characters, in a write and in $validate', async (field, resourceWith) => {
  await save(resourceWith(text(256)), integration);
  const resource = resourceWith(text(257));
  const message = expect.stringContaining(`${field} may have 256 characters`);
  await expect(save(resource, integration)).rejects.toMatchObject({
    status: 422,
    faults: [{ field, message }],
  });
  const type = resource.resourceType;
  expect(validate(get(Registry).of(type), { type, at: type, resource }, []).issue[0].diagnostics).toEqual(
    message,
  );
});

test('a token’s name of more than 256 characters is ignored, so that it keeps nobody from recording', () => {
  const nameOf = (name) => new Caller({ sub: 'nurse', exp: 1, name }, 'roles').asUser('').name;
  expect([nameOf(text(256)), nameOf(text(257))]).toEqual([text(256), undefined]);
});

test('a long reason for striking out is cut short in the set, which an escalation takes it from', async () => {
  const { id, observationIds } = await recordSet(await save(patientOf()));
  const target = { resourceType: 'Observation', id: observationIds.NEWS2 };
  const reason = [{ coding: [{ code: 'EIE' }], text: text(5000) }];
  await save(invalidation({ claims: { employeeHsaId: nurse.hsaId } }, target, { reason }));
  const { invalidated } = await testing.read(nurse, (work) => get(SetRepository).byId(work, id));
  expect(invalidated.reason).toBe(`${text(999)}…`);
});

test('longer texts that are stored already are shown cut short, and stop no update, move or discharge', async () => {
  const long = '😀'.repeat(5000);
  const storeUnchecked = ({ resourceType, id }, changes) =>
    testing.write(integration, async (work) => {
      const previous = await work.store.byId(resourceType, id);
      const [stored] = await get(Writer).amend(
        work,
        [[previous, { ...previous.resource, ...changes }]],
        'update',
        '',
      );
      return stored.resource;
    });
  const { ward, room, beds } = await addWard();
  const patient = await admit(beds[0]);
  const person = await storeUnchecked(patient, { name: [{ family: long }], identifier: withId(long) });
  const places = [];
  for (const place of [ward, room, ...beds]) places.push(await storeUnchecked(place, { name: long }));
  // Release 0.2.0 copied the names into the stay.
  await testing.sql(
    `UPDATE stay SET content = jsonb_set(content::jsonb, '{place}', (content::jsonb -> 'place') - 'name' || $1) WHERE patient_id = $2`,
    [{ ward: long, room: long, bed: long }, patient.id],
  );
  await get(Jobs).run('Naming places');

  const short = `${'😀'.repeat(127)}…`;
  const board = async () => JSON.parse(await get(BoardService).board(nurse, ward.id)).patients;
  const longestIn = (reply) =>
    Math.max(
      ...JSON.stringify(reply)
        .match(/(😀)+/gu)
        .map(({ length }) => length),
    );
  expect(await board()).toMatchObject([{ name: short, identityNumber: short, room: short, bed: short }]);
  const lists = [await get(BoardService).wards(nurse), await get(BedsService).list(nurse, ward.id)];
  expect(longestIn([await board(), lists])).toBeLessThan(256);

  expect(await save({ ...person, gender: 'male' })).toMatchObject({
    name: [{ family: long }],
    gender: 'male',
  });
  expect(await save({ ...places[2], description: 'By the window' }, integration)).toMatchObject({
    name: long,
  });
  await expect(save({ ...person, name: [{ family: `${long}!` }] })).rejects.toMatchObject({ status: 422 });
  await move(patient, beds[1]);
  expect(await board()).toMatchObject([{ bed: short }]);
  expect(longestIn(await board())).toBeLessThan(256);
  await discharge(patient);
  expect(await board()).toEqual([]);
});
