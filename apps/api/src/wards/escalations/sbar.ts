import type { Person } from '#fhir-mapping';
import { levelOf, statesConcern, totalOf, triggeredBy } from '#scoring';
import type { Language, RuleSet } from '#scoring';
import { placeLabel } from '../../directory/place-label.js';
import type { PlanSettings, Rules } from '../../patients/plan.js';
import { nameOfPlace } from '../../patients/stay.js';
import type { OngoingStay } from '../../patients/stay.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { responseOf } from '../rules/response.js';
import type { Escalation, Sbar } from './escalation.dto.js';
import { phrases } from './sbar-phrases.js';
import type { Phrases } from './sbar-phrases.js';
import { setsForSbar } from './sbar-sets.js';
import type { SbarSets, SbarSources } from './sbar-sets.js';
import {
  ageInWords,
  capitalized,
  sentences,
  timeInWords,
  valueInWords,
  valuesInWords,
} from './sbar-words.js';

export interface SbarFacts extends SbarSources {
  escalation: Escalation;
  person: Person;
  stay?: OngoingStay;
  plan: PlanSettings;
  treatmentLimits?: string | null;
  areLimitsWithheld?: boolean;
  /** Whether the patient has sets that are left out. */
  isWithheld: boolean;
  rules: Rules & { looseWindowMs: number };
}

/** Situation, background, assessment and recommendation, to be read aloud. */
export function sbarOf(facts: SbarFacts, language: Language): Sbar {
  const writer = new SbarWriter(facts, language);
  return {
    situation: writer.situation(),
    background: writer.background(),
    assessment: writer.assessment(),
    recommendation: writer.recommendation(),
  };
}

class SbarWriter {
  private readonly say: Phrases;
  private readonly sets: SbarSets;

  constructor(
    private readonly facts: SbarFacts,
    private readonly language: Language,
  ) {
    this.say = phrases[language];
    this.sets = setsForSbar(facts, [facts.plan.ruleSet, facts.escalation.ruleSet], facts.rules);
  }

  /** It must begin with the name and the number, which the portal cuts off for a protected patient. */
  situation(): string {
    const { escalation, person, stay, isLatestWithheld, rules } = this.facts;
    const { latest, peak } = this.sets;
    const who = [
      person.name,
      person.identityNumber,
      ageInWords(person, Date.parse(escalation.openedAt), rules.zone, this.language),
      placeLabel(nameOfPlace(stay?.place), this.language),
    ];
    return sentences(
      who.filter(Boolean).join(', '),
      ...this.reasons(),
      peak && this.headline(this.say.cause, peak),
      isLatestWithheld && this.say.withheld,
      latest && this.headline(this.say.latest, latest),
    );
  }

  background(): string {
    const { stay, plan, treatmentLimits, areLimitsWithheld, isWithheld } = this.facts;
    const { latest, earlier } = this.sets;
    const scores = earlier.map((set, index) => {
      const chart = set.ruleSet === (earlier[index - 1] ?? latest ?? set).ruleSet ? '' : `${chartOf(set)} `;
      return `${chart}${this.score(set)} (${this.when(set.measuredAt, earlier[index - 1]?.measuredAt)})`;
    });
    return sentences(
      stay && `${this.say.admitted} ${this.when(stay.since)}`,
      treatmentLimits && `${this.say.limits}: ${treatmentLimits}`,
      areLimitsWithheld && this.say.limitsWithheld,
      plan.spo2Scale === 2 && this.say.scale2,
      plan.reason && `${this.say.plan}: ${plan.reason}`,
      scores.length > 0 ? `${this.say.earlier}: ${scores.join('; ')}` : !isWithheld && this.say.first,
    );
  }

  assessment(): string {
    const { escalation, sets, isWithheld } = this.facts;
    const { latest, causes, stillCounting } = this.sets;
    const values = (set: VitalSet): string => valuesInWords(set, this.ruleSetOf(set), this.language);
    const dated = (lead: string, set: VitalSet): string =>
      `${lead} ${this.when(set.measuredAt)}: ${values(set)}`;
    const struckIds = escalation.steps.flatMap(({ kind, assessmentId = '' }) =>
      kind === 'set-invalidated' ? assessmentId : [],
    );
    const isReplaced = (id: string): boolean => sets.some(({ replaces }) => replaces === id);
    return sentences(
      isWithheld && this.say.withheld,
      latest ? values(latest) : !isWithheld && this.say.noSet,
      ...causes.map(
        (set, index) => set !== latest && dated(index === 0 ? this.say.cause : this.say.laterCause, set),
      ),
      ...stillCounting.map((set) => dated(this.say.stillCounts, set)),
      !struckIds.every(isReplaced) && this.say.struck,
      (struckIds.some(isReplaced) || escalation.steps.some(({ kind }) => kind === 'corrected')) &&
        this.say.corrected,
    );
  }

