import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '#api/platform/database/embedded/port.js';
import { migrate } from '../../dist/apps/api/src/platform/database/connect.js';
import { runSql } from '../support/database.js';
import { atOnce, statusesOf, wardOf } from '../support/fhir.js';
import { describeWith, findProgram } from '../support/optional.js';
import { withPool } from '../support/pool.js';
import {
  initdb,
  pgbouncer,
  startPgBouncer,
  startPrimary,
  startStandby,
} from '../support/postgres-servers.js';
import { startProxy } from '../support/proxy.js';
import { eventually, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate } from '../support/vital-signs.js';
import { admit, assess, boardOf, high, impatientPolicy, listen } from '../support/wards.js';

const openssl = findProgram(['openssl']);

/** A self-signed certificate, which is its own authority. */
function certificateFor(name) {
  const dir = scratchDir();
  const [cert, key] = [join(dir, 'cert.pem'), join(dir, 'key.pem')];
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -addext subjectAltName=DNS:${name}`;
  execFileSync(openssl, [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  return { cert, key };
}

describeWith(
  initdb && pgbouncer && openssl,
  'the failover tests need PostgreSQL’s own tools, PgBouncer and openssl.',
)('on real servers', () => {
  let primary, standby, bouncer, certificates, address, target;
  const pointAt = (server) => void (target = server);

  beforeAll(async () => {
    certificates = {
      server: certificateFor('localhost'),
      stranger: certificateFor('localhost'),
      client: certificateFor('carded'),
    };
    primary = await startPrimary({
      'server.crt': readFileSync(certificates.server.cert),
      'server.key': readFileSync(certificates.server.key),
      'clients.crt': readFileSync(certificates.client.cert),
      'postgresql.auto.conf': "ssl = on\nssl_ca_file = 'clients.crt'\n",
      'pg_hba.conf': `
          local all vaka trust
          host all,replication vaka 127.0.0.1/32 trust
          host all odd 127.0.0.1/32 scram-sha-256
          hostssl all encrypted 127.0.0.1/32 trust
          hostnossl all plain 127.0.0.1/32 trust
          hostssl all carded 127.0.0.1/32 cert`,
    });
    await primary.sql(
      `CREATE USER odd PASSWORD 'p@s:s#w?ö/r%41d'; CREATE USER encrypted; CREATE USER plain; CREATE USER carded`,
    );
    standby = await startStandby(primary);
    pointAt(primary);
    address = await startProxy(() => target.port);
    bouncer = await startPgBouncer({
      direct: `port=${primary.port}`,
      postgres: `port=${address.port}`,
      by_transaction: `port=${primary.port} pool_mode=transaction`,
      by_statement: `port=${primary.port} pool_mode=statement`,
    });
  });

  const firstRow = (url, text) => withPool(url, async (database) => (await database.query(text))[0]);

  describe('a URL', () => {
    const encryptionOf = async (user, query, host = '127.0.0.1') => {
      const files = query.replace(/<(\w+)\.(\w+)>/g, (_, owner, file) => certificates[owner][file]);
      const { ssl } = await firstRow(
        `postgres://${user}@${host}:${primary.port}/postgres?${files}`,
        'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
      );
      return ssl ? 'encrypted' : 'plain';
    };

    test.each(
      [
        ['vaka', '', 'plain'],
        ['encrypted', '', 'encrypted'],
        ['vaka', 'sslmode=disable', 'plain'],
        ['vaka', 'sslmode=allow', 'plain'],
        ['encrypted', 'sslmode=allow', 'encrypted'],
        ['vaka', 'sslmode=prefer', 'encrypted'],
        ['plain', 'sslmode=prefer', 'plain'],
        ['vaka', 'sslmode=require', 'encrypted'],
        ['vaka', 'sslmode=no-verify', 'encrypted'],
        ['vaka', 'sslmode=verify-ca&sslrootcert=<server.cert>', 'encrypted'],
        ['vaka', 'sslmode=verify-full&sslrootcert=<server.cert>', 'encrypted', 'localhost'],
        ['carded', 'sslmode=require&sslcert=<client.cert>&sslkey=<client.key>', 'encrypted'],
        ['odd:p@s:s#w?ö%2Fr%2541d', 'sslmode=require&channel_binding=require', 'encrypted'],
      ].map(([user, query, kind, host]) => ({ user, query, kind, host })),
    )('for $user with "$query" gives a connection that is $kind', async ({ user, query, kind, host }) =>
      expect(await encryptionOf(user, query, host)).toBe(kind),
    );

    test.each([
      ['encrypted', 'sslmode=disable', /pg_hba.conf, or set the sslmode/],
      ['plain', 'sslmode=require', /pg_hba.conf, or set the sslmode/],
      ['vaka', 'sslmode=verify-full', /Set sslrootcert/],
      ['vaka', 'sslmode=verify-ca', /Set sslrootcert/],
      ['vaka', 'ssl=true', /Set sslrootcert/],
      ['vaka', 'sslrootcert=system', /Set sslrootcert/],
      ['vaka', 'sslmode=require&sslrootcert=<stranger.cert>', /Set sslrootcert/],
      ['vaka', 'sslmode=verify-full&sslrootcert=<server.cert>', /a host name that the certificate has/],
      ['vaka', 'sslrootcert=<server.cert>.absent', /cannot read sslrootcert/],
      ['vaka', 'sslmode=required', /sslmode must be disable, allow/],
      ['odd:wrong', '', /Check the user and the password/],
      ['vaka', 'options=-c%20no_such=1', /no_such/],
    ])('for %s with "%s" is refused, with what to mend', async (user, query, advice) => {
      await expect(encryptionOf(user, query)).rejects.toThrow(advice);
    });

    test('where the server has no TLS may prefer it, but not require it', async () => {
      const url = bouncer.urlOf('direct');
      expect(await firstRow(`${url}?sslmode=prefer`, 'SELECT 1 AS one')).toEqual({ one: 1 });
      await expect(firstRow(`${url}?sslmode=require`, 'SELECT 1')).rejects.toThrow('sslmode=disable');
    });

    test('may name a socket, where sslmode does not apply', async () => {
      const url = `postgres://vaka@/postgres?host=${primary.socketDir}&port=${primary.port}&sslmode=require`;
      expect(await firstRow(url, 'SELECT inet_server_port() AS port')).toEqual({ port: null });
    });

    test('with several hosts leads to the one that takes writes', async () => {
      const hosts = [await freePort(), standby.port, primary.port].map((port) => `127.0.0.1:${port}`);
      const url = `postgres://vaka@${hosts}/postgres?target_session_attrs=read-write`;
      expect(await firstRow(url, 'SELECT inet_server_port() AS port')).toEqual({ port: primary.port });
    });

    test('of a standby alone is refused, with what to mend', async () => {
      await expect(firstRow(standby.url, 'SELECT 1')).rejects.toThrow(/it is a standby.*name the primary/);
    });
  });

  test('a migration that meets a standby waits for the primary', async () => {
    await primary.sql('CREATE DATABASE fresh');
    await eventually(() => runSql(standby.url.replace(/postgres$/, 'fresh'), 'SELECT 1'));
    const ports = [standby.port];
    const { port } = await startProxy(() => ports.pop() ?? primary.port);
    const url = `postgres://vaka@127.0.0.1:${port}/fresh`;
    await migrate(url);
    expect(await runSql(url, 'SELECT FROM migrations')).not.toEqual([]);
  });

  describe('PgBouncer', () => {
    test('in session mode keeps Vaka’s timeouts and the URL’s options in force', async () => {
      const names = ['statement_timeout', 'idle_in_transaction_session_timeout', 'work_mem'];
      const { values } = await firstRow(
        `${bouncer.urlOf('direct')}?options=-c%20work_mem%3D9MB`,
        `SELECT ARRAY[${names.map((name) => `current_setting('${name}')`)}] AS values`,
      );
      expect(values).toEqual(['15s', '30s', '9MB']);
    });

    test.each(['by_transaction', 'by_statement'])('pooling %s is refused, with what to set', async (name) => {
      await expect(migrate(bouncer.urlOf(name))).rejects.toThrow('Set pool_mode=session');
    });
  });

  describe('a server that reaches its primary through PgBouncer, and lists the standby too', () => {
    let site, nurse, auditor, ward;
    const readiness = async () => (await nurse.get('/health/ready')).status;
    const becomes = (status) => eventually(async () => expect(await readiness()).toBe(status), 5000);
    const expectWorking = async () => {
      await becomes(200);
      await eventually(
        async () => expect(statusesOf(await atOnce(8, () => calculate(nurse)))).toEqual(Array(8).fill(200)),
        5000,
      );
    };

    beforeAll(async () => {
      site = await startSite({
        DATABASE_URL: bouncer.urlOf('postgres').replace(/\/postgres$/, `,127.0.0.1:${standby.port}/postgres`),
        RESPONSE_POLICY_FILE: impatientPolicy(1),
      });
      const provider = site.newProvider();
      ({ nurse, auditor } = provider);
      ({ ward } = await wardOf(provider));
    });

    test('is not ready while its address points at the standby, and recovers by itself', async () => {
      pointAt(standby);
      address.become('open');
      await becomes(503);
      expect(statusesOf(await atOnce(4, () => calculate(nurse)))).toEqual(Array(4).fill(503));
      expect(await readiness()).toBe(503);

      // No connection is cut now, so any that is kept goes on leading to the standby.
      pointAt(primary);
      await expectWorking();
    });

    test('is not ready while the primary is set read-only', async () => {
      await primary.set('default_transaction_read_only', 'on');
      expect([await readiness(), (await calculate(nurse)).status]).toEqual([503, 503]);
      await primary.set('default_transaction_read_only', 'off');
      await expectWorking();
    });

    test('follows a failover with its streams, timers and sealer, though the old primary stays up', async () => {
      const patient = await admit(nurse, ward);
      const before = await listen(site.server.url, nurse, ward);
      await primary.set('synchronous_standby_names', '*');
      await assess(nurse, patient);
      expect(await readiness()).toBe(200);

      await primary.set('default_transaction_read_only', 'on');
      await standby.promote();
      await expectWorking();
      await before.ended;

      // A screen connects again whenever its stream ends, which a failover may cause more than once.
      const listeners = `SELECT FROM pg_stat_activity WHERE query LIKE 'SELECT pg_postmaster_start_time%'`;
      const after = await eventually(async () => {
        const stream = await listen(site.server.url, nurse, ward, before.lastId);
        await eventually(async () => expect(await standby.sql(listeners)).toHaveLength(1), 500);
        await assess(nurse, patient, { HR: 95 });
        await eventually(() => expect(stream.events.at(-1).row.score).toBe(1), 1000);
        return stream;
      });
      expect((await assess(nurse, patient, high)).status).toBe(201);
      await eventually(() => expect(after.events.at(-1).type).toBe('escalation'));
      await eventually(async () =>
        expect((await auditor.get('/api/v1/audit/events?action=climb')).body.items).not.toEqual([]),
      );
      await eventually(async () => expect(await standby.sql('SELECT FROM audit_unsealed')).toEqual([]));
      expect((await auditor.get('/api/v1/audit/verify')).body).toMatchObject({ valid: true });
      expect(await boardOf(nurse, ward)).toMatchObject([{ riskLevel: 'high' }]);
    });

    test('is not ready while commits wait for a synchronous standby', async () => {
      await standby.set('synchronous_standby_names', '*');
      const { status, text } = await nurse.get('/health/ready');
      expect([status, text]).toEqual([503, expect.stringContaining('synchronous standby')]);
      await standby.set('synchronous_standby_names', '');
      await expectWorking();
    });
  });
});
