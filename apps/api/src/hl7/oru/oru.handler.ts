import { Injectable } from '@nestjs/common';

import { catalogueEntries } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { currentTime } from '../../platform/clock.js';
import { unprocessable } from '../../platform/failure.js';
import { Settings } from '../../platform/settings.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { problemWith, whyImpossible } from '../../vitals/readings/reading.js';
import type { NewReading } from '../../vitals/readings/reading.js';
import { ReadingsService } from '../../vitals/readings/readings.service.js';
import { Hl7Handlers } from '../handlers.js';
import type { Hl7Message } from '../message.js';
import type { Sender } from '../senders.js';
import { resultsIn } from './results.js';
import type { Result } from './results.js';
import { SpotChecks } from './spot-checks.js';
import { Subject } from './subject.js';

/** A monitor's values wait for a nurse as readings. A spot-check monitor's finished set is hers already. */
@Injectable()
export class OruHandler {
  constructor(
    private readonly readings: ReadingsService,
    private readonly spotChecks: SpotChecks,
    private readonly subject: Subject,
    private readonly settings: Settings,
    handlers: Hl7Handlers,
  ) {
    handlers.on('ORU', {
      handle: (message, sender, work) => this.handle(message, sender, work),
      actorFor: (message, sender) =>
        sender.confirmed
          ? spotChecks.nurseBehind(message, this.resultsIn(message), sender)
          : Promise.resolve(undefined),
      // A reading that is no newer than the one that Vaka has changes nothing.
      isRepeatSafe: (_, sender) => !sender.confirmed,
    });
  }

  private async handle(message: Hl7Message, sender: Sender, work: UnitOfWork): Promise<void> {
    const results = this.resultsIn(message);
    if (results.length === 0) return;
    const patientId = await this.subject.patientOf(message, sender, work, results);
    const isByNurse = work.actor.role === 'clinician';
    const finished = isByNurse ? results.filter(({ isFinal }) => isFinal) : [];
    if (isByNurse) await this.spotChecks.record(work as UnitOfWork<Clinician>, patientId, finished, sender);

    const readings = readingsOf(
      results.filter((each) => !finished.includes(each)),
      sender,
    );
    if (readings.length > 0) await this.readings.receive(work, patientId, readings);
  }

  private resultsIn(message: Hl7Message): Result[] {
    return message.event === 'R01' ? resultsIn(message, this.settings.env.TIME_ZONE) : [];
  }
}

/** A probe that has come off gives a value that cannot be true, which must not cost the message its other values. */
function readingsOf(results: Result[], sender: Sender): NewReading[] {
  const readings = results.flatMap(({ type, value, measuredAt, device = sender.application }) =>
    typeof value === 'number' && catalogueEntries.get(type)?.mdc && !whyImpossible(type, value)
      ? [{ type, value, measuredAt, device }]
      : [],
  );
  const problem = readings.map((reading) => problemWith(reading, currentTime())).find(Boolean);
  if (problem) throw unprocessable(problem);
  return readings;
}
