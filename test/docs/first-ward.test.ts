import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '#api/platform/database/embedded/port.js';
import { button, describeInBrowser, newTab } from '../support/browser.js';
import { describeWith, findProgram } from '../support/optional.js';
import { atEnd, scratchDir } from '../support/server.js';

const page = readFileSync('docs/first-ward.md', 'utf8');
const realm = JSON.parse(readFileSync('docs/keycloak/vaka-realm.json', 'utf8'));
const blocksOf = (text, language) =>
  [...text.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].flatMap(([, kind, code]) =>
    kind === language ? [code] : [],
  );

/** The realm's user, with the claims that its roles and mappers give her. */
function userOf({ clients: [{ protocolMappers }], users: [user] }, password) {
  const claims = {
    sub: user.username,
    name: `${user.firstName} ${user.lastName}`,
    realm_access: { roles: user.realmRoles },
  };
  for (const { config } of protocolMappers)
    if (config['user.attribute'] && config['access.token.claim'] === 'true')
      [claims[config['claim.name']]] = user.attributes[config['user.attribute']];
  return { username: user.username, password, claims };
}

/** One shell, which stops at the first command that fails. `paste` gives what the commands printed. */
function openShell() {
  const home = scratchDir();
  // As root, Vaka would otherwise put its database outside the folder, where PostgreSQL's user can reach it.
  chmodSync(home, 0o755);
  const shell = spawn('bash', ['-euo', 'pipefail'], {
    env: { PATH: process.env.PATH, HOME: home },
    detached: true,
  });
  const ended = once(shell, 'close');
  atEnd(async () => {
    try {
      process.kill(-shell.pid);
    } catch {
      // Everything that the page started has ended.
    }
    await ended;
  });
  let output = '';
  for (const stream of [shell.stdout, shell.stderr])
    stream.setEncoding('utf8').on('data', (text) => (output += text));

  const paste = (commands) =>
    new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`This failed:\n${commands}\n${output}`));
      output = '';
      shell.once('exit', fail).stdout.on('data', function look() {
        if (!output.includes('[pasted]')) return;
        shell.off('exit', fail).stdout.off('data', look);
        resolve(output.replace('[pasted]\n', ''));
      });
      shell.stdin.write(`${commands}\necho "[pasted]"\n`);
    });
  return { home, paste };
}

test('the realm’s client is the portal, at the page’s address and for its audience', () => {
  const [{ clientId, redirectUris, webOrigins, protocolMappers }] = realm.clients;
  const [origin, audience] = [/^VAKA=(.*)/m, /^AUTH_AUDIENCE=(.*)/m].map((setting) => setting.exec(page)[1]);
  expect([clientId, redirectUris, webOrigins]).toEqual(['vaka-portal', [`${origin}/`], [origin]]);
  expect(protocolMappers.map(({ config }) => config['included.custom.audience'])).toContain(audience);
});

const hasTools = ['bash', 'curl', 'jq', 'openssl'].every((name) => findProgram([name]));

describeWith(hasTools, 'following the first ward’s page needs bash, curl, jq and openssl.')(
  'the page',
  () => {
    describeInBrowser('pasted into a shell', () => {
      test('leads from an empty folder to an answered alert', async () => {
        const provider = fork('test/support/identity-provider.js', {
          execArgv: [],
          stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
        });
        atEnd(() => provider.kill());
        const [[{ issuer }], port, pagerPort] = await Promise.all([
          once(provider, 'message'),
          freePort(),
          freePort(),
        ]);
        provider.send({ portal: `http://127.0.0.1:${port}` });
        await once(provider, 'message');

        // Only the addresses are changed, since the page's may be in use here.
        const steps = page
          .replace(/\b300[01]\b/g, (own) => (own === '3000' ? port : pagerPort))
          .replace('http://127.0.0.1:8080/realms/vaka', issuer)
          .split(/^## /m)
          .slice(1);
        const shell = openShell();
        const follow = (...texts) =>
          shell.paste(
            blocksOf(texts.join(''), 'sh')
              .filter((code) => !/^(docker|node scripts\/set-up.js)/.test(code))
              .join(''),
          );
        const [install, ...others] = steps;
        const [record, answer, stop] = others.splice(-3);

        await follow(install);
        provider.send({ user: userOf(realm, await shell.paste('printf %s "$NURSE_PASSWORD"')) });
        expect(await follow(...others)).toMatch(/^0 failed, 0 to consider[^]*2 beds[^]*"in-progress"/m);

        const [alert] = (await follow(record)).split('\n');
        expect(alert.replace(/[^/]+$/, '…')).toBe(blocksOf(record, 'text')[0].trim());

        const tab = await newTab();
        await tab.goto(alert.split(' ').at(-1));
        for (const [, label] of answer.matchAll(/\*\*(.+?)\*\*/g)) await button(tab, label).click();
        expect(await follow(answer)).toMatch(
          /^To 4701: .*\n{\s+"status": "acknowledged",\s+"by": "Test Nurse"/,
        );

        await follow(stop);
        await shell.paste('wait "$VAKA_PID"');
        expect(readFileSync(join(shell.home, 'first-ward/vaka.log'), 'utf8')).not.toMatch(
          /"level":"(warn|error)"/,
        );
      }, 120_000);
    });
  },
);