  recommendation(): string {
    const { escalation, rules } = this.facts;
    const { latest, causes, stillCounting } = this.sets;
    const notes = [...(latest ? [latest] : []), ...causes, ...stillCounting].flatMap((set) => {
      const ruleSet = this.ruleSetOf(set);
      return (ruleSet && totalOf(ruleSet, set.breakdown).notes) ?? [];
    });
    return sentences(
      escalation.status === 'closed' && this.say.closed,
      responseOf(escalation, rules).advice[this.language],
      ...new Set(notes.map((note) => note[this.language])),
      isUnansweredInTime(escalation) && this.whomToCall(),
    );
  }

  /** An escalation keeps every reason that it has had, and only the highest risk among them is said. */
  private reasons(): string[] {
    const { reasons } = this.facts.escalation;
    return reasons
      .filter((reason) => reason !== 'medium-risk' || !reasons.includes('high-risk'))
      .toSorted((a, b) => Number(b.endsWith('-risk')) - Number(a.endsWith('-risk')))
      .flatMap((reason) => (reason === 'concern' ? this.concerns() : this.say[reason]));
  }

  /** Where the chart asks who is worried, it may be a parent and not the nurse. */
  private concerns(): string[] {
    const set = this.sets.causes.findLast(({ concern }) => concern);
    const ruleSet = set && this.ruleSetOf(set);
    const stated = ruleSet ? set.breakdown.filter((each) => statesConcern(ruleSet, [each])) : [];
    if (stated.length === 0) return [this.say.concern];
    return stated.map((each) => capitalized(valueInWords(each, ruleSet, this.language)));
  }

  /** Which rungs were called would tell the urgency of an escalation whose values are withheld. */
  private whomToCall(): string {
    const { withheld, isLastRung } = this.facts.escalation;
    if (withheld) return this.say.late;
    return isLastRung ? this.say.nobodyLeft : this.say.callNext;
  }

  /** One set's score, level and time, and the values that set the level where the points did not. */
  private headline(lead: string, set: VitalSet): string {
    const ruleSet = this.ruleSetOf(set);
    const setsLevel = (value: VitalSet['breakdown'][number]): boolean =>
      !!ruleSet && triggeredBy(ruleSet, [value]).some(({ level }) => level && level === set.level);
    const values = set.breakdown.filter(setsLevel).map((each) => valueInWords(each, ruleSet, this.language));
    return sentences(
      `${lead} ${chartOf(set)}: ${this.score(set)} (${this.when(set.measuredAt)})`,
      values.length > 0 && `${this.say.levelSetBy} ${values.join(', ')}`,
    );
  }

  private score(set: VitalSet): string {
    const ruleSet = this.ruleSetOf(set);
    const level = ruleSet && levelOf(ruleSet, set.level);
    const least = set.minimumScore > 0 ? `, ${this.say.atLeast} ${set.minimumScore}` : '';
    const total = set.score ?? this.say.partial + least;
    // "0, None" would say nothing that the 0 does not.
    return level?.rank ? `${total}, ${level.labels[this.language]}` : `${total}`;
  }

  private when(time: string | number, timeBefore?: string): string {
    return timeInWords(time, this.facts.rules.zone, this.language, timeBefore);
  }

  private ruleSetOf(set: VitalSet): RuleSet | undefined {
    return this.facts.rules.ruleSets.find(({ id }) => id === set.ruleSet);
  }
}

/** One that was answered and then raised again keeps its level, but has a new deadline. */
const isUnansweredInTime = ({ status, steps }: Escalation): boolean =>
  status === 'open' &&
  steps.findLast(({ kind }) => ['climbed', 'acknowledged', 'reopened'].includes(kind))?.kind === 'climbed';

const chartOf = ({ ruleSet }: VitalSet): string => ruleSet.toUpperCase();
