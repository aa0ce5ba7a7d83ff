import {
  admission,
  atOnce,
  create,
  patientOf,
  personnummer,
  put,
  read,
  ref,
  resourcesIn,
  testNumbers,
  wardOf,
} from '../support/fhir.js';
import { adt, connectMllp, hl7PortOf, hl7Settings, providerId, segment } from '../support/hl7.js';
import { startSite } from '../support/site.js';
import { assess, boardOf, ill } from '../support/wards.js';

const site = await startSite(hl7Settings([{}, { application: 'OTHER', careProvider: providerId(2) }]));
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const port = await hl7PortOf(site.server);
const pas = await connectMllp(port);
const minutesAgo = (minutes) => Date.now() - minutes * 60_000;

async function send(...parts) {
  const { code, reason } = await pas.send(adt(...parts));
  expect([code, reason]).toEqual(['AA', undefined]);
}
const refusalOf = async (...parts) => {
  const { code, place, reason } = await pas.send(adt(...parts));
  return `${code} ${place} ${reason}`;
};

async function newWard(staff = nurse) {
  const { ward, bed } = await wardOf(provider, staff);
  const key = ward.identifier[0].value;
  return { ...ward, firstBed: bed, at: (room, bed) => `${key}^${room}^${bed}` };
}

let count = 0;
function newPerson(fields) {
  const number = `r${++count}`;
  const pid = { 3: `${number}^^^SJH^MR`, 5: 'Testsson^Åsa', ...fields };
  const patient = async () => resourcesIn(await integration.get(`/fhir/Patient?identifier=${number}`))[0];
  const stays = async () =>
    resourcesIn(await integration.get(`/fhir/Encounter?subject=${(await patient()).id}`));
  const visit = (place, more) => ({ 3: place, 19: `v${number}`, ...more });
  const tell = (event, place, options) => send(event, pid, visit(place), options);
  return { number, pid, patient, stays, visit, tell };
}

async function admitted(place, options) {
  const person = newPerson();
  await person.tell('A01', place, options);
  return { ...person, id: (await person.patient()).id };
}

const bedsOn = async (ward) => (await boardOf(nurse, ward)).map(({ bed }) => bed).sort();
const planPath = ({ id }) => `/api/v1/patients/${id}/monitoring-plan`;
const intervalOf = async (person) => (await nurse.get(planPath(person))).body.intervalMinutes;
async function relax(person) {
  await assess(nurse, person);
  const order = { intervalMinutes: 1440, orderedBy: 'Dr Test', reason: 'Stable' };
  expect((await nurse.put(planPath(person), order)).status).toBe(200);
}

