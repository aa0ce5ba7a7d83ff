import pg from 'pg';
import {
  anyDate,
  atOnce,
  chartOf,
  collection,
  create,
  idsIn,
  minutesAgo,
  patientOf,
  post,
  statusesOf,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';
import { assess } from '../support/wards.js';

const site = await sharedSite();

test('sets that are refused among others at once store nothing, and the others are stored once', async () => {
  const { nurse } = site.newProvider();
  const patients = await atOnce(3, () => create(nurse, patientOf()));
  const bundleFor = (patient, id, age) =>
    collection(chartOf(nurse, patient).entries(), { id, meta: { lastUpdated: minutesAgo(age) } });
  await post(nurse, bundleFor(patients[2], 'taken', 60));

  const replies = await atOnce(30, (n) =>
    post(nurse, bundleFor(patients[n % 2], n % 5 === 0 ? 'taken' : `set-${n}`, 1)),
  );
  expect(statusesOf(replies)).toEqual([...Array(24).fill(201), ...Array(6).fill(409)]);
  for (const { id } of patients.slice(0, 2))
    expect(idsIn(await nurse.get(`/fhir/Observation?patient=${id}&${anyDate}&_count=500`))).toHaveLength(
      12 * 7,
    );
});

test('a patient who is locked keeps no other patient’s set waiting', async () => {
  const { nurse } = site.newProvider();
  const [held, ...others] = await atOnce(9, () => create(nurse, patientOf()));
  const holder = new pg.Client(site.env.DATABASE_URL);
  await holder.connect();
  await holder.query('SELECT pg_advisory_lock(hashtextextended($1, 0))', [`resource ${held.id}`]);

  const waiting = assess(nurse, held);
  expect(statusesOf(await Promise.all(others.map((patient) => assess(nurse, patient))))).toEqual(
    Array(8).fill(201),
  );
  await holder.end();
  expect((await waiting).status).toBe(201);
});
