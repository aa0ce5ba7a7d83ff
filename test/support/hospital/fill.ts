// Each patient is named after their history. One care provider has a hospital, and another two nursing homes.
import { DateTime } from 'luxon';
import { exampleUser } from '../examples.js';
import {
  admission,
  chartOf,
  create,
  hsa,
  invalidation,
  minutesAgo,
  patientOf,
  physicalType,
  place,
  put,
  read,
  ref,
  resourcesIn,
  testNumbers,
  transaction,
  unitOf,
} from '../fhir.js';
import { eventually } from '../server.js';
import { measurements } from '../vital-signs.js';
import { assess, high, ill, impatientPolicy, medium, setOf } from '../wards.js';

const orderedBy = 'SE0000000001-9009';
const blockedNumber = testNumbers[5];
const reserveNumber = (value) => ({
  identifier: [{ system: 'urn:oid:1.2.752.74.9.1', value }],
  birthDate: undefined,
});
const toddler = {
  RR: 30,
  DISTRESS: 'none',
  SPO2: 98,
  O2_DEVICE: 'air',
  HR: 120,
  SBP: 90,
  CRT: 2,
  ACVPU: 'A',
  TEMP: 37,
};

/** The body of a reply. A refusal must not leave a history silently out of the fixture. */
async function accepted(request) {
  const { status, text, body } = await request;
  if (status >= 300) throw new Error(`${status} ${text}`);
  return body;
}

function usersOf(site) {
  const [hospital, homes] = [site.newProvider(), site.newProvider()];
  const colleague = (provider, sub, number) =>
    provider.clinician({
      sub,
      employeeHsaId: provider.id.replace(/0001$/, number),
      healthCareUnitHsaId: provider.id.replace(/0001$/, '1002'),
    });
  return {
    medicalNurse: hospital.nurse,
    surgicalNurse: colleague(hospital, 'surgical', '9002'),
    opener: colleague(hospital, 'opener', '9003'),
    integration: hospital.integration,
    officer: hospital.officer,
    auditor: hospital.auditor,
    patient: site.patient(blockedNumber),
    oakNurse: homes.nurse,
    birchNurse: colleague(homes, 'birch', '9002'),
    homesIntegration: homes.integration,
    homesAuditor: homes.auditor,
    exampleNurse: exampleUser(site),
    exampleAuditor: exampleUser(site, ['auditor']),
  };
}

/** Every room has the beds 1 and 2. `freeBed` adds one that nobody has had. */
async function addWard(integration, nurse, name) {
  await nurse.get('/fhir/Organization');
  const location = (name, code, fields) =>
    create(integration, { resourceType: 'Location', name, physicalType: physicalType(code), ...fields });
  const ward = await location(name, 'wa', {
    identifier: [hsa(`${nurse.claims.healthCareUnitHsaId}W`)],
    managingOrganization: unitOf(nurse),
  });
  let [beds, room] = [0, undefined];
  async function freeBed() {
    if (beds % 2 === 0) room = await location(`Sal ${beds / 2 + 1}`, 'ro', { partOf: ref(ward) });
    return location(String((beds++ % 2) + 1), 'bd', { partOf: ref(room) });
  }
  return { ...ward, nurse, integration, freeBed };
}

/** What staff can do for a patient. The nurse is that of the ward where the patient now is. */
function careOf(patient, firstWard) {
  const path = `/api/v1/patients/${patient.id}`;
  const care = {
    patient,
    path,
    nurse: firstWard.nurse,
    send: (path, body) => accepted(care.nurse.post(path, body)),
    async admit(ward, bed?, fields?) {
      [care.nurse, care.bed] = [ward.nurse, bed ?? (await ward.freeBed())];
      care.stay = await create(care.nurse, admission(care.nurse, patient, care.bed, fields));
    },
    changeStay: async (fields) =>
      accepted(put(care.nurse, { ...(await read(care.nurse, care.stay)), ...fields })),
    async move(ward) {
      await care.changeStay({ location: [place(care.bed, 'completed'), place(await ward.freeBed())] });
      care.nurse = ward.nurse;
    },
    discharge: () =>
      care.changeStay({ status: 'finished', period: { ...care.stay.period, end: minutesAgo(0) } }),
    changePatient: async (fields) =>
      accepted(put(firstWard.integration, { ...(await read(firstWard.integration, patient)), ...fields })),
    set: (changes?, minutes = 0, fields?) =>
      accepted(assess(care.nurse, patient, changes, { measuredAt: minutesAgo(minutes), ...fields })),
    plan: (reason, fields?) => accepted(care.nurse.put(`${path}/monitoring-plan`, { reason, ...fields })),
    answer: ({ escalation }, verb, body = {}) =>
      care.send(`/api/v1/escalations/${escalation.id}/${verb}`, body),
  };
  return care;
}