describe('a stay', () => {
  test('A01 gives the same Patient and Encounter as FHIR does, audited as the sender', async () => {
    const ward = await newWard();
    const { pid, visit, patient, stays, number } = newPerson({ 7: '19350509', 8: 'F' });
    await send(
      'A01',
      { ...pid, 3: `${pid[3]}~${testNumbers[0]}` },
      visit(ward.at('SAL 1', '1:1'), { 44: '202601151430' }),
    );

    const [person, [stay]] = [await patient(), await stays()];
    expect(person).toMatchObject({
      identifier: [
        { system: personnummer, value: testNumbers[0] },
        { system: 'urn:vaka:hl7:SJH', value: number },
      ],
      name: [{ family: 'Testsson', given: ['Åsa'] }],
      gender: 'female',
      birthDate: '1935-05-09',
    });
    const period = { start: '2026-01-15T13:30:00.000Z' };
    const twin = await create(
      nurse,
      admission(nurse, await create(nurse, patientOf()), ward.firstBed, { period }),
    );
    const { id, meta, subject, ...same } = twin;
    expect(stay).toMatchObject({ ...same, subject: ref(person), meta: { profile: meta.profile } });
    expect([id, subject]).not.toEqual([stay.id, stay.subject]);
    const { items } = (await auditor.get(`/api/v1/audit/events?patient=${person.id}`)).body;
    expect(items).toContainEqual(
      expect.objectContaining({ actor: 'hl7:PAS@SJH', role: 'integration', detail: 'Admitted' }),
    );
  });

  test('a ward is known by identifier, name or alias, and one that is unknown or ambiguous is AE', async () => {
    const [ward] = [await newWard(), await newWard()];
    await put(integration, { ...(await read(integration, ward)), name: 'Hjärtat', alias: ['HIA'] });
    for (const place of [ward.at(1, 1), 'hjärtat^1^2', 'HIA^^3']) await admitted(place);
    expect(await bedsOn(ward)).toEqual(['1', '2', '3']);

    await newWard();
    const { pid, visit, patient } = newPerson();
    expect(await refusalOf('A01', pid, visit('Hjärt^1^1'))).toMatch(/^AE PV1\^1\^3 No ward/);
    expect(await refusalOf('A01', pid, visit('Avdelning 3^1^1'))).toMatch(/^AE PV1\^1\^3 Several wards/);
    expect(await refusalOf('A01', pid, visit('HIA'), { header: { 3: 'OTHER' } })).toMatch(/No ward/);
    expect(await patient()).toBeUndefined();
  });

  test('a new room, bed or patient is created once, though many name it at the same time', async () => {
    const [ward, { pid, visit, stays }] = [await newWard(), newPerson()];
    const replies = await atOnce(6, async () =>
      (await connectMllp(port)).send(adt('A01', pid, visit(ward.at(7, 1)))),
    );
    expect(replies.map(({ code }) => code)).toEqual(Array(6).fill('AA'));
    const rooms = resourcesIn(await integration.get(`/fhir/Location?partof=${ward.id}`));
    expect(rooms.map(({ name }) => name)).toEqual(['Sal 1', '7']);
    expect([await bedsOn(ward), (await stays()).length]).toEqual([['1'], 1]);
  });

  test.each([
    ['named', (ward) => ward.at(1, 1)],
    ['left out', () => ''],
  ])('A02 ends what loosened the plan, and A12 restores it, with the old bed %s', async (_, oldBed) => {
    const [first, second] = [await newWard(), await newWard()];
    const person = await admitted(first.at(1, 1));
    await relax(person);
    await person.tell('A02', second.at(2, 2));
    expect((await person.stays())[0].location.map(({ status }) => status)).toEqual(['completed', 'active']);
    expect([await bedsOn(first), await bedsOn(second), await intervalOf(person)]).toEqual([[], ['2'], null]);

    await person.tell('A12', oldBed(first));
    expect([await bedsOn(first), await bedsOn(second), await intervalOf(person)]).toEqual([['1'], [], 1440]);
    await person.tell('A02', second.at(2, 2));
    await person.tell('A02', first.at(1, 1));
    expect(await intervalOf(person)).toBeNull();
  });

  test('a move to another care unit reaches its board, also when the patient has a block', async () => {
    const colleague = provider.clinician({ sub: 'b', employeeHsaId: 'SE1-B1', healthCareUnitHsaId: 'SE1-B' });
    const [here, there] = [await newWard(), await newWard(colleague)];
    const person = await admitted(here.at(1, 1));
    const block = await integration.post(`/api/v1/patients/${person.id}/blocks`, {
      careUnit: provider.careUnit,
    });
    expect(block.status).toBe(201);
    await person.tell('A02', there.at(1, 1));
    expect([await bedsOn(here), (await boardOf(colleague, there)).length]).toEqual([[], 1]);
  });

  test('A03 discharges, and A13 brings back the plan and the escalation', async () => {
    const ward = await newWard();
    const person = await admitted(ward.at(1, 1));
    await relax(person);
    await assess(nurse, person, ill);
    await person.tell('A03');
    expect([await bedsOn(ward), (await person.stays())[0].status]).toEqual([[], 'finished']);
    expect(await refusalOf('A02', person.pid, person.visit(ward.at(1, 2)))).toMatch(
      /^AE .* The stay has ended/,
    );

    await person.tell('A13');
    expect(await boardOf(nurse, ward)).toMatchObject([{ bed: '1', escalation: { urgency: 'high' } }]);
    expect([await intervalOf(person), (await person.stays())[0].period.end]).toEqual([1440, undefined]);
  });

  test('A11 cancels an admission, and its number can be used again', async () => {
    const ward = await newWard();
    const person = await admitted(ward.at(1, 1));
    const right = newPerson();
    expect(await refusalOf('A01', right.pid, person.visit(ward.at(1, 2)))).toMatch(/^AE PV1\^1\^19/);
    await person.tell('A11');
    expect(await bedsOn(ward)).toEqual([]);
    await send('A01', right.pid, person.visit(ward.at(1, 2)));
    expect([await person.stays(), await right.stays()]).toMatchObject([
      [{ status: 'cancelled' }],
      [{ status: 'in-progress' }],
    ]);
  });

  test('A21 and A22 are leave and return', async () => {
    const ward = await newWard();
    const person = await admitted(ward.at(1, 1));
    await person.tell('A21');
    expect((await person.stays())[0].status).toBe('onleave');
    await person.tell('A22');
    expect((await person.stays())[0].status).toBe('in-progress');
  });

  test('A17 swaps two beds and leaves no conflict, or moves nobody', async () => {
    const ward = await newWard();
    const [a, b] = [await admitted(ward.at(1, 1)), await admitted(ward.at(1, 2))];
    const swapWith = ({ pid, visit }) => [
      'A17',
      a.pid,
      a.visit(ward.at(1, 2)),
      { more: [segment('PID', pid), segment('PV1', visit(ward.at(1, 1)))] },
    ];
    const beds = async () =>
      Object.fromEntries(
        (await boardOf(nurse, ward)).map((row) => [row.patientId, [row.bed, !!row.bedConflict]]),
      );
    expect(await refusalOf(...swapWith(newPerson()))).toMatch(/^AE PID\^2\^3/);
    expect(await beds()).toEqual({ [a.id]: ['1', false], [b.id]: ['2', false] });
    await send(...swapWith(b));
    expect(await beds()).toEqual({ [a.id]: ['2', false], [b.id]: ['1', false] });
  });

  test('an event older than the stay’s latest does not turn it back', async () => {
    const ward = await newWard();
    const person = await admitted(ward.at(1, 1), { at: minutesAgo(60) });
    await person.tell('A02', ward.at(1, 3), { at: minutesAgo(20) });
    await person.tell('A02', ward.at(1, 2), { at: minutesAgo(40) });
    await person.tell('A02', ward.at(1, 2), { occurred: minutesAgo(40) });
    await person.tell('A03', '', { at: minutesAgo(30) });
    expect(await bedsOn(ward)).toEqual(['3']);

    await person.tell('A03', '', { at: minutesAgo(10) });
    await person.tell('A01', ward.at(1, 1), { at: minutesAgo(60) });
    expect(await bedsOn(ward)).toEqual([]);
    await person.tell('A13', '', { at: minutesAgo(5), occurred: minutesAgo(15) });
    await person.tell('A02', ward.at(1, 4), { at: minutesAgo(-600_000) });
    await person.tell('A02', ward.at(1, 5));
    expect(await bedsOn(ward)).toEqual(['5']);
  });

  test('the discharge of another visit leaves the patient on the board', async () => {
    const ward = await newWard();
    const { pid } = await admitted(ward.at(1, 1));
    await send('A03', pid, { 2: 'O' });
    expect(await refusalOf('A03', pid, { 19: 'another' })).toMatch(
      /^AE PV1\^1\^19 The patient has no such stay/,
    );
    expect(await bedsOn(ward)).toEqual(['1']);
  });

  test('a stay that began over FHIR is taken over, not doubled', async () => {
    const ward = await newWard();
    const stay = await create(
      nurse,
      admission(nurse, await create(nurse, patientOf(testNumbers[1])), ward.firstBed),
    );
    await send('A01', { 3: testNumbers[1] }, { 3: ward.at(2, 9), 19: 'taken' });
    expect([await bedsOn(ward), (await read(nurse, stay)).identifier[0].value]).toEqual([['9'], 'taken']);
  });

  test('any other event gets AA and changes nothing', async () => {
    const person = newPerson();
    await person.tell('A05', 'nowhere');
    expect(await person.patient()).toBeUndefined();
  });
});

