import { join } from 'node:path';
import { routesFile, startWebhookReceiver } from '../receivers.js';

export const fixture = (release, name) => join(process.cwd(), 'test/fixtures', release, name);

/** The settings that the hospital is both filled and opened with, and the receivers of its alerts. */
export async function hospitalSettings() {
  const [pager, homePager] = [await startWebhookReceiver(), await startWebhookReceiver()];
  const to = (channel, address) => [{ channel, address }];
  const routes = {
    channels: {
      pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' },
      homePager: { type: 'webhook', url: homePager.url, secretEnv: 'HOME_PAGER_SECRET' },
    },
    ladders: [
      {
        careUnit: '*',
        rungs: [
          { name: 'Nurse', to: to('pager', '4701') },
          { name: 'Physician', atOnceFrom: 'medium', to: to('pager', '4702') },
          { name: 'Rapid response', to: to('pager', '4703') },
        ],
      },
      { careUnit: 'SE0000000002-1002', rungs: [{ name: 'Nurse on call', to: to('homePager', '4801') }] },
    ],
  };
  const env = {
    PUBLIC_URL: 'https://vaka.example',
    // The hospital's audit chain began in the database of 0.1.0.
    AUDIT_KEY_FILE: fixture('0.1.0', 'test-audit-key.pem'),
    CHILD_RULE_SET: 'npews',
    ALERT_ROUTES_FILE: routesFile(routes),
    PAGER_SECRET: pager.secret,
    HOME_PAGER_SECRET: homePager.secret,
  };
  return { env, pager, homePager };
}
