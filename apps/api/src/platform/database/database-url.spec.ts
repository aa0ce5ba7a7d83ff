import fc from 'fast-check';
import { parseDatabaseUrl } from './database-url.js';
import { sessionSettingsOf } from './session-settings.js';

test.each([
  ['postgres://db/vaka', { servers: [{ host: 'db', port: undefined }], database: 'vaka', user: undefined }],
  ['postgresql://a:5433,b,[::1]:6432/vaka', { servers: [{ port: 5433 }, { host: 'b' }, { host: '::1' }] }],
  [
    'postgres:///vaka?host=a,b&port=6432',
    {
      servers: [
        { host: 'a', port: 6432 },
        { host: 'b', port: 6432 },
      ],
    },
  ],
  ['postgres://vaka@%2Fvar%2Frun%2Fpostgresql/vaka', { servers: [{ host: '/var/run/postgresql' }] }],
  ['postgres://vaka@tenant:pw@db/v%C3%A5rd', { user: 'vaka@tenant', password: 'pw', database: 'vård' }],
  ['postgres://db?user=a@b&password=c/d&dbname=e', { user: 'a@b', password: 'c/d', database: 'e' }],
])('%s is read as libpq means it', (url, expected) => {
  expect(parseDatabaseUrl(url)).toMatchObject(expected);
});

test.each(['p@ss', 'a:b', '123#x', 'why?', '100%', 'a b+c', 'å[ä]ö', '\'"\\$&=,'])(
  'the password %s needs no escapes',
  (password) => {
    expect(parseDatabaseUrl(`postgres://vaka:${password}@db:5433/vaka?sslmode=require`)).toEqual({
      servers: [{ host: 'db', port: 5433 }],
      user: 'vaka',
      password,
      database: 'vaka',
      parameters: { sslmode: 'require' },
    });
  },
);

test('any escaped password is read back', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (password) => {
      expect(parseDatabaseUrl(`postgres://vaka:${encodeURIComponent(password)}@db/vaka`).password).toBe(
        password,
      );
    }),
    { seed: 1 },
  );
});

test.each([
  ['postgres://vaka:secret/secret@db/vaka', /%2F for \//],
  ['postgres://vaka:12/secret@db/vaka', /%2F for \//],
  ['postgres://vaka:secret@::1/vaka', /brackets/],
  ['postgres://vaka:secret@db:99999/vaka', /a port must be/],
  ['postgres://vaka:secret@/vaka?host=a,b,c&port=1,2', /one for each host/],
  ['postgres://vaka:secret@db/vaka?target_session_attrs=standby', /target_session_attrs=read-write/],
])('%s is refused with what to write, and without the password', (url, advice) => {
  expect(() => parseDatabaseUrl(url)).toThrow(advice);
  expect(() => parseDatabaseUrl(url)).not.toThrow(/secret/);
});

test('the settings in options are taken out of the login, in each spelling', () => {
  const options = encodeURIComponent('-c search_path=a,\\ b --work-mem=8MB endpoint=e-c1 -cTimeZone=UTC');
  expect(sessionSettingsOf(parseDatabaseUrl(`postgres://db?options=${options}&lock_timeout=5`))).toEqual({
    settings: { search_path: 'a, b', work_mem: '8MB', timezone: 'UTC', lock_timeout: '5' },
    rest: 'endpoint=e-c1',
  });
});
