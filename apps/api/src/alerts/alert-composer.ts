import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { levelOf } from '#scoring';
import { placeLabel } from '../directory/place-label.js';
import { nameOfPlace, ongoingAmong } from '../patients/stay.js';
import { Settings } from '../platform/settings.js';
import type { Escalation } from '../wards/escalations/escalation.dto.js';
import { MonitoringService } from '../wards/monitoring/monitoring.service.js';
import { mostUrgent } from '../wards/rules/risk-state.js';
import type { Graded } from '../wards/rules/response.js';
import { worstOf } from '../wards/rules/standing.js';
import type { Facts } from '../wards/rules/standing.js';
import type { AlertMessage, CallCause, EndCause } from './alert-message.js';
import { textOf } from './alert-text.js';
import type { AlertFacts } from './alert-text.js';
import { originOf } from './origin.js';

/** A message, before it has an address. */
export interface Content {
  type: AlertMessage['type'];
  data: Omit<AlertMessage['data'], 'address' | 'rung'>;
}

export type EscalatedFacts = Facts & { escalation: Escalation };
type Whereabouts = Pick<Content['data'], 'ward' | 'room' | 'bed' | 'locationId' | 'place'>;

/** Words the messages. Only the place, the urgency and the score are taken from a patient's facts. */
@Injectable()
export class AlertComposer {
  constructor(
    private readonly settings: Settings,
    private readonly monitoring: MonitoringService,
    private readonly http: HttpAdapterHost,
  ) {}

  call(facts: EscalatedFacts, cause: CallCause): Content {
    const { id, status, urgency, reasons } = facts.escalation;
    const score = scoreOf(facts.escalation);
    return this.contentOf('escalation.alert', id, `escalations/${id}`, {
      cause,
      acknowledged: status === 'acknowledged' || undefined,
      urgency,
      score,
      isPartial: facts.riskState.findings.some(({ points, isComplete }) => points === score && !isComplete),
      reasons,
      ...this.chartOf(facts.escalation),
      ...this.whereaboutsOf(facts),
    });
  }

  /** For a patient who has left, it names the place that `earlier` did. */
  answer(facts: EscalatedFacts, cause: EndCause, earlier: Content['data']): Content {
    const { id, urgency } = facts.escalation;
    return this.contentOf('escalation.answered', id, `escalations/${id}`, {
      cause,
      urgency,
      score: scoreOf(facts.escalation),
      ...(ongoingAmong(facts.patient.stays) ? this.whereaboutsOf(facts) : this.whereaboutsIn(earlier)),
    });
  }

  reminder(facts: Facts): Content {
    const { patient, escalation, riskState, withheld } = facts;
    const { urgency, points, scored } = this.monitoring.standingOf(facts);
    const page = escalation
      ? `escalations/${escalation.id}`
      : `wards/${ongoingAmong(patient.stays)?.place.wardId ?? ''}`;
    return this.contentOf('set.overdue', escalation?.id ?? null, page, {
      cause: 'overdue',
      urgency: mostUrgent(urgency, escalation?.urgency ?? urgency),
      score: riskState.findings.length > 0 && withheld !== 'current' ? points : null,
      isPartial: points !== scored?.points,
      ...this.chartOf(worstOf(riskState.findings)),
      ...this.whereaboutsOf(facts),
    });
  }

  private whereaboutsOf(facts: Facts): Whereabouts {
    const place = ongoingAmong(facts.patient.stays)?.place;
    const { ward = null, room = null, bed = null } = place ?? {};
    const label = placeLabel(nameOfPlace(place), this.settings.env.SITE_LANGUAGE, 'sms');
    return { ward, room, bed, locationId: locationIdOf(facts) ?? null, place: label || null };
  }

  /** A message from 0.2.0 has only the ward and the bed. */
  private whereaboutsIn(earlier: Partial<Whereabouts>): Whereabouts {
    const { ward = null, room = null, bed = null, locationId = null, place } = earlier;
    const label = place ?? placeLabel({ ward, room, bed }, this.settings.env.SITE_LANGUAGE, 'sms');
    return { ward, room, bed, locationId, place: label || null };
  }

  private chartOf(grade?: Graded): Pick<AlertFacts, 'ruleSet' | 'level'> {
    const ruleSet = this.monitoring.rules.ruleSets.find(({ id }) => id === grade?.ruleSet);
    const level = ruleSet && levelOf(ruleSet, grade?.scoreLevel?.name);
    return { ruleSet: grade?.ruleSet, level: level?.labels[this.settings.env.SITE_LANGUAGE] };
  }

  private contentOf(
    type: Content['type'],
    escalationId: string | null,
    page: string,
    facts: AlertFacts & Whereabouts,
  ): Content {
    const { isPartial, reasons, ruleSet, level, ...fields } = facts;
    // An upgrade works every patient's standing out again before the server listens.
    const fastify = this.http.httpAdapter.getInstance<FastifyInstance>();
    const origin = originOf(this.settings, fastify.server.listening ? fastify.listeningOrigin : undefined);
    const text = textOf(facts, this.settings.env.SITE_LANGUAGE);
    return { type, data: { escalationId, ...fields, text, url: `${origin}/#/${page}` } };
  }
}

export function locationIdOf({ patient }: Facts): string | undefined {
  const place = ongoingAmong(patient.stays)?.place;
  return place?.bedId ?? place?.locationIds[0];
}

const scoreOf = ({ withheld, pointsAtLevel, highestPoints }: Escalation): number | null =>
  withheld ? null : (pointsAtLevel ?? highestPoints);
