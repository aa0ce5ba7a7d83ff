import { randomUUID } from 'node:crypto';
import { messagesOf } from '../support/client.js';
import {
  anyDate,
  atOnce,
  chartOf,
  create,
  idsIn,
  patientOf,
  post,
  ref,
  transaction,
  visit,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';

const site = await sharedSite();
const { nurse } = site.newProvider();
const newUrl = () => `urn:uuid:${randomUUID()}`;
const send = (entries) => nurse.post('/fhir', transaction(entries));
const observationsOf = async (token) =>
  idsIn(await nurse.get(`/fhir/Observation?patient.identifier=${token}&${anyDate}`));

/** A patient, a visit and a pulse, each of them stored only if it is not there. */
function registration(conditionOf = (url) => `subject=${url}&code=364075005`) {
  const [patient, url] = [patientOf(), newUrl()];
  const token = `urn:example:mrn|${patient.identifier[0].value}`;
  const subject = { reference: url };
  const encounter = { reference: `Encounter?subject=${url}` };
  const entries = [
    { fullUrl: url, resource: patient, request: { ifNoneExist: `identifier=${token}` } },
    { fullUrl: newUrl(), resource: visit(patient, { subject }), request: { ifNoneExist: `subject=${url}` } },
    {
      resource: chartOf(nurse, patient).sign('HR', 70, { subject, encounter }),
      request: { ifNoneExist: conditionOf(url, token) },
    },
  ];
  return { token, entries };
}

test.each(['012', '021', '102', '120', '201', '210'])(
  'a resent bundle whose conditions name a urn:uuid stores nothing twice, in the order %s',
  async (order) => {
    const { token, entries } = registration();
    const ordered = [...order].map((index) => entries[index]);
    const [first, second] = [await send(ordered), await send(ordered)];
    expect([first.status, second.status]).toEqual([200, 200]);
    const [, stay, pulse] = [...'012'].map((index) => first.body.entry[order.indexOf(index)].resource);
    expect(pulse.encounter).toEqual(ref(stay));
    expect(second.body.entry.map(({ response }) => response.status)).toEqual(Array(3).fill('200 OK'));
    expect(await observationsOf(token)).toEqual([pulse.id]);
  },
);

test('the same bundle sent at once stores its Observation once', async () => {
  const { token, entries } = registration();
  const replies = await atOnce(6, (index) => send(index % 2 ? entries : entries.toReversed()));
  expect(replies.map(({ status }) => status)).toEqual(Array(6).fill(200));
  expect(await observationsOf(token)).toHaveLength(1);
});

test.each([
  ['urn:uuid', (url) => `patient=${encodeURIComponent(url)}&code=364075005`],
  ['identifier', (_, token) => `subject.identifier=${token}&code=364075005`],
])(
  'two new patients whose conditions differ only by %s each keep their Observation',
  async (_, condition) => {
    const both = [registration(condition), registration(condition)];
    await send(both.flatMap(({ entries }) => entries));
    for (const { token } of both) expect(await observationsOf(token)).toHaveLength(1);
  },
);

test('a conditional reference finds what is stored, and must find one', async () => {
  const {
    entries: [patient, stay, pulse],
  } = registration();
  expect((await send([patient, pulse])).status).toBe(422);
  const [stored, first] = (await send([patient, stay])).body.entry.map(({ resource }) => resource);
  const again = { resource: pulse.resource };
  expect((await send([again, patient])).body.entry[0].resource.encounter).toEqual(ref(first));
  await create(nurse, visit(stored));
  expect(messagesOf(await send([again, patient]))).toEqual([
    expect.stringContaining('more than one Encounter'),
  ]);
});

test('a condition that names no entry, or itself, is refused', async () => {
  const url = newUrl();
  for (const [condition, cause] of [
    [`subject=${newUrl()}`, 'not the fullUrl'],
    [`_id=${url}`, 'circle'],
  ]) {
    const {
      entries: [patient, stay, pulse],
    } = registration(() => condition);
    const reply = await send([patient, stay, { ...pulse, fullUrl: url }]);
    expect([reply.status, messagesOf(reply)]).toEqual([400, [expect.stringContaining(cause)]]);
  }
});

test('a resent conditional NEWS2 does not store its contained vital signs again', async () => {
  const patient = await create(nurse, patientOf());
  const chart = chartOf(nurse, patient);
  const contained = chart.six().map((sign, index) => ({ ...sign, id: `s${index}` }));
  const news2 = chart.news2(
    contained.map(({ id }) => ({ reference: `#${id}` })),
    { contained },
  );
  const resend = () => post(nurse, news2, { 'if-none-exist': `subject=${patient.id}&code=1104051000000101` });
  const [first, second] = [await resend(), await resend()];
  expect([first.status, second.status, second.body.id]).toEqual([201, 200, first.body.id]);
  expect(await observationsOf(patient.identifier[0].value)).toHaveLength(7);
});

test('a fullUrl is replaced in links, and not in a canonical or a text', async () => {
  const [url, oid] = [newUrl(), 'urn:oid:2.999.1'];
  const extensions = (values) =>
    Object.entries(values).map(([name, value]) => ({ url: `urn:example:${name}`, [name]: value }));
  const kept = { valueCanonical: url, valueString: url };
  const div = (link) =>
    `<div xmlns="http://www.w3.org/1999/xhtml"><a title="${url}" href = '${link}#top'>href="${url}"</a><img src="${link}"/></div>`;
  const resource = patientOf(undefined, {
    text: { status: 'generated', div: div(url) },
    extension: extensions({ valueUri: url, valueUrl: url, valueUuid: url, valueOid: oid, ...kept }),
  });
  const { body } = await send([
    { resource },
    { fullUrl: url, resource: patientOf() },
    { fullUrl: oid, resource: patientOf() },
  ]);
  const [stored, byUuid, byOid] = body.entry.map((entry) => entry.resource);
  const path = ref(byUuid).reference;
  expect(stored.text.div).toBe(div(path));
  expect(stored.extension).toEqual(
    extensions({
      valueUri: path,
      valueUrl: path,
      valueUuid: `urn:uuid:${byUuid.id}`,
      valueOid: `urn:oid:2.25.${BigInt(`0x${byOid.id.replaceAll('-', '')}`)}`,
      ...kept,
    }),
  );
  expect((await nurse.put(`/fhir/Patient/${stored.id}`, stored)).status).toBe(200);
});
