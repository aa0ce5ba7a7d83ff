import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { levelOf } from '#scoring';
import { nameOfPlace, ongoingAmong } from '../patients/stay.js';
import { newId } from '../platform/ids.js';
import { Settings } from '../platform/settings.js';

import type { Escalation } from '../wards/escalations/escalation.dto.js';
import { MonitoringService } from '../wards/monitoring/monitoring.service.js';
import { mostUrgent } from '../wards/rules/evidence.js';
import type { Graded } from '../wards/rules/response.js';
import { worstOf } from '../wards/rules/standing.js';
import type { Facts, Standing } from '../wards/rules/standing.js';
import { textOf } from './alert-text.js';
import type { Alert } from './alert.repository.js';
import type { Ladder } from './routes-file.js';

type Content = Pick<Alert, 'type' | 'timestamp'> & Omit<Alert['data'], 'address' | 'rung'>;
type Gist = Parameters<typeof textOf>[0] & Pick<Content, 'ward' | 'room' | 'bed'>;

/** Words the messages. Only the place, the urgency and the score are taken from a patient's facts. */
@Injectable()
export class AlertComposer {
  constructor(
    private readonly settings: Settings,
    private readonly monitoring: MonitoringService,
    private readonly http: HttpAdapterHost,
  ) {}

  calls(facts: Facts, escalation: Escalation, ladder: Ladder, rungs: number[], isRepeat: boolean): Alert[] {
    const { id, urgency, reasons, highestPoints, withheld } = escalation;
    const score = withheld ? null : highestPoints;
    const isPartial = facts.evidence.findings.some(
      ({ points, isComplete }) => points === score && !isComplete,
    );
    const gist: Gist = {
      type: 'escalation.alert',
      urgency,
      score,
      isPartial,
      reasons,
      isRepeat,
      ...this.chartOf(escalation),
      ...placeOf(facts),
    };
    return addressed(this.contentOf(gist, id, `escalations/${id}`), ladder, rungs);
  }

  /** To each address of an earlier call, about the place that it named. The patient may have left it by now. */
  answers({ id }: Escalation, calls: Pick<Alert, 'rung' | 'channel' | 'data'>[]): Alert[] {
    return calls.map(({ rung, channel, data }) => {
      const { urgency, score, ward, room = null, bed } = data;
      const gist: Gist = {
        type: 'escalation.answered',
        urgency,
        score,
        isPartial: false,
        reasons: [],
        isRepeat: false,
        place: { ward, room, bed },
        ward,
        room,
        bed,
      };
      const { type, timestamp, ...content } = this.contentOf(gist, id, `escalations/${id}`);
      return { id: newId(), type, timestamp, rung, channel, data: { ...data, ...content } };
    });
  }

  reminders(facts: Facts, { urgency, points, scored }: Standing, ladder: Ladder): Alert[] {
    const { patient, escalation } = facts;
    const gist: Gist = {
      type: 'set.overdue',
      urgency: mostUrgent(urgency, escalation?.urgency ?? urgency),
      score: facts.evidence.findings.length > 0 && facts.withheld !== 'current' ? points : null,
      isPartial: points !== scored?.points,
      reasons: [],
      isRepeat: false,
      ...this.chartOf(worstOf(facts.evidence.findings)),
      ...placeOf(facts),
    };
    const page = escalation
      ? `escalations/${escalation.id}`
      : `wards/${ongoingAmong(patient.stays)?.place.wardId ?? ''}`;
    return addressed(this.contentOf(gist, escalation?.id ?? null, page), ladder, [0]);
  }

  private chartOf(grade?: Graded): Pick<Gist, 'ruleSet' | 'level'> {
    const ruleSet = this.monitoring.rules.ruleSets.find(({ id }) => id === grade?.ruleSet);
    const level = ruleSet && levelOf(ruleSet, grade?.scoreLevel?.name);
    return { ruleSet: grade?.ruleSet, level: level?.labels[this.settings.env.SITE_LANGUAGE] };
  }

  private contentOf(gist: Gist, escalationId: string | null, page: string): Content {
    const { PUBLIC_URL, SITE_LANGUAGE } = this.settings.env;
    const { type, urgency, score, ward, room, bed } = gist;
    const origin = PUBLIC_URL ?? this.http.httpAdapter.getInstance<FastifyInstance>().listeningOrigin;
    const [timestamp, text] = [new Date().toISOString(), textOf(gist, SITE_LANGUAGE)];
    return {
      type,
      timestamp,
      escalationId,
      urgency,
      score,
      ward,
      room,
      bed,
      text,
      url: `${origin}/#/${page}`,
    };
  }
}

function placeOf({ patient }: Facts): Pick<Gist, 'place' | 'ward' | 'room' | 'bed'> {
  const place = ongoingAmong(patient.stays)?.place;
  const { ward = null, room = null, bed = null } = place ?? {};
  return { place: nameOfPlace(place), ward, room, bed };
}

function addressed({ type, timestamp, ...content }: Content, ladder: Ladder, rungs: number[]): Alert[] {
  return ladder.rungs.flatMap(({ name, to }, rung) =>
    rungs.includes(rung)
      ? to.map(({ channel, address }) => ({
          id: newId(),
          type,
          timestamp,
          rung,
          channel,
          data: { ...content, address, rung: name },
        }))
      : [],
  );
}
