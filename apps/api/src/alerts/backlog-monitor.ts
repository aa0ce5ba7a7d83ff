import { Inject, Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { HealthService } from '../platform/health/health.service.js';
import { Probes } from '../platform/health/probes.js';
import { stuckAfterSeconds } from '../platform/health/problem.js';
import type { ProblemCode } from '../platform/health/problem.js';
import { Metrics } from '../platform/metrics.js';
import { BacklogRepository, oldestSecondsOf } from './backlog.repository.js';
import type { Backlog, WaitingAlerts } from './backlog.repository.js';
import { alertRoutes } from './outbox.js';
import type { AlertRoutes } from './routes-file.js';

/** Turns what is waiting or late into metrics and health checks. It sees a stall whatever its cause, and on any replica. */
@Injectable()
export class BacklogMonitor {
  constructor(
    @Inject(alertRoutes) private readonly routes: AlertRoutes | undefined,
    private readonly probes: Probes,
    private readonly health: HealthService,
    private readonly metrics: Metrics,
    private readonly clock: Clock,
  ) {
    this.addCheck('cannot-climb', 'An unanswered escalation should have been passed up', () =>
      this.overdueRungs(),
    );
    if (routes)
      this.addCheck('cannot-send', 'An alert should have been delivered', () => this.waitingAlerts());

    metrics.gauge('vaka_overdue_sets', 'Admitted patients whose next set is overdue.', () =>
      this.read((backlog) => backlog.overdueSets(clock.date())),
    );
    metrics.gauge('vaka_unacknowledged_escalations', 'Escalations that wait for an acknowledgement.', () =>
      this.read((backlog) => backlog.unansweredEscalations()),
    );
    metrics.gauge(
      'vaka_oldest_overdue_rung_seconds',
      'How long ago an escalation should have climbed.',
      async () => oldestSecondsOf(await this.overdueRungs()),
    );
    this.addAlertGauge('vaka_alerts_waiting', 'Alerts that are not delivered yet.', (waiting) =>
      waiting.reduce((sum, { count }) => sum + count, 0),
    );
    this.addAlertGauge(
      'vaka_alerts_failing',
      'Of the waiting alerts, those whose last attempt failed.',
      (waiting) => waiting.reduce((sum, { failing }) => sum + failing, 0),
    );
    this.addAlertGauge(
      'vaka_alert_oldest_waiting_seconds',
      'The age of the oldest waiting alert.',
      oldestSecondsOf,
    );
  }

  private addCheck(code: ProblemCode, what: string, read: () => Promise<Backlog[]>): void {
    this.health.add({
      code,
      async run() {
        const stuck = (await read()).filter(({ oldestSeconds }) => oldestSeconds > stuckAfterSeconds);
        if (stuck.length === 0) return undefined;
        const message = `${what} more than ${stuckAfterSeconds} seconds ago.`;
        return { message, careProviders: stuck.map(({ careProvider }) => careProvider) };
      },
    });
  }

  /** While no alert can be stored, an empty outbox does not mean that none is needed. So the figure is unknown. */
  private addAlertGauge(name: string, help: string, figureOf: (waiting: WaitingAlerts[]) => number): void {
    this.metrics.gauge(name, help, async () => {
      const figure = figureOf(await this.waitingAlerts());
      return figure === 0 && this.health.has('cannot-record') ? NaN : figure;
    });
  }

  private waitingAlerts(): Promise<WaitingAlerts[]> {
    return this.read((backlog) => backlog.waitingAlerts(this.clock.date()));
  }

  private overdueRungs(): Promise<Backlog[]> {
    return this.read((backlog) => backlog.overdueRungs(this.clock.date(), !!this.routes));
  }

  private read<T>(query: (backlog: BacklogRepository) => Promise<T>): Promise<T> {
    return this.probes.read((connection) => query(new BacklogRepository(connection)));
  }
}
