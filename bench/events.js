// How long an assessment takes to reach 200 listeners on another replica, from the moment it is sent.
import { get as httpGet } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { createParser } from 'eventsource-parser';
import { assessment, openWard, send } from './hospital.js';
import { percentile } from './load.js';
import { openStage } from './stage.js';

const [listeners, sets, apartMs] = [200, 200, 100];
const stage = await openStage();
try {
  const [writer, reader] = [await stage.startVaka(), await stage.startVaka()];
  const ward = await openWard(writer, stage.staff, 40);
  const sentAt = new Map();
  const delays = [];

  for (let count = 0; count < listeners; count++) {
    const headers = await stage.headersOf('clinician', { sub: `listener-${count}` });
    const response = await new Promise((resolve) =>
      httpGet(`${reader.url}/api/v1/wards/${ward.id}/events`, { headers }, resolve),
    );
    const parser = createParser({
      onEvent({ data }) {
        const { type, row } = JSON.parse(data);
        if (type === 'assessment') delays.push(performance.now() - sentAt.get(row.measuredAt));
      },
    });
    response.setEncoding('utf8').on('data', (text) => parser.feed(text));
  }

  for (let count = 0; count < sets; count++) {
    const measuredAt = new Date().toISOString();
    sentAt.set(measuredAt, performance.now());
    await Promise.all([
      send(writer, stage.staff.clinician, assessment(ward.patients[count % 40], measuredAt)),
      sleep(apartMs),
    ]);
  }
  await sleep(1000);

  const [median, p99] = [0.5, 0.99].map((share) => Math.round(percentile(delays, share)));
  const met = p99 <= 250 && delays.length === listeners * sets;
  console.table([
    {
      work: 'Assessment to 200 listeners',
      delivered: delays.length,
      'median ms': median,
      'p99 ms': p99,
      target: 250,
      met,
    },
  ]);
} finally {
  await stage.close();
}
