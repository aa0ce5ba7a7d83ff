// Plants recognisable values under a block, and asks for them by every route in the OpenAPI document, as every
// role from every other unit. A route that is added later is asked too, with every id that there is.
import {
  anyDate,
  binaryOf,
  chartOf,
  create,
  invalidation,
  patientOf,
  put,
  quantity,
  read,
  ref,
  SD,
  testNumbers,
} from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { eventually } from '../support/server.js';
import { startBusySite } from '../support/site.js';
import { assess, follow, ill, listen } from '../support/wards.js';

const pager = await startWebhookReceiver();
const site = await startBusySite({
  PAGER_SECRET: pager.secret,
  ALERT_ROUTES_FILE: routesFile({
    channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
    ladders: [{ careUnit: 'SE1-B', rungs: [{ name: 'Nurse', to: [{ channel: 'pager', address: '1' }] }] }],
  }),
});
const provider = site.newProvider();
const units = await twoUnits(provider, patientOf(testNumbers[0]));
const { first, second, patient, path, there } = units;

const word = 'Kanariefågel';
const planted = new RegExp(`${word}|37[.,]137|"(score|minimumScore|highestPoints)":8\\b|high-risk`);
const tagged = { identifier: [{ system: 'urn:example:planted', value: word }] };
const findable = { system: 'urn:example:findable', value: 'pulse' };

await put(first, Object.assign(units.stay, tagged));
await first.put(`${path}/monitoring-plan`, { reason: word, intervalMinutes: 20, treatmentLimits: word });
const chart = chartOf(first, patient);
const pain = await create(first, chart.sign('PAIN', 3, tagged));
const provenance = await create(
  first,
  invalidation(first, pain, { reason: [{ coding: [{ code: 'EIE' }], text: word }] }),
);
const pulse = await create(first, chart.sign('HR', 70, { identifier: [findable], note: [{ text: word }] }));
const set = (await assess(first, patient, { ...ill, TEMP: 37.137 }, { note: word })).body;
await first.post(`/api/v1/escalations/${set.escalation.id}/acknowledge`, { note: word });
const block = await units.block();

const responder = (claims) => site.as({ ...claims, roles: ['clinician', 'responder'] });
const third = provider.clinician({ sub: 'third', employeeHsaId: 'SE1-C1', healthCareUnitHsaId: 'SE1-C' });
const streams = [
  await listen(site.server.url, second, there.ward),
  await follow(`${site.server.url}/api/v1/escalations/events`, second),
  await follow(`${site.server.url}/api/v1/escalations/events`, responder(third.claims)),
];
const newStay = await units.transfer();

const ids = [patient, units.stay, newStay, there.ward, pain, provenance, pulse, set, set.escalation, block]
  .map(({ id }) => id)
  .concat(set.observationIds.TEMP, set.observationIds.NEWS2);
const operations = Object.entries(site.openApi.paths).flatMap(([template, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ template, method, operation })),
);

function pathsFor({ template, method, operation }) {
  const paths = [...template.matchAll(/\{\w+\}/g)].reduce(
    (all, [name]) =>
      all.flatMap((each) => (name === '{version}' ? ['1', '2'] : ids).map((id) => each.replace(name, id))),
    [template],
  );
  const parameter = (wanted) => operation.parameters?.find(({ name }) => name === wanted);
  const includes = (parameter('_include')?.description.split(', ') ?? [])
    .map((name) => `&_include=${name}`)
    .join('');
  const profile = template.includes('CarePlan') ? `&_profile=${SD}CareplanCordinatedCareSe` : '';
  const search = `subject=${patient.id}${parameter('date') && template.includes('Observation') ? `&${anyDate}` : ''}${profile}${includes}`;
  // A patch or a conditional update reaches one resource, of its own type.
  if (method === 'patch' || (method === 'put' && parameter('_id'))) {
    return (template.includes('Encounter') ? [units.stay, newStay] : [patient]).map(({ id }) =>
      parameter('_id') ? `${template}?_id=${id}` : template.replace('{id}', id),
    );
  }
  if (!parameter('_id')) return paths;
  const byId = `${template}?_id=${ids.join()}`;
  const most = parameter('max') ? '&max=9' : '';
  return parameter('subject')
    ? [`${template}?${search}${most}`, `${byId}&${search}`, byId]
    : [template, byId];
}

/** A body of each required field's example is enough to get past validation and reach the data. */
function bodyFor({ method, operation }) {
  if (method === 'patch') return [{ op: 'add', path: '/language', value: 'sv' }];
  const [content] = Object.values(operation.requestBody?.content ?? {});
  const schema = site.openApi.components.schemas[content?.schema.$ref?.split('/').at(-1)];
  if (!schema) return undefined;
  const fields = Object.entries(schema.properties).filter(([name]) => schema.required?.includes(name));
  return (
    Object.values(content.examples ?? {})[0]?.value ??
    Object.fromEntries(fields.map(([name, { example }]) => [name, example]))
  );
}

const isStream = ({ operation }) => !!operation.responses[200]?.content?.['text/event-stream'];
const isRead = ({ method, template }) => method === 'get' || /(_search|\$lastn)$/.test(template);

