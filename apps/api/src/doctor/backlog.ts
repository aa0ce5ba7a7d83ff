import { BacklogRepository, oldestSecondsOf } from '../alerts/backlog.repository.js';
import type { Sql } from '../platform/database/sql.js';
import { stuckAfterSeconds } from '../platform/health/problem.js';
import type { Settings } from '../platform/settings.js';
import { warning } from './finding.js';
import type { Finding } from './finding.js';

/** These are only warnings, since a script that starts the server after the doctor has passed must still do so after an outage. */
export async function* checkBacklog(sql: Sql, { env }: Settings, now: Date): AsyncGenerator<Finding> {
  const backlog = new BacklogRepository(sql);
  const hasRoutes = !!env.ALERT_ROUTES_FILE;
  const rungSeconds = Math.round(oldestSecondsOf(await backlog.overdueRungs(now, hasRoutes)));
  if (rungSeconds > stuckAfterSeconds)
    yield warning(
      `An unanswered escalation should have been passed up ${rungSeconds} seconds ago. No server is running, or its timers are stuck.`,
    );
  const alertSeconds = hasRoutes ? Math.round(oldestSecondsOf(await backlog.waitingAlerts(now))) : 0;
  if (alertSeconds > stuckAfterSeconds)
    yield warning(
      `An alert has waited for ${alertSeconds} seconds. No server is running, or a channel is down.`,
    );
}
