// Random histories on two wards whose rooms have the same bed numbers. Each message is held to the board.
import fc from 'fast-check';
import { create, minutesAgo, physicalType, place, put, ref, unitOf } from '../support/fhir.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements, normalNews2 } from '../support/vital-signs.js';
import { admit, assess, boardOf, high, medium } from '../support/wards.js';

const seed = Number(process.env.MODEL_SEED ?? 3);
const count = Number(process.env.MODEL_HISTORIES ?? 8);

const nth = fc.nat(2);
const values = fc.constantFrom({}, { RR: 8 }, medium, high);
const step = (weight, name, ...parts) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...parts) });
const anyStep = fc.oneof(
  step(5, 'set', nth, values, fc.constantFrom(0, 0, 65)),
  step(3, 'correct', nth, values),
  step(4, 'move', nth, fc.nat(7)),
  step(1, 'rename', nth),
  step(2, 'acknowledge', nth),
  step(1, 'close', nth),
  step(2, 'dischargeOrReadmit', nth),
  step(3, 'togglePager'),
);
const histories = fc.sample(fc.array(anyStep, { minLength: 22, maxLength: 22 }), { seed, numRuns: count });

const unitsOf = (history) => ['A', 'B'].map((letter) => `SE1-${history}${letter}`);
const pager = await startWebhookReceiver();
const site = await startSite({
  ALERT_ROUTES_FILE: routesFile({
    channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
    ladders: histories.flatMap((_, history) =>
      unitsOf(history).map((careUnit) => {
        const to = (...names) => names.map((name) => ({ channel: 'pager', address: `${history} ${name}` }));
        const rungs = [
          { name: 'Nurse', to: to(careUnit) },
          { name: 'Physician', atOnceFrom: 'medium', to: to('physician') },
          { name: 'Rapid response', atOnceFrom: 'high', to: to('physician', 'team') },
        ];
        return { careUnit, rungs };
      }),
    ),
  }),
  PAGER_SECRET: pager.secret,
  SITE_LANGUAGE: 'en',
});

const worlds = [];
// While a pager is down it asks for a long pause, so that no attempt is under way when it comes back.
pager.answer = (message) => {
  const world = worlds[parseInt(message.data.address)];
  if (world.isDown) return { status: 503, headers: { 'retry-after': '600' } };
  world.arrived.push(message);
  return { status: 200 };
};

async function worldOf(history) {
  const provider = site.newProvider();
  const location = (name, code, fields) =>
    create(provider.integration, {
      resourceType: 'Location',
      name,
      physicalType: physicalType(code),
      ...fields,
    });
  const [wards, beds, people] = [[], [], []];
  for (const unit of unitsOf(history)) {
    const nurse = provider.clinician({ healthCareUnitHsaId: unit });
    await nurse.get('/fhir/Organization');
    const ward = await location('Avd 3', 'wa', { managingOrganization: unitOf(nurse) });
    wards.push({ nurse, ward });
    for (const number of ['1', '2']) {
      const room = await location(number, 'ro', { partOf: ref(ward) });
      for (const name of ['1', '2']) {
        const resource = await location(name, 'bd', { partOf: ref(room) });
        beds.push({ nurse, resource, within: `${unit}, Avd 3, room ${number}` });
      }
    }
  }
  for (const bed of [beds[0], beds[2], beds[4]])
    people.push({ ...(await admit(bed.nurse, bed.resource)), bed, isAdmitted: true });
  const world = { provider, wards, beds, people, isDown: false, arrived: [], renamings: 0 };
  return (worlds[history] = { ...world, owners: new Map(), answered: new Map(), lastHeard: new Map() });
}

const labelOf = ({ within, resource }) => `${within}, bed ${resource.name}`;
const saveStay = ({ provider }, person, fields) =>
  put(provider.integration, { ...person.stay, location: [place(person.bed.resource)], ...fields });
const answer = (verb, body) => (world, person) => {
  const id = person.row?.escalation?.id;
  if (!id) return undefined;
  world.answered.set(id, verb);
  return person.bed.nurse.post(`/api/v1/escalations/${id}/${verb}`, body);
};

const steps = {
  async set(_, person, changes, minutes) {
    if (!person.isAdmitted) return;
    const { body } = await assess(person.bed.nurse, person, changes, { measuredAt: minutesAgo(minutes) });
    person.lastSet = { id: body.id, nurse: person.bed.nurse };
  },
  async correct(_, person, changes) {
    if (!person.isAdmitted || !person.lastSet) return;
    const { id, nurse } = person.lastSet;
    const correction = { reason: 'A slip', measurements: measurements({ ...normalNews2, ...changes }) };
    person.lastSet.id = (await nurse.post(`/api/v1/assessments/${id}/correct`, correction)).body.id;
  },
  async move(world, person, index) {
    if (!person.isAdmitted) return;
    const [from, to] = [person.bed, world.beds[index]];
    const other = world.people.find((each) => each !== person && each.isAdmitted && each.bed === to);
    person.bed = to;
    if (other) other.bed = from;
    const entry = [person, ...(other ? [other] : [])].map(({ stay, bed }) => ({
      request: { method: 'PUT', url: ref(stay).reference },
      resource: { ...stay, location: [place(bed.resource)] },
    }));
    await world.provider.integration.post('/fhir', { resourceType: 'Bundle', type: 'transaction', entry });
  },
  rename(world, { bed }) {
    bed.resource = { ...bed.resource, name: `N${++world.renamings}` };
    return put(world.provider.integration, bed.resource);
  },
  acknowledge: answer('acknowledge', {}),
  close: answer('close', { outcome: 'The stay ended' }),
  dischargeOrReadmit(world, person) {
    if (!person.isAdmitted)
      person.bed = world.beds.find(
        (bed) => !world.people.some((each) => each.isAdmitted && each.bed === bed),
      );
    person.isAdmitted = !person.isAdmitted;
    person.leftFrom = labelOf(person.bed);
    return saveStay(world, person, { status: person.isAdmitted ? 'in-progress' : 'finished' });
  },
  async togglePager(world) {
    world.isDown = !world.isDown;
    if (!world.isDown)
      await site.sql(
        `UPDATE alert SET next_attempt_at = now() WHERE care_provider = $1 AND status = 'pending'`,
        [world.provider.id],
      );
  },
};