describe('a person', () => {
  test('an empty field keeps its value, "" clears it, and an old message changes neither', async () => {
    const { pid, patient } = newPerson({
      7: '19500101',
      8: 'M',
      11: 'Storgatan 1^^Umeå^^90325',
      13: '0701740605',
    });
    await send('A28', pid);
    await send('A31', { 3: pid[3], 5: 'Ek^Bo^Erik', 13: '""' });
    await send('A08', pid, undefined, { at: minutesAgo(5) });
    await send('A08', { 3: pid[3], 5: '^^' });
    const { telecom, ...kept } = await patient();
    expect(telecom).toBeUndefined();
    expect(kept).toMatchObject({
      meta: { versionId: '2' },
      name: [{ family: 'Ek', given: ['Bo', 'Erik'] }],
      gender: 'male',
      birthDate: '1950-01-01',
      address: [{ line: ['Storgatan 1'], city: 'Umeå', postalCode: '90325' }],
    });
  });

  test('a death closes the escalation, and undoing it opens it again', async () => {
    const ward = await newWard();
    const person = await admitted(ward.at(1, 1));
    await assess(nurse, person, ill);
    await send('A08', { ...person.pid, 29: '202601151430', 30: 'Y' });
    await send('A08', person.pid);
    expect((await person.patient()).deceasedDateTime).toBe('2026-01-15T13:30:00.000Z');
    expect(await boardOf(nurse, ward)).toMatchObject([{ escalation: null }]);
    await send('A08', { ...person.pid, 30: 'N' });
    expect(await boardOf(nurse, ward)).toMatchObject([{ escalation: { urgency: 'high' } }]);
  });

  test('PD1-12 protects, and lifts no protection but its own', async () => {
    const { pid, patient } = newPerson();
    const labelsAfter = async (indicator) => {
      await send('A08', { ...pid, 5: `Ek${++count}` }, undefined, {
        more: [segment('PD1', { 12: indicator })],
      });
      return (await patient()).meta.security?.map(({ code }) => code);
    };
    expect([await labelsAfter('Y'), await labelsAfter('')]).toEqual([
      ['sekretessmarkering'],
      ['sekretessmarkering'],
    ]);
    expect(await labelsAfter('""')).toBeUndefined();
    const stored = await patient();
    await put(integration, { ...stored, meta: { ...stored.meta, security: [{ code: 'LOCIS' }] } });
    for (const indicator of ['', 'Y', 'N', '""']) expect(await labelsAfter(indicator)).toEqual(['LOCIS']);
  });

  test('identifiers that disagree on who it is are AE', async () => {
    const [a, b] = [newPerson(), newPerson()];
    await send('A28', { 3: `${a.pid[3]}~${testNumbers[2]}` });
    await send('A28', b.pid);
    expect(await refusalOf('A08', { 3: `${b.pid[3]}~${testNumbers[2]}` })).toMatch(/different patients/);
    expect(await refusalOf('A08', { 3: `${a.pid[3]}~${testNumbers[3]}` })).toMatch(/another personnummer/);
  });

  test.each([
    ['known', true, testNumbers[4]],
    ['new', false, testNumbers[5]],
  ])(
    'A40 merges into a %s patient, and later messages keep the links and find the stay',
    async (_, isKnown, number) => {
      const ward = await newWard();
      const source = await admitted(ward.at(1, 1));
      await assess(nurse, source, ill);
      if (isKnown) await send('A28', { 3: number });
      const merge = [
        'A40',
        { 3: number, 5: 'Ek^Eva' },
        undefined,
        { more: [segment('MRG', { 1: source.pid[3] })] },
      ];
      await send(...merge);
      await send(...merge);
      await send('A08', { 3: source.pid[3], 8: 'F' });
      await send('A02', { 3: number }, source.visit(ward.at(1, 2)));

      const target = await source.patient();
      expect(target).toMatchObject({
        gender: 'female',
        link: [{ type: 'replaces', other: { reference: `Patient/${source.id}` } }],
      });
      expect(await boardOf(nurse, ward)).toMatchObject([
        { patientId: target.id, name: 'Eva Ek', bed: '2', escalation: { urgency: 'high' } },
      ]);
    },
  );

  test('A40 of an unknown patient, or of two who are both admitted, is AE', async () => {
    const ward = await newWard();
    const [a, b] = [await admitted(ward.at(1, 1)), await admitted(ward.at(1, 2))];
    const merging = (source) => refusalOf('A40', a.pid, undefined, { more: [segment('MRG', { 1: source })] });
    expect(await merging('nobody')).toMatch(/^AE MRG\^1\^1/);
    expect(await merging(b.pid[3])).toMatch(/^AE .*Both patients have an ongoing/);
  });
});
