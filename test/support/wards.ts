import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defaultResponsePolicy } from '#scoring';
import { admission, create, patientOf } from './fhir.js';
import { atEnd, eventually, scratchDir } from './server.js';
import { measurements, normalNews2 } from './vital-signs.js';

export const medium = { RR: 22, HR: 120, TEMP: 38.5 };
export const high = { RR: 26, HR: 135, TEMP: 38.5 };
/** A NEWS2 of 8, with points that three vital signs cannot see. */
export const ill = { RR: 26, SBP: 88, HR: 115 };

export const minutesUntil = (time) => Math.round((Date.parse(time) - Date.now()) / 60_000);

/** A normal NEWS2 but for `changes`. A value that is the reason for a missing one lists it as missing. */
export function setOf(changes = {}, fields = {}) {
  const isMissing = ({ value }) => ['refused', 'unobtainable', 'no-equipment'].includes(value);
  const all = measurements({ ...normalNews2, ...changes });
  const missing = all.filter(isMissing).map(({ type, value }) => ({ type, reason: value }));
  return { measurements: all.filter((each) => !isMissing(each)), missing, ...fields };
}

export const assess = (nurse, { id }, changes, fields, headers) =>
  nurse.post(`/api/v1/patients/${id}/assessments`, setOf(changes, fields), headers);
export const boardOf = async (nurse, { id }) => (await nurse.get(`/api/v1/wards/${id}/board`)).body.patients;

export async function admit(nurse, location, resource = patientOf()) {
  const patient = await create(nurse, resource);
  return { ...patient, stay: await create(nurse, admission(nurse, patient, location)) };
}

export function policyFileWith(rows) {
  const file = join(scratchDir(), 'policy.json');
  writeFileSync(file, JSON.stringify({ ...defaultResponsePolicy, ...rows }));
  return file;
}

/** A response policy under which a high risk climbs after this many seconds. */
export const impatientPolicy = (seconds) =>
  policyFileWith({ high: { ...defaultResponsePolicy.high, acknowledgeWithinMinutes: seconds / 60 } });

export const listen = (url, user, ward, lastId) =>
  follow(`${url}/api/v1/wards/${ward.id}/events`, user, lastId);

/** Follows a stream. `events` grows as they arrive. */
export async function follow(url, user, lastId) {
  const stop = new AbortController();
  const response = await fetch(url, {
    signal: stop.signal,
    headers: {
      authorization: `Bearer ${await user.token}`,
      ...(lastId !== undefined && { 'last-event-id': lastId }),
    },
  });
  const stream = { events: [], close: () => stop.abort() };
  const read = async () => {
    let rest = '';
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const frames = (rest + text).split('\n\n');
      rest = frames.pop();
      for (const frame of frames) {
        stream.lastId = /^id: (.*)/m.exec(frame)?.[1] ?? stream.lastId;
        const data = /^data: (.*)/m.exec(frame)?.[1];
        if (data) stream.events.push(JSON.parse(data));
      }
    }
  };
  stream.ended = read().catch(() => 'broken');
  stream.has = (count) => eventually(() => expect(stream.events).toHaveLength(count));
  atEnd(stream.close);
  await eventually(() => expect(stream.lastId).toBeDefined());
  return stream;
}
