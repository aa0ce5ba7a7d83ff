// A clock runs an hour ahead and is put right: first one replica's, and then that of a machine with its database.
import { readdirSync, chmodSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { wardOf } from '../support/fhir.js';
import { describeWith, findProgram } from '../support/optional.js';
import { initdb, startPrimary } from '../support/postgres-servers.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { eventually, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, ill, medium } from '../support/wards.js';

const pager = await startWebhookReceiver();
const rung = (name) => ({ name, waitSeconds: 2, to: [{ channel: 'pager', address: name }] });
const alerting = {
  PAGER_SECRET: pager.secret,
  ALERT_ROUTES_FILE: routesFile({
    channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
    ladders: [{ careUnit: '*', rungs: ['Nurse', 'Physician'].map(rung) }],
  }),
};
const calledFor = ({ id }) =>
  pager.messages.filter(({ data }) => data.escalationId === id).map(({ data }) => data.address);
const secondsAhead = (time) => (Date.parse(time) - Date.now()) / 1000;

test('a replica whose clock is ahead goes by the database’s for sets, tokens and signatures, and says so', async () => {
  const preload = join(scratchDir(), 'ahead.cjs');
  writeFileSync(
    preload,
    `const now = Date.now;
    globalThis.Date = class extends Date {
      constructor(...given) { super(...(given.length > 0 ? given : [Date.now()])); }
      static now() { return now() + 3600_000; }
      static [Symbol.hasInstance](value) { return value instanceof Object.getPrototypeOf(this); }
    };`,
  );
  const site = await startSite({ ...alerting, NODE_OPTIONS: `--require ${preload}` });
  const provider = site.newProvider();
  const nurse = provider.clinician({ exp: Math.floor(Date.now() / 1000) + 600 });
  const patient = await admit(nurse, (await wardOf(provider, nurse)).bed);

  const { body } = await assess(nurse, patient, medium);
  expect(Math.abs(secondsAhead(body.recordedAt))).toBeLessThan(60);
  // The receiver refuses a signature that is more than five minutes off.
  await eventually(() => expect(calledFor(body.escalation)).toContain('Nurse'));

  const ready = await fetch(`${site.server.url}/health/ready`);
  expect(ready.status).toBe(200);
  expect(await ready.text()).toContain('wrong-clock');
  expect(site.server.output.stdout).toContain('wrong-clock');
});

const libfaketime = findProgram(
  ['libfaketimeMT.so.1'],
  readdirSync('/usr/lib').map((folder) => join('/usr/lib', folder, 'faketime')),
);

describeWith(initdb && libfaketime, 'Setting a database’s clock back needs PostgreSQL’s tools and faketime.')(
  'a machine whose clock, and so its database’s, is an hour ahead and is put right',
  () => {
    test('shows the next set, and goes on retrying and climbing', async () => {
      const folder = scratchDir();
      chmodSync(folder, 0o755);
      const setClock = (offset) => {
        writeFileSync(join(folder, 'next'), offset);
        renameSync(join(folder, 'next'), join(folder, 'offset'));
      };
      const faked = {
        LD_PRELOAD: libfaketime,
        FAKETIME_TIMESTAMP_FILE: join(folder, 'offset'),
        FAKETIME_CACHE_DURATION: '1',
        FAKETIME_DONT_FAKE_MONOTONIC: '1',
      };
      setClock('+1h');
      const database = await startPrimary({}, faked);
      const site = await startSite({ ...alerting, ...faked, DATABASE_URL: database.url });
      const provider = site.newProvider();
      const exp = Math.floor(Date.now() / 1000) + 3 * 3600;
      const [nurse, integration] = [
        provider.clinician({ exp }),
        site.as({ ...provider.integration.claims, exp }),
      ];
      const { ward } = await wardOf({ ...provider, integration }, nurse);
      const [wasWell, wasIll] = [await admit(nurse, ward), await admit(nurse, ward)];
      expect(secondsAhead((await assess(nurse, wasWell)).body.recordedAt)).toBeGreaterThan(3000);
      const { escalation } = (await assess(nurse, wasIll, { RR: 26 })).body;
      await eventually(async () =>
        expect(await site.sql('SELECT FROM alert WHERE error IS NOT NULL')).not.toEqual([]),
      );
      expect(calledFor(escalation)).toEqual([]);

      setClock('+0');
      await eventually(async () => {
        const { body } = await nurse.get(`/api/v1/wards/${ward.id}/board`);
        expect(secondsAhead(body.asOf)).toBeLessThan(60);
      });
      await assess(nurse, wasWell, ill);
      const row = (await boardOf(nurse, ward)).find(({ patientId }) => patientId === wasWell.id);
      expect(row).toMatchObject({ score: 8, riskLevel: 'high' });
      await eventually(() =>
        expect(calledFor(escalation)).toEqual(expect.arrayContaining(['Nurse', 'Physician'])),
      );
    });
  },
);
