import { parse } from 'csv-parse/sync';
import { insertRecords } from '#api/audit/storage/insert-records.js';
import { firstIdAt } from '#api/platform/ids.js';
import { messagesOf } from '../support/client.js';
import { databaseFrom } from '../support/database.js';
import { exampleUser } from '../support/examples.js';
import {
  atOnce,
  create,
  hsa,
  patientOf,
  put,
  read,
  statusesOf,
  testNumbers,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { startSite } from '../support/site.js';
import { calculate, normalLite } from '../support/vital-signs.js';
import { admit, assess, boardOf } from '../support/wards.js';

const site = await startSite();
const audit = '/api/v1/audit';
const hour = 3_600_000;
const events = async (auditor, query = '') => (await auditor.get(`${audit}/events?${query}`)).body.items;
const exported = async (auditor, query = '') =>
  (await auditor.get(`${audit}/events?${query}`, { accept: 'text/csv' })).text;
const flagPage = async (auditor, query = '') => (await auditor.get(`${audit}/flags?${query}`)).body;
const flags = async (auditor, query) =>
  (await flagPage(auditor, query)).items.map(({ flag, patient }) => [flag, patient]);
const actorOf = (user) => user.claims.employeeHsaId;
const swedishLabels = 'http://hl7.se/fhir/ig/base/CodeSystem/SecurityLabel';
const protection = { meta: { security: [{ system: swedishLabels, code: 'sekretessmarkering' }] } };

/** Puts a record in the log at any time. Flags do not check its MAC. */
async function plant({ id: careProvider, nurse }, time, fields) {
  const id = firstIdAt(time).slice(0, 24) + crypto.randomUUID().slice(24);
  const actor = actorOf(nurse);
  const { action = 'read', role = 'clinician', patients = [], ...rest } = fields;
  const content = JSON.stringify({ requestId: id, resource: 'Patient', ...rest });
  const record = {
    id,
    action,
    outcome: 'success',
    actor,
    subject: actor,
    role,
    careProvider,
    patients,
    content,
  };
  await site.sql('SELECT add_audit_month($1)', [new Date(time)]);
  await insertRecords({ query: site.sql }, [{ ...record, mac: Buffer.alloc(32) }]);
  return id;
}

describe('a record', () => {
  test('names its patients and its user in JSON, CSV and FHIR, and the sealed text holds no patient’s name', async () => {
    const { nurse, auditor, integration, id } = site.newProvider();
    const patient = await create(integration, patientOf(testNumbers[0], { name: [{ family: '=Åsa;Ek' }] }));
    await read(nurse, patient);

    const [record] = await events(auditor, 'action=read');
    expect(record).toMatchObject({
      actorName: 'Test Nurse',
      patients: [patient.id],
      patientDetails: [{ id: patient.id, identityNumber: testNumbers[0], name: '=Åsa;Ek', protected: false }],
    });
    const [header, row] = parse(await exported(auditor, 'action=read'));
    expect([header[10], header[22], row[10]]).toEqual(['patients', 'errors', patient.id]);
    expect(row.slice(23, 25)).toEqual([testNumbers[0], `'=Åsa;Ek`]);
    expect((await auditor.get(`/fhir/AuditEvent/${record.id}`)).body.entity[0].what).toEqual({
      reference: `Patient/${patient.id}`,
      identifier: { value: testNumbers[0] },
      display: '=Åsa;Ek',
    });
    expect(
      JSON.stringify(
        await site.sql(
          'SELECT concat(r, u) FROM audit_record r JOIN audit_user u ON u.id = user_id WHERE r.care_provider = $1',
          [id],
        ),
      ),
    ).not.toContain('Åsa');
  });

  test('takes the user’s name from the directory when the token has none', async () => {
    const { clinician, auditor, integration } = site.newProvider();
    const nameless = clinician({ name: undefined });
    await create(integration, {
      resourceType: 'Practitioner',
      identifier: [hsa(actorOf(nameless))],
      name: [{ given: ['Bo'], family: 'Ek' }],
    });
    await calculate(nameless);
    expect((await events(auditor, 'action=calculate'))[0].actorName).toBe('Bo Ek');
  });

  test('does not name another care provider’s patient', async () => {
    const patient = await create(site.newProvider().integration, patientOf(testNumbers[0]));
    const { nurse, auditor } = site.newProvider();
    await calculate(nurse, normalLite, { patientRef: `Patient/${patient.id}` });
    expect((await events(auditor))[0].patientDetails).toEqual([
      { id: patient.id, identityNumber: null, name: null, protected: false },
    ]);
  });

  test.each([
    ['LOCIS', 'http://terminology.hl7.org/CodeSystem/v3-ActCode', testNumbers[1]],
    ['sekretessmarkering', swedishLabels, testNumbers[2]],
    ['skyddadFolkbokforing', swedishLabels, testNumbers[3]],
  ])('shows an auditor no name of a patient who is later labelled %s', async (code, system, number) => {
    const { nurse, auditor, integration } = site.newProvider();
    const patient = await create(
      integration,
      patientOf(number, { name: [{ family: 'Hemligsson', given: ['Dolda'] }] }),
    );
    await nurse.get(`/fhir/Patient?family=Hemlig&given=Dol`);
    const self = site.as({
      sub: 'p',
      roles: ['patient'],
      personalIdentityNumber: number,
      name: 'Dolda Hemligsson',
    });
    await read(self, patient);
    await self.get(`${audit}/my-access`);
    expect(await exported(auditor)).toContain('family=Hemlig');

    expect((await put(integration, { ...patient, meta: { security: [{ system, code }] } })).status).toBe(200);
    const replies = [await exported(auditor)];
    for (const path of [`${audit}/events`, `${audit}/flags`, '/fhir/AuditEvent'])
      replies.push((await auditor.get(path)).text);
    for (const text of replies) {
      expect(text).toContain(number);
      expect(text).not.toMatch(/Hemlig|Dolda/);
    }
  });
});

describe('flags', () => {
  test('a ward’s board and list flag nobody, and a reading does until the reader documents', async () => {
    const provider = site.newProvider();
    const { nurse, auditor, clinician } = provider;
    const { ward, bed } = await wardOf(provider);
    const patient = await admit(nurse, bed, patientOf(undefined, protection));
    const colleague = clinician({ sub: 'colleague', employeeHsaId: 'SE1-9002', name: 'Kim' });
    expect(await boardOf(colleague, ward)).toHaveLength(1);
    expect((await colleague.get(wardList(ward.id))).text).toContain(patient.id);
    expect(await flags(auditor, 'actor=SE1-9002')).toEqual([]);

    await colleague.get(`/api/v1/patients/${patient.id}/assessments`);
    const [reading] = await events(auditor, 'actor=SE1-9002');
    const item = {
      actor: 'SE1-9002',
      actorName: 'Kim',
      patient: patient.id,
      records: [reading.id],
      recordCount: 1,
      firstAt: reading.time,
    };
    expect((await flagPage(auditor, 'actor=SE1-9002')).items).toMatchObject([
      { flag: 'protected-patient', ...item },
      { flag: 'read-without-documenting', ...item },
    ]);
    await assess(colleague, patient);
    expect(await flags(auditor, 'actor=SE1-9002')).toEqual([['protected-patient', patient.id]]);
    expect(await flags(site.newProvider().auditor)).toEqual([]);
  });

  test.each([
    ['194004279107', '194004279107'],
    ['400427-9107', '19400427-9107'],
    ['1940 04 27 – 9107', '4004279107'],
  ])(
    'a token with the number %s flags its user’s own record, and the log does not hold the number',
    async (inToken, stored) => {
      const { clinician, nurse, auditor, integration, id } = site.newProvider();
      const [own, other] = [
        await create(integration, patientOf(stored)),
        await create(integration, patientOf(testNumbers[6])),
      ];
      await read(nurse, own);
      expect(await flags(auditor, 'flag=own-record')).toEqual([]);

      const known = clinician({ personalIdentityNumber: inToken });
      await read(known, other);
      await known.get(`${audit}/flags`);
      expect(await flags(auditor, 'flag=own-record')).toEqual([['own-record', own.id]]);
      expect(await events(auditor, 'outcome=denied')).toMatchObject([{ patients: [] }]);
      const kept = await site.sql(
        'SELECT concat(r, u) FROM audit_record r JOIN audit_user u ON u.id = user_id WHERE r.care_provider = $1 UNION SELECT pseudonym FROM staff_identity',
        [id],
      );
      expect(JSON.stringify(kept)).not.toMatch(/0427-?9107|– 9107/);
    },
  );

  test('an emergency and another unit’s reading are flagged, and a marked list only once', async () => {
    const provider = site.newProvider();
    const [a, b] = await atOnce(2, async () => (await create(provider.integration, patientOf())).id);
    const time = Date.now() - hour;
    const emergency = await plant(provider, time, {
      action: 'open-record',
      patients: [a],
      opening: 'emergency',
    });
    await plant(provider, time, {
      action: 'open-record',
      patients: [b],
      opening: 'consent',
      detail: ',"opening":"emergency","otherUnit":true',
    });
    const reading = await plant(provider, time, { patients: [a], otherUnit: true });
    const list = await plant(provider, time, { action: 'search', patients: [a, b], otherUnit: true });
    expect((await flagPage(provider.auditor)).items).toMatchObject([
      { flag: 'emergency', patient: a, records: [emergency] },
      { flag: 'other-unit', patient: null, records: [list] },
      { flag: 'other-unit', patient: a, records: [reading] },
      { flag: 'read-without-documenting', patient: a, records: [reading] },
    ]);
  });

  test('documenting within a day of the period counts, and a reading outside it does not', async () => {
    const provider = site.newProvider();
    const [a, b, c] = await atOnce(3, () => crypto.randomUUID());
    const noon = Date.parse('2026-03-10T12:00:00+01:00');
    await plant(provider, noon, { patients: [a] });
    await plant(provider, noon + 35 * hour, { action: 'assess', patients: [a] });
    await plant(provider, noon, { patients: [b] });
    await plant(provider, noon + 36 * hour, { action: 'assess', patients: [b] });
    await plant(provider, noon + 12 * hour, { patients: [c] });
    expect(await flags(provider.auditor, 'from=2026-03-10&to=2026-03-10')).toEqual([
      ['read-without-documenting', b],
    ]);
  });

  test('more than 40 patients within 24 hours are many', async () => {
    const provider = site.newProvider();
    const now = Date.now();
    const search = (time, count) =>
      plant(provider, time, {
        action: 'search',
        patients: Array.from({ length: count }, () => crypto.randomUUID()),
      });
    await search(now - 25 * hour, 2);
    const forty = await search(now - hour, 40);
    expect(await flags(provider.auditor)).toEqual([]);
    const more = await plant(provider, now - 1000, { patients: [crypto.randomUUID()] });
    expect((await flagPage(provider.auditor, 'flag=many-patients')).items).toMatchObject([
      { patient: null, records: [more, forty] },
    ]);
  });

  test('pages hold each flag once, and say how many flags and records there are in all', async () => {
    const { nurse, auditor, integration } = site.newProvider();
    const patients = await atOnce(5, () => create(integration, patientOf(undefined, protection)));
    for (const patient of patients) await read(nurse, patient);
    await atOnce(21, () => read(nurse, patients[0]));
    const whole = await flagPage(auditor);
    expect(whole.totals).toMatchObject({
      'protected-patient': 5,
      'read-without-documenting': 5,
      emergency: 0,
    });
    const busiest = whole.items.find(({ patient }) => patient === patients[0].id);
    expect([busiest.records.length, busiest.recordCount]).toEqual([20, 22]);

    const paged = [];
    for (
      let page = await flagPage(auditor, 'limit=3');
      ;
      page = await flagPage(auditor, `limit=3&cursor=${page.nextCursor}`)
    ) {
      paged.push(...page.items);
      if (!page.nextCursor) break;
    }
    expect(paged).toEqual(whole.items);
    expect((await events(auditor)).filter(({ resource }) => resource === 'audit/flags')).toHaveLength(
      1 + Math.ceil(paged.length / 3),
    );
  });

  test.each(['from=yesterday', 'flag=odd', 'cursor=x', 'limit=0', 'from=2026-02-02&to=2026-02-01'])(
    '%s is refused by name',
    async (query) => {
      const reply = await site.newProvider().auditor.get(`${audit}/flags?${query}`);
      expect([reply.status, messagesOf(reply)[0].split(' ')[0]]).toEqual([400, query.split('=')[0]]);
    },
  );

  test('the records of release 0.1.0 are flagged', async () => {
    const fixture = `${process.cwd()}/test/fixtures/0.1.0`;
    const DATABASE_URL = await databaseFrom(`${fixture}/database.sql.gz`);
    const old = await startSite({ DATABASE_URL, AUDIT_KEY_FILE: `${fixture}/test-audit-key.pem` });
    await calculate(old.as({ ...exampleUser(old).claims, personalIdentityNumber: testNumbers[1] }));
    expect((await flagPage(exampleUser(old, ['auditor']), 'from=2020&flag=own-record')).items).toMatchObject([
      {
        actor: 'SE0000000000-9001',
        patientDetails: { identityNumber: testNumbers[1], name: 'Test Testsson' },
      },
    ]);
  });
});

test('each opening is shown to the patient with its kind, and an emergency is flagged', async () => {
  const provider = site.newProvider();
  const { nurse, auditor, officer, clinician, careUnit } = provider;
  const patient = await admit(nurse, (await wardOf(provider)).bed, patientOf(testNumbers[8]));
  await assess(nurse, patient);
  const path = `/api/v1/patients/${patient.id}`;
  expect((await officer.post(`${path}/blocks`, { careUnit })).status).toBe(201);
  const visitor = clinician({ sub: 'visitor', employeeHsaId: 'SE1-9002', healthCareUnitHsaId: 'SE1-1002' });
  const kinds = ['active-choice', 'consent', 'emergency'];
  for (const kind of kinds) {
    const careUnits = kind === 'active-choice' ? undefined : [careUnit];
    expect((await visitor.post(`${path}/access`, { kind, reason: 'Consulted', careUnits })).status).toBe(201);
  }
  await visitor.get(`${path}/assessments`);

  const { items } = (await site.patient(testNumbers[8]).get(`${audit}/my-access`)).body;
  expect(items.filter(({ action }) => action === 'open-record').reverse()).toMatchObject(
    kinds.map((opening) => ({ opening, careUnit: 'SE1-1002' })),
  );
  expect(await flags(auditor)).toEqual(
    ['emergency', 'other-unit', 'read-without-documenting'].map((flag) => [flag, patient.id]),
  );
});

test('after a merge the log follows the person', async () => {
  const { nurse, auditor, integration } = site.newProvider();
  const source = await create(integration, patientOf(undefined, protection));
  const target = await create(integration, patientOf(testNumbers[7]));
  await read(nurse, source);
  await read(nurse, target);
  const link = [{ type: 'replaced-by', other: { reference: `Patient/${target.id}` } }];
  await site.sql('UPDATE resource_row SET body = $2 WHERE id = $1', [
    source.id,
    JSON.stringify({ ...source, link }),
  ]);
  await site.sql('INSERT INTO patient_alias VALUES ($1, $2), ($2, $1)', [source.id, target.id]);

  const person = { identityNumber: testNumbers[7], name: null, protected: true };
  for (const patient of [source.id, target.id, testNumbers[7]]) {
    expect(await events(auditor, `patient=${patient}&action=read`)).toMatchObject(
      [target, source].map(({ id }) => ({ patients: [id], patientDetails: [person] })),
    );
    expect((await auditor.get(`/fhir/AuditEvent?patient=${patient}`)).body.entry).toHaveLength(4);
  }
  expect((await site.patient(testNumbers[7]).get(`${audit}/my-access`)).body.items).toHaveLength(4);
  expect((await flagPage(auditor, 'flag=protected-patient')).items).toMatchObject([
    { patient: target.id, recordCount: 2 },
  ]);
});

describe('a review', () => {
  const reviews = `${audit}/reviews`;
  const period = { from: '2020', to: '2100' };

  async function drawn(size, staffCount = 3) {
    const provider = site.newProvider();
    const { auditor } = provider;
    await create(provider.integration, patientOf());
    await atOnce(staffCount, (n) =>
      calculate(provider.clinician({ employeeHsaId: `SE1-${n}`, name: `Nurse ${n}` })),
    );
    const { body: review, status } = await auditor.post(reviews, { ...period, size });
    expect(status).toBe(201);
    const path = `${reviews}/${review.id}`;
    const mark = ({ actor }, verdict = 'in-order', comment = undefined) =>
      auditor.post(`${path}/marks`, { actor, verdict, comment });
    return { ...provider, review, path, mark, signOff: () => auditor.post(`${path}/sign-off`) };
  }

  test('is signed off only when every member is marked, and nothing changes after', async () => {
    const { auditor, review, path, mark, signOff } = await drawn(2);
    expect(review).toMatchObject({ status: 'open', population: 3, intact: true });
    const [first, second] = review.members;
    expect(first).toEqual({ actor: first.actor, actorName: `Nurse ${first.actor.at(-1)}`, recordCount: 1 });

    await mark(first);
    expect(messagesOf(await signOff())).toEqual([`Mark every member first. Not marked: ${second.actor}.`]);
    await mark(second);
    await mark(second, 'follow-up', 'Ask "why"');
    const { body: signed } = await signOff();
    expect(signed).toMatchObject({
      status: 'signed-off',
      signedOff: { by: auditor.claims.sub },
      members: [{ mark: { verdict: 'in-order' } }, { mark: { verdict: 'follow-up', comment: 'Ask "why"' } }],
    });
    expect(statusesOf([await mark(second), await signOff()])).toEqual([409, 409]);
    expect((await auditor.get(path)).body).toEqual(signed);
    expect((await auditor.get(reviews)).body).toEqual({ items: [signed], nextCursor: null });
    expect(
      (await events(auditor, `actor=${auditor.claims.sub}`))
        .map(({ action, outcome }) => `${action} ${outcome}`)
        .reverse(),
    ).toEqual([
      'review-draw success',
      'review-mark success',
      'review-sign-off invalid',
      'review-mark success',
      'review-mark success',
      'review-sign-off success',
      'review-mark invalid',
      'review-sign-off invalid',
      'audit-query success',
      'audit-query success',
    ]);
    expect((await auditor.get(`${audit}/verify`)).body.valid).toBe(true);
  });

  test('can draw any member of staff, and never a system or an auditor', async () => {
    const { auditor } = await drawn(1, 2);
    const draws = await atOnce(30, () => auditor.post(reviews, { ...period, size: 1 }));
    expect(new Set(draws.map(({ body }) => body.members[0].actor))).toEqual(new Set(['SE1-0', 'SE1-1']));
  });

  test('takes one of many sign-offs at once, and no mark behind it', async () => {
    const { auditor, review, path, mark, signOff } = await drawn(1);
    await mark(review.members[0]);
    const replies = await atOnce(8, (n) =>
      n % 2 ? signOff() : mark(review.members[0], 'follow-up', `No. ${n}`),
    );
    const signOffs = replies.filter((_, n) => n % 2);
    expect(statusesOf(signOffs)).toEqual([200, 409, 409, 409]);
    expect((await auditor.get(path)).body).toEqual({
      ...signOffs.find(({ status }) => status === 200).body,
      intact: true,
    });
  });

  test('refuses a faulty request, and is hidden from other care providers', async () => {
    const { auditor, review, path, mark, clinician } = await drawn(1, 1);
    const stranger = site.newProvider().auditor;
    const marking = { actor: 'SE1-0', verdict: 'in-order' };
    const replies = [
      await auditor.post(reviews, { from: '2020' }),
      await auditor.post(reviews, { ...period, size: 101 }),
      await auditor.post(reviews, { from: '2021', to: '2020' }),
      await mark(review.members[0], 'fine'),
      await auditor.post(reviews, { from: '2020', to: '2020' }),
      await auditor.post(reviews, { ...period, careUnit: 'SE1-none' }),
      await mark({ actor: 'SE1-9' }),
      await clinician({ roles: ['auditor'], employeeHsaId: 'SE1-0' }).post(`${path}/marks`, marking),
      await auditor.get(`${reviews}/x`),
      await stranger.get(path),
      await stranger.post(`${path}/marks`, marking),
      await stranger.post(`${path}/sign-off`),
    ];
    expect(replies.map(({ status }) => status)).toEqual(
      [400, 422, 404].flatMap((status) => Array(4).fill(status)),
    );
    expect((await auditor.get(reviews)).body.items).toEqual([review]);
    expect((await stranger.get(reviews)).body.items).toEqual([]);
  });

  test.each([
    ['a changed mark', `UPDATE audit_record SET content = replace(content, 'follow-up', 'in-order')`],
    ['a changed sample', `UPDATE audit_record SET content = replace(content, 'population', 'Population')`],
    ['a removed mark', `DELETE FROM audit_record`, `AND content LIKE '%follow-up%'`],
  ])('is found out after %s in the database', async (_, statement, condition = '') => {
    const { auditor, id, review, path, mark, signOff } = await drawn(1);
    await mark(review.members[0], 'follow-up');
    await signOff();
    await site.sql(
      `SET session_replication_role = replica; ${statement} WHERE care_provider = '${id}' ${condition}`,
    );
    expect((await auditor.get(path)).body.intact).toBe(false);
    expect((await auditor.get(`${audit}/verify`)).body.valid).toBe(false);
  });
});