/** Until each message has had its attempt, and no timer has anything left to do. */
const settled = ({ provider, isDown }) =>
  eventually(async () => {
    const waiting = await site.sql(
      `SELECT 'alert' AS what FROM alert WHERE care_provider = $1 AND status = 'pending'
        AND (NOT $2 OR error IS NULL OR next_attempt_at <= now())
      UNION SELECT 'call' FROM alert_call WHERE care_provider = $1 AND wakes_at <= now()
      UNION SELECT 'reminder' FROM monitoring_state m
        WHERE care_provider = $1 AND location_ids IS NOT NULL AND due_at <= now()
        AND ARRAY[board_row ->> 'riskLevel', board_row #>> '{escalation,urgency}'] && '{medium,high}'
        AND NOT EXISTS (SELECT FROM overdue_reminder r WHERE r.patient_id = m.patient_id AND r.due_at = m.due_at)`,
      [provider.id, isDown],
    );
    expect(waiting).toEqual([]);
  });

async function readBoards({ wards, people, owners, answered }) {
  const rows = (await Promise.all(wards.map(({ nurse, ward }) => boardOf(nurse, ward)))).flat();
  for (const person of people) {
    person.row = rows.find(({ patientId }) => patientId === person.id);
    if (person.row?.escalation) owners.set(person.row.escalation.id, person);
    if (person.row?.escalation?.status === 'open') answered.delete(person.row.escalation.id);
  }
}

const names = ({ text }, label) => text.includes(`: ${label}.`);

function* faultsIn({ type, data }, { people, owners, answered }) {
  const inBed = people.find(({ isAdmitted, bed }) => isAdmitted && names(data, labelOf(bed)));
  const person = owners.get(data.escalationId) ?? inBed;
  if (!person || !names(data, person.isAdmitted ? labelOf(person.bed) : person.leftFrom))
    return yield `${type} names another bed than the patient’s`;

  const { escalation, overdue, minimumScore } = person.row ?? {};
  if (type === 'set.overdue' && (!overdue || data.score !== minimumScore)) yield 'the reminder is outdated';
  if (type === 'escalation.answered') {
    const verb = answered.get(data.escalationId);
    const hasEndedByItself = verb !== 'close' && escalation?.id !== data.escalationId;
    if (!(data.text.startsWith('ANSWERED') ? verb : hasEndedByItself)) yield 'the wrong word ends the alarm';
    if (inBed?.row.escalation?.status === 'open') yield 'it stands down a bed whose alarm is unanswered';
  }
  if (type !== 'escalation.alert') return;
  if (escalation?.id !== data.escalationId) return yield 'it calls for an alarm that has ended';
  if (data.text.includes('acknowledged') !== (escalation.status === 'acknowledged'))
    yield 'it is wrong about the acknowledgement';
  if (data.urgency !== escalation.urgency || data.score !== escalation.highestPoints)
    yield 'the score or the urgency is outdated';
}

function* faultsAfterStep(world) {
  const arrived = world.arrived.splice(0);
  for (const message of arrived) {
    const { address, escalationId, text } = message.data;
    for (const fault of faultsIn(message, world)) yield `${fault}: ${text}`;
    if (message.type !== 'set.overdue') world.lastHeard.set(`${escalationId} ${address}`, message.data);
  }
  const keys = arrived.map(({ type, data }) => [type, data.address, data.escalationId ?? data.text].join());
  if (new Set(keys).size < keys.length) yield 'an address got two messages for one event';

  if (world.isDown) return;
  for (const data of world.lastHeard.values()) {
    const { row, bed } = world.owners.get(data.escalationId) ?? {};
    if (row?.escalation?.id === data.escalationId && !names(data, labelOf(bed)))
      yield `someone who was called still has the old bed: ${data.text}`;
  }
}

async function firstFaultsIn(history, index) {
  const world = await worldOf(index);
  for (const [done, [name, who, ...parts]] of history.entries()) {
    await steps[name](world, world.people[who], ...parts);
    await settled(world);
    await readBoards(world);
    const faults = [...new Set(faultsAfterStep(world))];
    if (faults.length > 0) return [{ faults, after: JSON.stringify(history.slice(0, done + 1)) }];
  }
  return [];
}

test(
  'a message names one bed, and is true when it is sent',
  async () => {
    const waiting = histories.entries();
    const found = [];
    const worker = async () => {
      for (const [index, history] of waiting) found.push(...(await firstFaultsIn(history, index)));
    };
    await Promise.all(Array.from({ length: 8 }, worker));
    expect(found).toEqual([]);
    expect(new Set(pager.messages.map(({ type }) => type)).size).toBe(3);
  },
  count * 10_000,
);
