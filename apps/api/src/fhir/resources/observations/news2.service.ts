import { Injectable } from '@nestjs/common';
import type { Observation, Reference } from 'fhir/r4.js';
import {
  containedIn,
  flatMap,
  hasComparator,
  idIn,
  isOxygen,
  isOxygenUnknown,
  issue,
  kindOfObservation,
  measurementsOf,
  millisOf,
  news2VitalSigns,
  observationKinds,
  quantityOf,
  spo2ScaleOf,
  unscoredTypes,
} from '#fhir-mapping';
import type { Issue } from '#fhir-mapping';
import { news2, scoreSet } from '#scoring';
import type { Measurement, Score, Spo2Scale } from '#scoring';
import type { Clinician } from '../../../auth/actor.js';
import { invalidResource, refuseIfAny } from '../../outcome.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import type { Target } from '../../../record/store/stored.js';
import { Draft } from '../../writing/draft.js';
import { Settings } from '../../../platform/settings.js';
import { calculationEntry } from '../../../scoring/calculation-record.js';
import type { CalculationEntry } from '../../../scoring/calculation-record.js';
import { isSelfReported } from './performers.js';

/** A NEWS2 as it was stored and scored. */
export interface RecordedNews2 {
  patientId: string;
  measuredAt: Date;
  /** Those that are not scored included. */
  measurements: Measurement[];
  spo2Scale: Spo2Scale;
  result: Score;
  calculationId: string;
  /** By type, with the NEWS2 itself under `NEWS2`. */
  observationIds: Record<string, string>;
  note?: string;
}

/** Gives warnings for the sender. */
type Listener = (recorded: RecordedNews2, work: UnitOfWork<Clinician>) => Promise<string[]>;
type Derivation = Pick<RecordedNews2, 'measurements' | 'spo2Scale' | 'result' | 'observationIds'>;

const timeOf = ({ effectiveDateTime = '' }: Observation): number => millisOf(effectiveDateTime);
const scoredOnly = (measurements: Measurement[]): Measurement[] =>
  measurements.filter(({ type }) => !unscoredTypes.includes(type));

/** Every NEWS2 passes here, whichever way it came in. */
@Injectable()
export class News2Service {
  private readonly derivations = new WeakMap<Draft<Observation>, Derivation>();
  private readonly listeners: Listener[] = [];

  constructor(private readonly settings: Settings) {}

