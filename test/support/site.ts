import { client } from './client.js';
import { contractOf } from './contract.js';
import { createDatabase, runSql } from './database.js';
import { startKeyServer } from './key-server.js';
import { scratchDir, serve } from './server.js';

/**
 * An installation as a hospital has it: the built server, an external database and an identity provider.
 * Every reply that its clients get is held to the OpenAPI document.
 */
export async function startSite(settings = {}, beforeStart = () => {}) {
  const keyServer = await startKeyServer();
  const env = { DATABASE_URL: await createDatabase(), DATA_DIR: scratchDir(), ...keyServer.env, ...settings };
  beforeStart(env);
  const server = await serve(env);
  const { body: openApi } = await client(server.url).get('/docs-json');
  const contract = contractOf(openApi);
  let providers = 0;

  const site = {
    env,
    server,
    keyServer,
    openApi,
    contract,
    sql: (text, values) => runSql(env.DATABASE_URL, text, values),
    withToken: (token, url = site.server.url) => client(url, token, contract.check),
    as: (claims, url) =>
      Object.assign(site.withToken(keyServer.sign({ iss: env.AUTH_ISSUER, ...claims }), url), { claims }),

    /** Starts the server again at the same address. */
    async restart(changes = {}, signal = 'SIGTERM') {
      await site.server.stop(signal);
      site.server = await serve({ ...env, PORT: new URL(site.server.url).port, ...changes });
    },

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
