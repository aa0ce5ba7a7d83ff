// A database that answers, and still cannot do the ward's work.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { button, describeInBrowser, expectAccessible, visitAs } from '../support/browser.js';
import { atOnce } from '../support/fhir.js';
import { describeWith } from '../support/optional.js';
import { oneOnWard } from '../support/portal.js';
import { initdb, startPrimary } from '../support/postgres-servers.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { atEnd, eventually, runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { describeWithSmallDisk, smallDisk } from '../support/small-disk.js';
import { assess, high, listen } from '../support/wards.js';

const describeWithPostgres = describeWith(
  initdb,
  'the tests of a faulty database need PostgreSQL’s own tools.',
);

describeWithPostgres('a server whose database user has no special rights', () => {
  let primary, site, nurse, ward, patient, metricsUrl;
  const ready = () => nurse.get('/health/ready');
  const becomesReady = () => eventually(async () => expect((await ready()).body).toEqual({ status: 'ok' }));
  const metric = async (name) => {
    const lines = (await (await fetch(metricsUrl)).text()).split('\n');
    return lines.find((line) => line.startsWith(`${name} `))?.slice(name.length + 1);
  };

  beforeAll(async () => {
    primary = await startPrimary();
    await primary.sql('CREATE USER plain');
    await primary.sql('CREATE DATABASE ward OWNER plain');
    const pager = await startWebhookReceiver();
    // There are as many channels as the pool has connections.
    const channel = { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' };
    site = await startSite({
      DATABASE_URL: `postgres://plain@127.0.0.1:${primary.port}/ward`,
      METRICS_PORT: '0',
      PAGER_SECRET: pager.secret,
      ALERT_ROUTES_FILE: routesFile({
        channels: Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`pager${index}`, channel])),
        ladders: [
          { careUnit: '*', rungs: [{ name: 'Nurse', to: [{ channel: 'pager0', address: '4701' }] }] },
        ],
      }),
    });
    metricsUrl = `http://127.0.0.1:${/"port":(\d+)/.exec(site.server.output.stdout)[1]}/metrics`;
    ({
      provider: { nurse },
      ward,
      patient,
    } = await oneOnWard(site));
  });

  test('serves boards while the alert table is locked and scraped, and says that it cannot send', async () => {
    const blocker = new pg.Client(site.env.DATABASE_URL);
    await blocker.connect();
    try {
      await blocker.query('BEGIN; LOCK alert');
      const scrapes = atOnce(12, () => metric('vaka_alerts_waiting'));
      const statuses = new Set();
      await eventually(async () => {
        statuses.add((await nurse.get(`/api/v1/wards/${ward.id}/board`)).status);
        expect((await ready()).body).toMatchObject({ status: 'ok', problems: [{ code: 'cannot-send' }] });
      }, 12_000);
      expect(statuses).toEqual(new Set([200]));
      expect(new Set(await scrapes)).toEqual(new Set(['Nan']));
    } finally {
      await blocker.end();
    }
  });

  test('is not ready while the synchronous standby is missing, although pg_receivewal is connected', async () => {
    const receiver = spawn(join(dirname(initdb), 'pg_receivewal'), ['-d', primary.url, '-D', scratchDir()]);
    const ended = once(receiver, 'exit');
    atEnd(() => (receiver.kill('SIGKILL'), ended));
    await eventually(async () =>
      expect(await primary.sql('SELECT FROM pg_stat_replication')).toHaveLength(1),
    );
    try {
      await primary.set('synchronous_standby_names', 'standby1');
      expect(await ready()).toMatchObject({
        status: 503,
        text: expect.stringContaining('none is connected'),
      });
    } finally {
      await primary.set('synchronous_standby_names', '');
    }
    await becomesReady();
  });

  describeWithSmallDisk('on a small disk', () => {
    let disk;
    beforeAll(async () => {
      disk = smallDisk(32);
      const folder = join(disk.dir, 'tables');
      const { uid, gid } = statSync(primary.socketDir);
      mkdirSync(folder);
      chownSync(folder, uid, gid);
      // PostgreSQL stops when its WAL's disk fills, which is an outage like any other. So only the tables move.
      await primary.sql(`CREATE TABLESPACE small LOCATION '${folder}'`);
      await site.server.stop();
      await primary.sql('ALTER DATABASE ward SET TABLESPACE small');
      await site.restart({ METRICS_PORT: new URL(metricsUrl).port });
    });
    afterEach(() => disk.free());

    test('says in its readiness, its metrics and the doctor that the disk is full, and recovers by itself', async () => {
      const stream = await listen(site.server.url, nurse, ward);
      disk.fill();
      await eventually(async () =>
        expect(await ready()).toMatchObject({ status: 503, text: expect.stringContaining('disk is full') }),
      );
      expect(await metric('vaka_problem{code="cannot-record"}')).toBe('1');
      expect(await metric('vaka_alerts_waiting')).toBe('Nan');
      expect(await runVaka(['doctor'], site.env)).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/failed +database +The database’s disk is full/),
      });

      disk.free();
      await becomesReady();
      // A client of an earlier release has been sent nothing that it takes for an event.
      expect(stream.events).toEqual([]);
      expect((await assess(nurse, patient, high)).status).toBe(201);
      await eventually(() => expect(stream.events).not.toEqual([]));
    });

    describeInBrowser('in the portal', () => {
      test('an open board and the wall say in both languages that nothing can be saved, until it can', async () => {
        const page = await visitAs(site, nurse, `#/wards/${ward.id}`);
        await page.locator('.live:not(.off)').waitFor();
        disk.fill();
        await page.getByText('Vaka cannot save or call for help.').waitFor();
        await expectAccessible(page);

        await button(page, 'Svenska').click();
        await page.evaluate(`location.hash += '/wall'`);
        const warning = page.locator('.wall').getByText('Vaka kan inte spara eller larma.');
        await warning.waitFor();
        disk.free();
        await warning.waitFor({ state: 'detached' });
      });
    });
  });
});