/** Gives the requests whose replies held something planted. A lifted block is set again at once. */
async function leaksTo(user, chosen) {
  const leaks = [];
  for (const route of chosen.filter((each) => !isStream(each))) {
    const ask = async (url) => {
      const { status, text } = await user[route.method](
        url,
        ...(route.method === 'get' ? [] : [bodyFor(route)]),
      );
      expect([url, status < 500]).toEqual([url, true]);
      if (planted.test(text)) leaks.push(`${route.method} ${route.template}`);
      if (url.endsWith('/lift') && status === 200) await units.block();
    };
    if (isRead(route)) await Promise.all(pathsFor(route).map(ask));
    else for (const url of pathsFor(route)) await ask(url);
  }
  return [...new Set(leaks)];
}

const others = {
  'a clinician whose ward has the patient': second,
  'a clinician of a third unit': third,
  'a responder': responder(third.claims),
  'an integration': provider.integration,
  'a privacy officer': provider.officer,
  'another patient': site.patient(testNumbers[1]),
  'another care provider': site.newProvider().nurse,
};
const reads = operations.filter(isRead);

test('the unit that recorded it finds what is planted, so the search for it works', async () => {
  expect(await leaksTo(first, reads)).toEqual(
    expect.arrayContaining(
      [
        '/api/v1/patients/{id}/assessments',
        '/api/v1/patients/{id}/monitoring-plan',
        '/api/v1/escalations/{id}',
        '/fhir/Observation',
        '/fhir/Observation/$lastn',
        '/fhir/Provenance',
        '/fhir/Encounter/{id}/_history',
      ].map((each) => `get ${each}`),
    ),
  );
});

test.each(Object.entries(others))('no route shows a blocked value to %s', async (_, user) => {
  expect(await leaksTo(user, reads)).toEqual([]);
});

test('an auditor finds it in the log alone, which is there to be checked', async () => {
  expect((await leaksTo(provider.auditor, reads)).filter((route) => !/audit/i.test(route))).toEqual([]);
});

test.each(['transaction', 'batch'])('nor does a %s, or a conditional create', async (type) => {
  const entries = [
    ...ids.map((id) => ({ request: { method: 'GET', url: `Observation/${id}` } })),
    { request: { method: 'GET', url: `Observation?patient=${patient.id}&${anyDate}&_include=derived-from` } },
    { request: { method: 'GET', url: `Observation/$lastn?patient=${patient.id}&max=9` } },
    {
      resource: chartOf(second, patient).sign('HR', 70, { valueQuantity: quantity(70, '/min') }),
      request: {
        method: 'POST',
        url: 'Observation',
        ifNoneExist: `identifier=${findable.system}|${findable.value}`,
      },
    },
  ];
  const replies = [];
  for (const entry of entries)
    replies.push(await second.post('/fhir', { resourceType: 'Bundle', type, entry: [entry] }));
  expect(replies.filter(({ text }) => planted.test(text))).toEqual([]);
  expect(replies.at(-1).body.entry[0].response.location).toContain(ref(pulse).reference);
});

test.each([
  ['a clinician whose ward has the patient', second],
  ['an integration', provider.integration],
])('a patch or a conditional update by %s neither shows nor changes it', async (_, user) => {
  const before = await read(first, units.stay);
  const [byId, where] = [ref(before).reference, `Encounter?_id=${before.id}`];
  const guess = [{ op: 'test', path: '/identifier/0/value', value: 'A guess' }];
  const requests = [
    ['PATCH', byId, binaryOf([])],
    ['PATCH', byId, binaryOf(guess)],
    ['PATCH', where, binaryOf([])],
    ['PUT', where, { ...before, identifier: undefined }],
  ];
  for (const [method, url, resource] of requests) {
    const entry = [{ resource, request: { method, url } }];
    const replies = [
      await user.send(method, `/fhir/${url}`, resource),
      await user.post('/fhir', { resourceType: 'Bundle', type: 'transaction', entry }),
    ];
    expect(replies.map(({ status, text }) => [status, planted.test(text)])).toEqual([
      [403, false],
      [403, false],
    ]);
  }
  expect(await read(first, before)).toEqual(before);
  expect((await first.patch(`/fhir/${byId}`, [])).text).toMatch(planted);
});

test('nor does a stream or an alert', async () => {
  expect(
    operations
      .filter(isStream)
      .map(({ template }) => template)
      .sort(),
  ).toEqual(['/api/v1/escalations/events', '/api/v1/wards/{id}/events']);
  await eventually(() =>
    expect(
      [...streams.map(({ events }) => events), pager.messages].map(({ length }) => length),
    ).not.toContain(0),
  );
  expect(JSON.stringify([streams.map(({ events }) => events), pager.messages])).not.toMatch(planted);
  expect(pager.messages[0].data).toMatchObject({
    score: null,
    urgency: 'medium',
    text: expect.not.stringMatching(/ hög|NEWS/),
  });
});

// Last, since these change the record. An opening is left out: showing the values is what it is for.
test.each(Object.entries(others))('nor does the reply to a write by %s', async (_, user) => {
  const writes = operations.filter((route) => !isRead(route) && !route.template.endsWith('/access'));
  expect(await leaksTo(user, writes)).toEqual([]);
});
