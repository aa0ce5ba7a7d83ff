// For the specs of the alerts' services: a testing module that pages a receiver of its own.
import { Jobs } from '#api/platform/jobs.js';
import { routesFile, startWebhookReceiver } from './receivers.js';
import { recordOf } from './record.js';
import { createTestingModule } from './testing-module.js';

/** The ladder is Nurse, Physician and Team, each of whom has five minutes to answer. */
export async function createAlertingModule() {
  const pager = await startWebhookReceiver();
  const rung = (name) => ({ name, waitSeconds: 300, to: [{ channel: 'pager', address: name }] });
  const testing = await createTestingModule(undefined, {
    PAGER_SECRET: pager.secret,
    ALERT_ROUTES_FILE: routesFile({
      channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
      ladders: [{ careUnit: '*', rungs: ['Nurse', 'Physician', 'Team'].map(rung) }],
    }),
  });
  const record = recordOf(testing);
  const { ward } = await record.addWard();
  const run = (name) => testing.get(Jobs).run(name);

  /** A new patient with a red score by default. `alerts` gives the rows of their outbox, oldest first. */
  async function alarm(changes = { RR: 26 }) {
    const patient = await record.admit(ward);
    await record.recordSet(patient, changes);
    const [{ id }] = await testing.sql('SELECT id FROM escalation WHERE patient_id = $1', [patient.id]);
    const alerts = () =>
      testing.sql(
        `SELECT id, type, status, attempts, error, data ->> 'address' AS address FROM alert
        WHERE patient_id = $1 ORDER BY created_at, id`,
        [patient.id],
      );
    return { patient, escalationId: id, alerts };
  }

  return { ...testing, ...record, pager, run, alarm };
}