async function addClimbedAlarm({ site, medical, admitted }) {
  await site.restart({ RESPONSE_POLICY_FILE: impatientPolicy(1) });
  const climbed = await admitted('Climbed', medical);
  const { escalation } = await climbed.set(high);
  await eventually(async () =>
    expect((await climbed.nurse.get(`/api/v1/escalations/${escalation.id}`)).body.level).toBe(2),
  );
  await site.restart();
}

async function addAlarms({ medical, birch, admitted }) {
  await (await admitted('Unanswered', medical)).set(ill, 5, { concern: true, note: 'Blek och kallsvettig' });
  await (await admitted('Unreached', birch)).set(medium);

  const acknowledged = await admitted('Acknowledged', medical);
  await acknowledged.answer(await acknowledged.set(medium), 'acknowledge', { note: 'På väg' });
  const confused = await admitted('Confused', medical);
  await confused.answer(await confused.set({ SPO2: 91, ACVPU: 'C' }), 'acknowledge');
  const raised = await admitted('Raised', medical);
  await raised.answer(await raised.set(medium, 20), 'acknowledge');
  await raised.set(high);

  const closed = await admitted('Closed', medical);
  const first = await closed.set(ill, 90);
  await closed.answer(first, 'acknowledge');
  await closed.set({ HR: 95 }, 30);
  await closed.answer(first, 'close', { outcome: 'Vätska och antibiotika' });
  // A person types the words that Vaka itself closes with.
  const typed = await admitted('Typed', medical);
  await typed.answer(await typed.set(medium), 'close', { outcome: 'The stay ended' });
}

async function addStays({ medical, surgical, oak, birch, admitted, registered }) {
  const sharer = await admitted('Sharer', medical);
  await (await registered('Bedfellow', medical)).admit(medical, sharer.bed);
  await (await admitted('Oak', oak)).set({ TEMP: 38.5 }, 60);

  const longerInterval = ['Stabil', { intervalMinutes: 1440, spo2Scale: 2, orderedBy }];
  for (const family of ['Moved', 'MovedBack']) {
    const moved = await admitted(family, medical);
    await moved.set({}, 30);
    await moved.plan(...longerInterval);
    await moved.move(surgical);
    if (family === 'MovedBack') await moved.changeStay({ location: [place(moved.bed)] });
  }
  const nextBed = await admitted('NextBed', medical);
  await nextBed.move(medical);

  for (const family of ['Discharged', 'Reopened', 'Readmitted']) {
    const leaver = await admitted(family, medical);
    await leaver.plan('KOL', { spo2Scale: 2, orderedBy, treatmentLimits: 'Ej HLR' });
    await leaver.set(medium, 10);
    await leaver.discharge();
    if (family === 'Reopened') await leaver.changeStay({ status: 'in-progress', period: leaver.stay.period });
    if (family === 'Readmitted')
      await leaver.admit(surgical, undefined, { period: { start: minutesAgo(0) } });
  }

  const onLeave = await admitted('OnLeave', medical);
  await onLeave.set({}, 120);
  await onLeave.changeStay({ status: 'onleave' });
  const returned = await admitted('Returned', medical);
  await returned.changeStay({ status: 'onleave' });
  await returned.changeStay({ status: 'in-progress' });

  const dead = await admitted('DeadAtTime', oak);
  await dead.set(high, 45);
  await dead.changePatient({ deceasedDateTime: minutesAgo(0) });
  await (await admitted('DeadNoTime', birch)).changePatient({ deceasedBoolean: true });

  const spread = await admitted('SeveralPlaces', medical);
  const wholeWard = { ...place(medical), physicalType: physicalType('wa') };
  const room = { location: spread.bed.partOf, status: 'active', physicalType: physicalType('ro') };
  await spread.changeStay({
    location: [wholeWard, room, place(spread.bed), place(await surgical.freeBed(), 'planned')],
  });
  const inTwoBeds = await admitted('TwoWards', medical);
  await inTwoBeds.changeStay({ location: [place(inTwoBeds.bed), place(await surgical.freeBed())] });
}

