// Resources as systems write them that know nothing of Cambio's profiles.
import { randomUUID } from 'node:crypto';
import { DateTime } from 'luxon';
import { messagesOf } from '../support/client.js';
import {
  anyDate,
  chartOf,
  create,
  expressionsOf,
  idsIn,
  invalidation,
  minutesAgo,
  patientOf,
  post,
  put,
  quantity,
  read,
  ref,
  SD,
  transaction,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { startSite } from '../support/site.js';
import { admit, boardOf } from '../support/wards.js';

const site = await startSite({ CHILD_RULE_SET: 'npews' });
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const { ward, room, bed } = await wardOf(provider);

const hl7 = (name) => `http://hl7.org/fhir/StructureDefinition/${name}`;
const loinc = (code) => ({ coding: [{ system: 'http://loinc.org', code }] });
const rowOf = async ({ id }) => (await boardOf(nurse, ward)).find(({ patientId }) => patientId === id);
const warningsOf = async (user, resource) =>
  messagesOf(await post(user, resource, { prefer: 'return=OperationOutcome' })).join(' ');

async function onWard(fields?) {
  const patient = await admit(nurse, room, patientOf(undefined, fields));
  const time = minutesAgo(2);
  const observation = (code, content) => ({
    resourceType: 'Observation',
    status: 'final',
    code: loinc(code),
    subject: ref(patient),
    effectiveInstant: time,
    ...content,
  });
  const sets = async () => (await nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body.items;
  return {
    patient,
    time,
    observation,
    sign: (code, value, unit, content?) =>
      observation(code, { valueQuantity: quantity(value, unit), ...content }),
    sets,
    points: async () => (await sets()).filter((set) => !set.invalidated).map((set) => set.minimumScore),
  };
}

const entriesOf = (resources) =>
  resources.map((resource) => ({ fullUrl: `urn:uuid:${randomUUID()}`, resource }));
const linksTo = (entries) => entries.map(({ fullUrl }) => ({ reference: fullUrl }));
const send = (entries) => nurse.post('/fhir', transaction(entries));

describe('a profile', () => {
  const plainPatient = () =>
    patientOf(undefined, { active: true, name: [{ use: 'official', family: 'Testsson' }] });

  test('is given only to a resource that meets it, and is named when a claim is broken', async () => {
    const stored = [await create(nurse, patientOf()), await create(nurse, plainPatient())];
    expect(stored.map(({ meta }) => meta.profile)).toEqual([[`${SD}PatientSe/v1`], undefined]);
    for (const claim of ['PatientSe/v1', 'PatientOfAnotherKind'])
      expect(messagesOf(await post(nurse, { ...plainPatient(), meta: { profile: [SD + claim] } }))[0]).toBe(
        `Profile validation failure: Patient.active is not allowed (profile ${SD}PatientSe/v1)`,
      );
    expect(messagesOf(await post(nurse, { resourceType: 'Patient', active: true }))).toEqual([
      expect.stringMatching(/identifier is needed/),
    ]);
  });

  test('is not given to an update that Vaka completes with what the profile forbids', async () => {
    const address = [{ state: 'Uppsala län' }];
    const patient = await create(integration, patientOf(undefined, { address }));
    const { body } = await put(nurse, { ...patient, meta: undefined, address: undefined });
    expect([body.address, body.meta.profile]).toEqual([address, undefined]);
  });

  test('of base R4 makes $validate warn of what only Vaka needs', async () => {
    const severitiesOf = async (fields, query = `?profile=${hl7('Patient')}|4.0.1`) =>
      (
        await nurse.post(`/fhir/Patient/$validate${query}`, { resourceType: 'Patient', ...fields })
      ).body.issue.map(({ severity }) => severity);
    expect([
      await severitiesOf(plainPatient()),
      await severitiesOf({}),
      await severitiesOf({}, ''),
      await severitiesOf({ gender: 'x' }),
    ]).toEqual([['information'], ['warning'], ['error'], ['error']]);
  });
});

test('an Organization with a name alone is stored, and is not made a care provider', async () => {
  const { meta, extension } = await create(integration, { resourceType: 'Organization', name: 'Labbet' });
  expect([meta.profile, extension]).toEqual([undefined, undefined]);
});

test('a plain care plan is found under the base profile, and not under Cambio’s', async () => {
  const subject = ref(await create(nurse, patientOf()));
  const plan = await create(integration, {
    resourceType: 'CarePlan',
    status: 'active',
    intent: 'order',
    subject,
    addresses: [{ reference: 'Condition/1' }],
  });
  const found = async (profile) =>
    idsIn(await nurse.get(`/fhir/CarePlan?subject=${subject.reference}&_profile=${profile}`));
  expect([await found(hl7('CarePlan')), await found(`${SD}CareplanCordinatedCareSe`)]).toEqual([
    [plan.id],
    [],
  ]);
});

test('a protected patient’s photo and health centre are withheld, and outlive a clinician’s update', async () => {
  const whereabouts = {
    photo: [{ url: 'https://example.org/1.png' }],
    generalPractitioner: [{ display: 'Vårdcentralen' }],
  };
  const patient = await create(
    integration,
    patientOf(undefined, { ...whereabouts, meta: { security: [{ code: 'LOCIS' }] } }),
  );
  const { body, text } = await put(nurse, await read(nurse, patient));
  expect([body.id, text]).toEqual([patient.id, expect.not.stringMatching(/example\.org|Vårdcentralen/)]);
  expect(await read(integration, patient)).toMatchObject(whereabouts);
});

test('a narrative that is not XHTML is refused, unless an update keeps the stored one', async () => {
  const text = (words) => ({
    status: 'generated',
    div: `<div xmlns="http://www.w3.org/1999/xhtml">${words}</div>`,
  });
  const broken = text('a &reg; <p>b');
  const patient = await create(nurse, patientOf(undefined, { text: text('a') }));
  for (const reply of [
    await post(nurse, patientOf(undefined, { text: broken })),
    await put(nurse, { ...patient, text: broken }),
  ])
    expect([reply.status, messagesOf(reply)]).toEqual([422, [expect.stringContaining('txt-1')]]);

  await site.sql('UPDATE resource_row SET body = $2 WHERE id = $1', [
    patient.id,
    JSON.stringify({ ...patient, text: broken }),
  ]);
  expect((await put(nurse, { ...patient, text: broken, gender: 'other' })).status).toBe(200);
});

describe('a plain Encounter', () => {
  const encounterOf = (patient, code, fields?) => ({
    resourceType: 'Encounter',
    status: 'in-progress',
    class: { code },
    subject: ref(patient),
    location: [{ location: ref(bed) }],
    ...fields,
  });

  test.each(['IMP', 'ACUTE', 'EMER', 'HH'])(
    'of class %s at a bed is on the board and the ward list until it ends',
    async (code) => {
      const patient = await create(nurse, patientOf());
      const stay = await create(integration, encounterOf(patient, code));
      expect([stay.meta.profile, (await rowOf(patient)).bed]).toEqual([undefined, '1:1']);
      expect(idsIn(await nurse.get(wardList(bed.id)))).toContain(stay.id);
      const second = await post(nurse, encounterOf(patient, 'IMP'));
      const cause = ['EMER', 'HH'].includes(code)
        ? `${stay.id}, of class ${code}`
        : 'ongoing inpatient encounter';
      expect([second.status, messagesOf(second)]).toEqual([409, [expect.stringContaining(cause)]]);
      expect((await post(nurse, encounterOf(patient, 'EMER'))).status).toBe(409);
      await put(integration, { ...stay, status: 'finished' });
      expect(await rowOf(patient)).toBeUndefined();
    },
  );

  test('that is at no ward, or is remote, is stored and is no stay', async () => {
    const patient = await create(nurse, patientOf());
    expect(await warningsOf(nurse, encounterOf(patient, 'EMER', { location: undefined }))).toMatch(
      /on no board/,
    );
    await create(nurse, encounterOf(patient, 'VR'));
    expect(await rowOf(patient)).toBeUndefined();
    expect(expressionsOf(await post(nurse, encounterOf(patient, 'IMP', { location: undefined })))).toEqual([
      'Encounter.location',
    ]);
  });

  test('may go from emergency to inpatient, and leave a place by ending its period', async () => {
    const [patient, next] = [await create(nurse, patientOf()), await wardOf(provider)];
    const stay = await create(nurse, encounterOf(patient, 'EMER'));
    const location = [{ location: ref(bed), period: { end: minutesAgo(1) } }, { location: ref(next.bed) }];
    await put(nurse, { ...stay, class: { code: 'IMP' }, location });
    expect([await rowOf(patient), await boardOf(nurse, next.ward)]).toMatchObject([
      undefined,
      [{ patientId: patient.id }],
    ]);
  });

  test('is its ward’s, so a block covers it as it covers a plain Observation', async () => {
    const { first, second, here, patient, block } = await twoUnits(provider);
    const earlier = encounterOf(patient, 'EMER', {
      status: 'finished',
      location: [{ location: ref(here.bed) }],
    });
    const stored = [
      await create(integration, earlier),
      await create(first, {
        resourceType: 'Observation',
        status: 'final',
        code: loinc('718-7'),
        subject: ref(patient),
      }),
    ];
    const statuses = () =>
      Promise.all(stored.map(async (each) => (await second.get(`/fhir/${ref(each).reference}`)).status));
    expect(await statuses()).toEqual([200, 200]);
    await block();
    expect(await statuses()).toEqual([403, 403]);
  });
});

describe('a plain vital sign', () => {
  test('reads back as sent with the caller as performer, is scored in the right unit, found and audited', async () => {
    const { patient, sign, sets } = await onWard();
    const sent = sign('8331-1', 103.1, '[degF]', {
      meta: { profile: [hl7('vitalsigns')] },
      issued: minutesAgo(1),
      interpretation: [{ text: 'High' }],
      bodySite: { text: 'Mouth' },
      method: { text: 'Digital' },
      device: { reference: 'Device/thermometer-1' },
      basedOn: [{ identifier: { system: 'urn:example:orders', value: '1' } }],
    });
    const { performer, ...stored } = await create(nurse, sent);
    expect(stored).toEqual({ ...sent, id: stored.id, meta: { ...stored.meta, ...sent.meta } });
    expect((await nurse.get(`/fhir/${performer[0].reference}`)).text).toContain(nurse.claims.employeeHsaId);
    expect((await sets())[0].breakdown).toMatchObject([{ type: 'TEMP', value: 39.5, score: 2 }]);
    expect(
      idsIn(
        await nurse.get(
          `/fhir/Observation?patient=${patient.id}&${anyDate}&code=8310-5&category=vital-signs`,
        ),
      ),
    ).toEqual([stored.id]);
    expect(
      (await auditor.get(`/api/v1/audit/events?patient=${patient.id}&action=create`)).body.items[0],
    ).toMatchObject({
      resource: `Observation/${stored.id}`,
      calculationId: (await sets())[0].calculationId,
    });
  });

  test('that is preliminary escalates, is given no profile, and can be struck out', async () => {
    const { patient, points } = await onWard();
    const pulse = await create(nurse, chartOf(nurse, patient).sign('HR', 150, { status: 'preliminary' }));
    expect([pulse.meta.profile, (await rowOf(patient)).escalation]).toEqual([undefined, expect.any(Object)]);
    await create(nurse, invalidation(nurse, pulse));
    expect([(await read(nurse, pulse)).status, await points()]).toEqual(['entered-in-error', []]);
  });

  test('that could not reach the board is refused, with the need', async () => {
    const { sign, points } = await onWard();
    const refusals = [
      [{ status: 'entered-in-error' }, 400, /needs a Provenance/],
      [{ status: 'cancelled' }, 400, /without a value/],
      [{ effectiveInstant: undefined, effectiveDateTime: '2026-10-24' }, 400, /time of day/],
      [{ effectiveInstant: minutesAgo(-10) }, 422, /effectiveInstant is more than five minutes ahead/],
      [{ valueQuantity: { ...quantity(140, '/min'), comparator: '<' } }, 422, /exact value/],
      [{ performer: [{ reference: 'RelatedPerson/1' }] }, 422, /performer/],
      [{ subject: { reference: 'Group/1' } }, 422, /subject/],
    ];
    for (const [fields, status, need] of refusals) {
      const reply = await post(nurse, sign('8867-4', 150, '/min', fields));
      expect([reply.status, messagesOf(reply).at(-1)]).toEqual([status, expect.stringMatching(need)]);
    }
    expect(await points()).toEqual([]);
  });

  test('that failed counts as unobtainable, and one that was not taken counts for nothing', async () => {
    const { patient, observation, points } = await onWard();
    const absent = (code) =>
      observation('85354-9', {
        dataAbsentReason: {
          coding: [{ system: 'http://terminology.hl7.org/CodeSystem/data-absent-reason', code }],
        },
      });
    expect([await warningsOf(nurse, absent('not-performed')), await points()]).toEqual([
      expect.stringMatching(/not scored/),
      [],
    ]);
    await create(nurse, absent('error'));
    expect((await rowOf(patient)).riskLevel).toBe('medium');
  });

  test('is plausible by the patient’s own chart, which also scores a concentration of oxygen', async () => {
    const [infant, adult] = [
      await onWard({ birthDate: DateTime.now().minus({ months: 2 }).toISODate() }),
      await onWard({ birthDate: '1950-01-01' }),
    ];
    await create(nurse, infant.sign('9279-1', 110, '/min'));
    await create(nurse, infant.sign('3150-0', 60, '%', { effectiveInstant: minutesAgo(1) }));
    expect(await infant.sets()).toMatchObject(Array(2).fill({ ruleSet: 'npews', minimumScore: 4 }));

    expect(expressionsOf(await post(nurse, adult.sign('9279-1', 110, '/min')))).toEqual([
      'Observation.valueQuantity.value',
    ]);
    await create(nurse, adult.sign('3150-0', 60, '%'));
    expect(await adult.points()).toEqual([2]);
  });
});

describe('oxygen', () => {
  const flow = (value) => ({
    component: [{ code: loinc('3151-8'), valueQuantity: quantity(value, 'l/min') }],
  });

  test.each([
    [2, 4],
    [0, 2],
  ])('as a component of %d l/min gives a saturation of 93 a total of %d', async (litres, total) => {
    const { sign, points } = await onWard();
    await create(nurse, sign('59408-5', 93, '%', flow(litres)));
    expect(await points()).toEqual([total]);
  });

  test('by itself joins the saturation of the same time, in any order and also where that implies air', async () => {
    const ways = [
      (saturation, oxygen) => send(entriesOf([saturation, oxygen])),
      async (saturation, oxygen) => [await create(nurse, saturation), await create(nurse, oxygen)],
      async (saturation, oxygen) => [await create(nurse, oxygen), await create(nurse, saturation)],
    ];
    for (const way of ways) {
      const { patient, time, sign, points } = await onWard();
      await way(chartOf(nurse, patient, time).sign('SPO2', 93), sign('3151-8', 2, 'L/min'));
      expect(await points()).toEqual([4]);
    }
  });

  test('that was stored by itself counts in a NEWS2 of the saturation of its time', async () => {
    const { patient, time, sign, observation, sets } = await onWard();
    await create(nurse, sign('3151-8', 2, 'L/min'));
    const six = [];
    for (const each of [
      sign('9279-1', 16, '/min'),
      sign('59408-5', 97, '%'),
      sign('8480-6', 120, 'mmHg'),
      sign('8867-4', 70, '/min'),
      sign('8310-5', 37, 'Cel'),
      observation('67775-7', { valueCodeableConcept: loinc('LA9340-6') }),
    ])
      six.push(ref(await create(nurse, each)));
    await create(nurse, chartOf(nurse, patient, time).news2(six, { performer: undefined }));
    expect(await sets()).toMatchObject([{ complete: true, score: 2 }]);
  });

  test.each([
    [{ code: loinc('0000-0'), valueQuantity: quantity(2, 'L/min') }, 422],
    [{ code: { text: 'Supplemental oxygen' }, valueBoolean: true }, 422],
    [{ code: { text: 'Perfusion index' }, valueQuantity: quantity(4, '%') }, 201],
  ])('in a component with an unknown code is not passed over (%#)', async (component, status) => {
    const { sign } = await onWard();
    expect((await post(nurse, sign('59408-5', 97, '%', { component: [component] }))).status).toBe(status);
  });

  test('as a concentration is not found as a flow', async () => {
    const { patient, sign } = await onWard();
    const { id } = await create(nurse, sign('3150-0', 40, '%'));
    const found = async (code) =>
      idsIn(await nurse.get(`/fhir/Observation/$lastn?patient=${patient.id}&code=${code}`));
    expect([await found('3150-0'), await found('3151-8')]).toEqual([[id], []]);
  });

  test('that came earlier is not taken away by a plain saturation that is silent on it', async () => {
    const { patient, sign } = await onWard();
    await create(nurse, sign('3151-8', 2, 'L/min', { effectiveInstant: minutesAgo(10) }));
    await create(nurse, sign('59408-5', 91, '%'));
    expect((await rowOf(patient)).riskLevel).toBe('medium');
  });
});

test('$lastn keeps codes apart that are only a text', async () => {
  const { patient, observation } = await onWard();
  const note = (text, minutes) =>
    create(
      nurse,
      observation('', { code: { text }, valueString: 'x', effectiveInstant: minutesAgo(minutes) }),
    );
  const [sleep, appetite] = [await note('Sleep', 5), await note('Appetite', 6), await note('Sleep', 7)];
  expect(idsIn(await nurse.get(`/fhir/Observation/$lastn?patient=${patient.id}`))).toEqual([
    sleep.id,
    appetite.id,
  ]);
});

describe('a panel', () => {
  /** 3, 3 and 2 points, a minute apart. */
  const illSigns = ({ sign }) => [
    sign('9279-1', 26, '{breaths}/min', { effectiveInstant: minutesAgo(5) }),
    sign('8480-6', 88, 'mmHg', { effectiveInstant: minutesAgo(4) }),
    sign('8867-4', 115, '{beats}/min', { effectiveInstant: minutesAgo(3) }),
  ];
  const stored = async (signs) => (await Promise.all(signs.map((each) => create(nurse, each)))).map(ref);
  const ways = {
    'in its bundle': (signs, panel) => {
      const members = entriesOf(signs);
      return send([{ resource: panel(linksTo(members)) }, ...members]);
    },
    contained: (signs, panel) =>
      create(nurse, {
        ...panel(signs.map((_, index) => ({ reference: `#${index}` }))),
        contained: signs.map((each, index) => ({ ...each, id: String(index) })),
      }),
    'stored, with the panel sent twice': async (signs, panel) => {
      const members = await stored(signs);
      await create(nurse, panel(members));
      await create(nurse, panel(members));
    },
    'partly stored': async ([first, ...rest], panel) => {
      const members = entriesOf(rest);
      return send([...members, { resource: panel([...(await stored([first])), ...linksTo(members)]) }]);
    },
  };

  test.each(Object.keys(ways))('makes one set of members that are %s', async (way) => {
    const chart = await onWard();
    await ways[way](illSigns(chart), (hasMember) => chart.observation('85353-1', { hasMember }));
    expect([await chart.points(), (await rowOf(chart.patient)).riskLevel]).toEqual([[8], 'high']);
  });

  test('leaves an old member in a set of its own', async () => {
    const chart = await onWard();
    const signs = [
      ...illSigns(chart),
      chart.sign('8310-5', 38.5, 'Cel', { effectiveInstant: minutesAgo(90) }),
    ];
    await ways['in its bundle'](signs, (hasMember) => chart.observation('85353-1', { hasMember }));
    expect(await chart.points()).toEqual([8, 1]);
  });

  test.each(Object.keys(ways))('does not lift a member that is %s past a later, worse value', async (way) => {
    const { patient, sign, observation } = await onWard();
    const at = (minutes) => ({ effectiveInstant: minutesAgo(minutes) });
    await create(nurse, sign('8867-4', 150, '/min', at(5)));
    const signs = [sign('8867-4', 70, '/min', at(8)), sign('9279-1', 16, '/min', at(3))];
    await ways[way](signs, (hasMember) => observation('85353-1', { hasMember }));
    expect((await rowOf(patient)).riskLevel).toBe('low-medium');
    const { items } = (await nurse.get(`/api/v1/patients/${patient.id}/assessments`)).body;
    expect(items.map(({ breakdown }) => breakdown.map(({ value }) => value))).toEqual([[16], [150], [70]]);
  });

  test('stands when a member is struck out, and the other members still count', async () => {
    const chart = await onWard();
    const members = await Promise.all(illSigns(chart).map((each) => create(nurse, each)));
    const panel = await create(nurse, chart.observation('85353-1', { hasMember: members.map(ref) }));
    await create(nurse, invalidation(nurse, members[0]));
    expect([(await read(nurse, panel)).status, await chart.points()]).toEqual(['final', [5]]);
  });

  test('counts once beside a NEWS2 of the same plain signs, which needs a value in each', async () => {
    const chart = await onWard();
    const { patient, time, observation, sign } = chart;
    const component = [{ code: loinc('3151-8'), valueQuantity: quantity(2, 'L/min') }];
    const five = await stored([
      ...illSigns(chart),
      sign('59408-5', 97, '%', { component }),
      observation('67775-7', { valueCodeableConcept: loinc('LA9340-6') }),
    ]);
    const withScore = (members) =>
      send(
        entriesOf([
          observation('85353-1', { hasMember: members }),
          chartOf(nurse, patient, time).news2(members, { performer: undefined }),
        ]),
      );

    const reason = {
      coding: [{ system: 'http://terminology.hl7.org/CodeSystem/data-absent-reason', code: 'not-asked' }],
    };
    const lacking = await withScore([
      ...five,
      ...(await stored([observation('8310-5', { dataAbsentReason: reason })])),
    ]);
    expect(messagesOf(lacking)).toEqual([expect.stringMatching(/derivedFrom\[5\] has no value/)]);

    await withScore([...five, ...(await stored([sign('8310-5', 98.6, '[degF]')]))]);
    expect(await chart.sets()).toMatchObject([{ complete: true, score: 10 }]);
  });
});