  /** Told of each NEWS2 that arrives over FHIR, inside its transaction. */
  onRecorded(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** Holds the draft to its six vital signs, and gives it their score. */
  async score(draft: Draft<Observation>, work: UnitOfWork): Promise<void> {
    const { resource, at } = draft;
    const sources = await this.sourcesOf(draft, work);
    refuseIfAny([
      ...countIssues(sources, at),
      ...flatMap(sources, (source, index) => this.sourceIssues(source, draft, `${at}.derivedFrom[${index}]`)),
    ]);

    const vitalSigns = sources as Target<Observation>[];
    const observationIds = Object.fromEntries(
      vitalSigns.map(({ id, resource: each }) => [kindOfObservation(each)?.type ?? '', id]),
    );
    const saturation = vitalSigns.find(({ id }) => id === observationIds.SPO2) as Target<Observation>;
    const oxygen = await oxygenOf(saturation, work);
    refuseIfAny(this.oxygenIssues(oxygen, draft));
    const measurements = flatMap(vitalSigns, (each) => measurementsOf(each.resource, oxygen));
    const spo2Scale = spo2ScaleOf(saturation.resource);

    const scored = scoreSet(news2, scoredOnly(measurements), { spo2Scale });
    if (!scored.ok)
      throw invalidResource(
        scored.faults.map(({ message }) => issue(`${at}.derivedFrom`, `cannot be scored: ${message}`)),
      );
    const { score } = scored.result;
    const sent = (resource.valueQuantity ??= quantityOf(score, observationKinds.NEWS2.unit)).value;
    if (sent !== score) {
      work.attempt = entryFor(
        draft,
        { measurements, spo2Scale, result: scored.result },
        work.actor as Clinician,
      );
      throw invalidResource([
        issue(
          `${at}.valueQuantity.value`,
          `is ${sent ?? ''}, but the vital signs give ${score}`,
          'business-rule',
        ),
      ]);
    }

    observationIds.NEWS2 = draft.id;
    this.derivations.set(draft, { measurements, spo2Scale, result: scored.result, observationIds });
  }

  /** Audits the calculation and tells the listeners, once the draft is stored. */
  async announce(draft: Draft<Observation>, work: UnitOfWork<Clinician>): Promise<void> {
    const derivation = this.derivations.get(draft);
    const { patientId, resource } = draft;
    if (!derivation || !patientId) return;

    const entry = entryFor(draft, derivation, work.actor);
    entry.resource = `Observation/${draft.id}`;
    work.audit(entry);

    const facts = {
      patientId,
      measuredAt: new Date(timeOf(resource)),
      calculationId: entry.calculation.calculationId,
      note: resource.note?.[0]?.text,
    };
    for (const listener of this.listeners)
      draft.warnings.push(...(await listener(Object.assign(facts, derivation), work)));
  }

  /** Stored ones are read again, under the patient's lock: one may have been invalidated a moment ago. */
  private async sourcesOf(
    draft: Draft<Observation>,
    { store }: UnitOfWork,
  ): Promise<(Target<Observation> | undefined)[]> {
    const targets = (draft.resource.derivedFrom ?? []).map((reference) =>
      draft.targetOf<Observation>(reference),
    );
    const fresh = await store.byIds<Observation>(
      flatMap(targets, (target) => (!target || target instanceof Draft ? [] : [target.id])),
    );
    return targets.map((target) => fresh.find(({ id }) => id === target?.id) ?? target);
  }

  /** Oxygen gives two points, so it must be of the same occasion, and none may lie beside the set uncounted. */
  private oxygenIssues(oxygen: Observation | undefined, draft: Draft<Observation>): Issue[] {
    const isNear = (other: Observation): boolean =>
      !(Math.abs(timeOf(other) - timeOf(draft.resource)) > this.settings.env.NEWS2_WINDOW_MINUTES * 60_000);
    if (oxygen)
      return isNear(oxygen)
        ? []
        : [
            issue(
              `${draft.at}.derivedFrom`,
              'has a saturation whose oxygen is from another time',
              'business-rule',
            ),
          ];
    const siblings = draft.siblings();
    const linked = siblings.map(({ resource }) => idIn(resource.hasMember?.[0]));
    const stray = siblings.find(
      ({ id, resource }) => isOxygen(resource) && isNear(resource) && !linked.includes(id),
    );
    return stray
      ? [
          issue(
            stray.at,
            'is oxygen that no saturation’s hasMember points to, so the NEWS2 would be scored as on air',
            'business-rule',
          ),
        ]
      : [];
  }

  private sourceIssues(
    source: Target<Observation> | undefined,
    draft: Draft<Observation>,
    at: string,
  ): Issue[] {
    if (!source) return [issue(at, 'must point to an Observation', 'required')];
    const { resource } = source;
    const kind = kindOfObservation(resource);
    const minutes = this.settings.env.NEWS2_WINDOW_MINUTES;
    const rules: [boolean, string][] = [
      [!kind || !news2VitalSigns.includes(kind), 'is not one of the six vital signs of a NEWS2'],
      [source.patientId !== draft.patientId, 'is of another patient'],
      [resource.status !== 'final', `is ${resource.status}, not final`],
      [
        Math.abs(timeOf(resource) - timeOf(draft.resource)) > minutes * 60_000,
        `is more than ${minutes} minutes from the time of the NEWS2`,
      ],
      [isSelfReported(resource), 'is the patient’s own report, which cannot be part of a NEWS2'],
      [isOxygenUnknown(resource), 'does not say whether the patient was on oxygen'],
      [hasComparator(resource), 'has a comparator, and cannot be scored'],
    ];
    return flatMap(rules, ([isBroken, problem]) => (isBroken ? [issue(at, problem, 'business-rule')] : []));
  }
}

function entryFor(
  { patientId }: Draft<Observation>,
  { measurements, spo2Scale, result }: Omit<Derivation, 'observationIds'>,
  clinician: Clinician,
): CalculationEntry {
  const input = {
    ruleSet: news2,
    spo2Scale,
    measurements: scoredOnly(measurements),
    patientRef: `Patient/${patientId ?? ''}`,
  };
  return calculationEntry(clinician, input, { ok: true, result });
}

function countIssues(sources: (Target<Observation> | undefined)[], at: string): Issue[] {
  const kinds = sources.map((source) => source && kindOfObservation(source.resource));
  return flatMap(news2VitalSigns, (kind) => {
    const { length } = kinds.filter((each) => each === kind);
    return length === 1
      ? []
      : [
          issue(
            `${at}.derivedFrom`,
            `must hold ${kind.name} exactly once, not ${length} times`,
            'business-rule',
          ),
        ];
  });
}

/** What the saturation's `hasMember` leads to. Anything but oxygen is refused, never read as air. */
export async function oxygenOf(
  saturation: Target<Observation>,
  { store }: UnitOfWork,
  at = 'Observation',
): Promise<Observation | undefined> {
  const [member]: (Reference | undefined)[] = saturation.resource.hasMember ?? [];
  if (!member) return undefined;
  const oxygen =
    containedIn(saturation.resource, member) ??
    (saturation instanceof Draft
      ? saturation.targetOf(member)
      : await store.byId('Observation', idIn(member))
    )?.resource;
  if (oxygen && isOxygen(oxygen)) return oxygen;
  throw invalidResource([
    issue(`${at}.hasMember[0]`, `must point to a final ${observationKinds.O2_FLOW.url}`),
  ]);
}