async function addPlans({ medical, admitted }) {
  const planned = await admitted('Planned', medical);
  await planned.set({ SPO2: 95 }, 200);
  await planned.plan('KOL', { spo2Scale: 2, orderedBy });
  await planned.plan('Tätare kontroller', {
    spo2Scale: 2,
    intervalMinutes: 120,
    orderedBy: 'SE0000000001-9008',
  });
  await planned.plan('Samtal med anhöriga', {
    spo2Scale: 2,
    intervalMinutes: 120,
    orderedBy,
    treatmentLimits: 'Ej HLR. Ej IVA.',
  });
  await planned.set({ SPO2: 89 });

  const lifted = await admitted('LimitsLifted', medical);
  await lifted.plan('Beslut', { ruleSet: 'news-lite', orderedBy, treatmentLimits: 'Ej IVA' });
  await lifted.plan('Omprövat', { orderedBy, treatmentLimits: '' });

  const paused = await admitted('Paused', medical);
  await paused.set({}, 10);
  await paused.plan('Nattsömn', { pausedUntil: minutesAgo(-14 * 60), orderedBy });
}

async function addSets({ users, medical, admitted }) {
  const child = await admitted('Child', medical, {
    birthDate: DateTime.now().minus({ months: 30, days: 5 }).toISODate(),
  });
  const pews = (changes, minutes) =>
    child.send(`${child.path}/assessments`, {
      measurements: measurements({ ...toddler, ...changes }),
      measuredAt: minutesAgo(minutes),
    });
  await pews({}, 120);
  await pews({ HR: 140 }, 10);

  const corrected = await admitted('Corrected', medical);
  const slip = await corrected.set({ HR: 8 }, 15);
  await corrected.send(`/api/v1/assessments/${slip.id}/correct`, {
    reason: 'Felskrivet',
    measurements: measurements({ HR: 80 }),
  });

  const struck = await admitted('Struck', medical);
  await struck.set({ HR: 95 }, 60);
  const wrong = await struck.set(high, 20);
  await struck.send(`/api/v1/assessments/${wrong.id}/invalidate`, { reason: 'Fel patient' });
  await struck.answer(wrong, 'close', { outcome: 'Fel patient' });

  const partial = await admitted('Partial', medical);
  await partial.set({ RR: 22 }, 60);
  await partial.set({ SBP: 'refused' }, 10);

  const loose = await admitted('LooseSigns', medical);
  const chartAt = (minutes) => chartOf(loose.nurse, loose.patient, minutesAgo(minutes));
  await loose.send('/fhir', transaction(chartAt(180).entries()));
  await create(loose.nurse, chartAt(12).sign('HR', 115));
  await create(loose.nurse, chartAt(10).sign('RR', 22));
  await create(
    loose.nurse,
    invalidation(loose.nurse, await create(loose.nurse, chartAt(8).sign('TEMP', 37))),
  );

  const monitored = await admitted('Monitored', medical);
  const report = (type, value) =>
    accepted(
      users.integration.post(`${monitored.path}/readings`, {
        items: [{ type, value, device: 'Monitor 12' }],
      }),
    );
  await report('HR', 96);
  const [pulse] = (await accepted(monitored.nurse.get(`${monitored.path}/readings`))).items;
  const confirmed = setOf({ HR: 96 });
  confirmed.measurements.find(({ type }) => type === 'HR').readingId = pulse.id;
  await monitored.send(`${monitored.path}/assessments`, confirmed);
  await report('SPO2', 85);
}

