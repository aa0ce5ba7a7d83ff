import { importJWK } from 'jose';
import { client } from './client.js';
import { contractOf } from './contract.js';
import { createDatabase, runSql } from './database.js';
import { signToken, startKeyServer } from './key-server.js';
import { scratchDir, serve } from './server.js';

/**
 * An installation as a hospital has it: the built server, an external database and an identity provider.
 * It is this file's own. Prefer `sharedSite`, which saves the start.
 */
export async function startSite(settings = {}, beforeStart = () => {}, options = {}) {
  const keyServer = await startKeyServer();
  const env = { DATABASE_URL: await createDatabase(), DATA_DIR: scratchDir(), ...keyServer.env, ...settings };
  beforeStart(env);
  const site = await siteAt(await serve(env, options), env, keyServer.sign);

  return Object.assign(site, {
    keyServer,

    /** Starts the server again at the same address. */
    async restart(changes = {}, signal = 'SIGTERM') {
      await site.server.stop(signal);
      site.server = await serve({ ...env, PORT: new URL(site.server.url).port, ...changes });
    },
  });
}

/** For a file that sends thousands of requests, where V8's optimizing compiler pays for itself. */
export const startBusySite = (settings) => startSite(settings, undefined, { nodeFlags: [] });

/**
 * The installation with default settings that other files use at the same time. A test must keep to its own care
 * providers. It needs `startSite` to restart the server, read its log, change or count a whole table, or list what
 * a patient sees, since a patient's token reaches every care provider.
 */
export async function sharedSite() {
  const { error, url, env, signingKey, fileNumber } = await (
    await fetch(process.env.TEST_SHARED_SITE_URL)
  ).json();
  if (error) throw new Error(error);
  const key = { ...signingKey, privateKey: await importJWK(signingKey) };
  return siteAt({ url }, env, (claims) => signToken(claims, key), fileNumber * 100_000);
}

/** Every reply that the site's clients get is held to the OpenAPI document. Care providers are numbered after `providers`. */
async function siteAt(server, env, sign, providers = 0) {
  const { body: openApi } = await client(server.url).get('/docs-json');
  const contract = contractOf(openApi);

  const site = {
    env,
    server,
    openApi,
    contract,
    sql: (text, values) => runSql(env.DATABASE_URL, text, values),
    withToken: (token, url = site.server.url) => client(url, token, contract.check),
    as: (claims, url) =>
      Object.assign(site.withToken(sign({ iss: env.AUTH_ISSUER, ...claims }), url), { claims }),

    /** The staff of a care provider that no other test uses. */
    newProvider() {
      const prefix = `SE${String(++providers).padStart(10, '0')}`;
      const [id, careUnit] = [`${prefix}-0001`, `${prefix}-1001`];
      const staff = (role, claims) =>
        site.as({ sub: `${role}-${providers}`, roles: [role], healthCareProviderHsaId: id, ...claims });
      const clinician = (claims) =>
        staff('clinician', {
          name: 'Test Nurse',
          employeeHsaId: `${prefix}-9001`,
          healthCareUnitHsaId: careUnit,
          commissionPurpose: 'Vård och behandling',
          ...claims,
        });
      return {
        id,
        careUnit,
        clinician,
        nurse: clinician(),
        auditor: staff('auditor'),
        integration: staff('integration'),
        officer: staff('privacy-officer'),
      };
    },

    patient: (identityNumber) =>
      site.as({ sub: 'patient', roles: ['patient'], personalIdentityNumber: identityNumber }),
  };
  return site;
}