async function addIdentities({ users, medical, surgical, admitted, registered, people }) {
  await (await admitted('YearOnly', medical, { birthDate: '1938' })).set({}, 30);
  await (await admitted('Reserve', medical, reserveNumber('22790814AA01'))).set({ HR: 95 }, 30);
  await admitted('Protected', surgical, { meta: { security: [{ code: 'LOCIS' }] } });

  // Release 0.1.0 stored these two with one identity number.
  for (const family of ['Original', 'Dubblett']) {
    const [twin] = resourcesIn(await users.integration.get(`/fhir/Patient?family=${family}`));
    people[family] = careOf(twin, surgical);
    await people[family].admit(surgical);
  }

  const operation = (name) => (source, target) =>
    accepted(
      users.officer.post(`/fhir/Patient/$${name}`, {
        resourceType: 'Parameters',
        parameter: [
          { name: 'source-patient', valueReference: ref(source.patient) },
          { name: 'target-patient', valueReference: ref(target.patient) },
        ],
      }),
    );
  const [merge, unmerge] = [operation('merge'), operation('unmerge')];

  const first = await admitted('ChainFirst', medical);
  const [middle, last] = [await registered('ChainMiddle', medical), await registered('ChainLast', medical)];
  await first.set({ HR: 95 }, 60);
  await merge(first, middle);
  await middle.set({ HR: 115 }, 30);
  await merge(middle, last);

  for (const outcome of ['Combined', 'Unmerged']) {
    const source = await admitted(`${outcome}Source`, medical);
    const target = await registered(`${outcome}Target`, medical);
    await source.plan('Tätare kontroller', { intervalMinutes: 60, orderedBy, treatmentLimits: 'Ej HLR' });
    await source.set({ RR: 22 }, 40);
    await target.plan('KOL', { spo2Scale: 2, orderedBy });
    await target.set({ HR: 95 }, 20);
    await merge(source, target);
    if (outcome === 'Unmerged') await unmerge(source, target);
  }
}

async function addBlocks({ users, medical, surgical, admitted }) {
  async function blocked(family, changes, { fields, period } = {}) {
    const care = await admitted(family, medical, fields);
    await care.plan('Känslig orsak', { intervalMinutes: 240, treatmentLimits: 'Ej IVA', orderedBy });
    await care.set({}, 300);
    await care.set(changes, 30);
    await care.move(surgical);
    const careUnit = medical.nurse.claims.healthCareUnitHsaId;
    const block = await accepted(users.officer.post(`${care.path}/blocks`, { careUnit, ...period }));
    return { ...care, block };
  }
  await blocked('Blocked', ill, {
    fields: { identifier: patientOf(blockedNumber).identifier, birthDate: undefined },
  });
  await blocked('BlockedPeriod', { HR: 95 }, { period: { from: minutesAgo(400), to: minutesAgo(200) } });
  const lifted = await blocked('BlockLifted', { HR: 95 });
  await accepted(
    users.officer.post(`${lifted.path}/blocks/${lifted.block.id}/lift`, { reason: 'På begäran' }),
  );
  const opened = await blocked('BlockOpened', { HR: 115 });
  await accepted(users.opener.post(`${opened.path}/access`, { kind: 'emergency', reason: 'Medvetslös' }));
}

/** Gives the users, the wards, and each patient by family name. */
export async function fillHospital(site) {
  const users = usersOf(site);
  const wards = {
    medical: await addWard(users.integration, users.medicalNurse, 'Medicin 3'),
    surgical: await addWard(users.integration, users.surgicalNurse, 'Kirurgi 7'),
    oak: await addWard(users.homesIntegration, users.oakNurse, 'Plan 1'),
    birch: await addWard(users.homesIntegration, users.birchNurse, 'Plan 1'),
  };
  const people = {};
  async function registered(family, ward, fields?) {
    const resource = patientOf(undefined, {
      name: [{ family, given: ['Test'] }],
      birthDate: '1944-05-01',
      ...fields,
    });
    return (people[family] = careOf(await create(ward.integration, resource), ward));
  }
  async function admitted(family, ward, fields?) {
    const care = await registered(family, ward, fields);
    await care.admit(ward);
    return care;
  }
  for (const add of [addClimbedAlarm, addAlarms, addStays, addPlans, addSets, addIdentities, addBlocks])
    await add({ site, users, ...wards, people, registered, admitted });
  return { users, wards, people };
}
