import { DateTime } from 'luxon';
import { ageOn } from '#fhir-mapping';
import type { Person } from '#fhir-mapping';
import { levelOf, parameterOf, shortLabelOf } from '#scoring';
import type { Language, ScoredMeasurement } from '#scoring';
import type { PlanSettings, Rules } from '../../patients/plan.js';
import type { OngoingStay } from '../../patients/stay.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { responseOf } from '../rules/response.js';
import type { Escalation, Sbar } from './escalation.dto.js';

const phrases = {
  en: {
    'high-risk': 'High risk',
    'medium-risk': 'Medium risk',
    'red-score': 'A single parameter scored 3',
    concern: 'The nurse is worried',
    unobtainable: 'A value could not be measured',
    unresponsive: 'Responds only to pain, or not at all',
    worsened: 'A red value has got worse',
    refused: 'refused',
    'no-equipment': 'no equipment',
    notMeasured: 'could not be measured',
    partial: 'partial set, at least',
    latest: 'Latest',
    cause: 'When escalated,',
    years: 'years',
    admitted: 'Admitted',
    earlier: 'Earlier scores',
    first: 'No earlier scores',
    scale2: 'SpO2 scale 2 is ordered',
    limits: 'Treatment limits',
    limitsWithheld: 'Another care unit’s entry on treatment limits is withheld',
    oxygen: 'on oxygen',
    air: 'on air',
    noSet: 'No set stands; all are struck out',
    withheld: 'Sets from another care unit are withheld',
    struck: 'A set that caused this escalation has been struck out',
    unanswered: 'Not answered in time: call the next level.',
  },
  sv: {
    'high-risk': 'Hög risk',
    'medium-risk': 'Medelhög risk',
    'red-score': 'En enskild parameter gav 3 poäng',
    concern: 'Sjuksköterskan är orolig',
    unobtainable: 'Ett värde gick inte att mäta',
    unresponsive: 'Reagerar bara på smärta, eller inte alls',
    worsened: 'Ett rött värde har försämrats',
    refused: 'inte mätt, patienten avböjde',
    'no-equipment': 'utrustning saknas',
    notMeasured: 'gick inte att mäta',
    partial: 'ofullständig kontroll, minst',
    latest: 'Senast',
    cause: 'Vid larmet',
    years: 'år',
    admitted: 'Inskriven',
    earlier: 'Tidigare poäng',
    first: 'Inga tidigare poäng',
    scale2: 'SpO2-skala 2 är ordinerad',
    limits: 'Behandlingsbegränsningar',
    limitsWithheld: 'En annan vårdenhets uppgift om behandlingsbegränsningar visas inte',
    oxygen: 'med syrgas',
    air: 'utan syrgas',
    noSet: 'Ingen kontroll gäller; alla är makulerade',
    withheld: 'Kontroller från en annan vårdenhet visas inte',
    struck: 'En kontroll som utlöste larmet har makulerats',
    unanswered: 'Inte besvarat i tid: ring nästa nivå.',
  },
} satisfies Record<Language, Record<string, string>>;

export interface SbarFacts {
  escalation: Escalation;
  person: Person;
  stay?: OngoingStay;
  plan: PlanSettings;
  treatmentLimits?: string | null;
  areLimitsWithheld?: boolean;
  /** The standing sets, newest first. */
  sets: VitalSet[];
  /** The set that last opened or raised it. */
  cause?: VitalSet;
  /** Whether the patient has sets that are left out. */
  isWithheld: boolean;
  /** Whether one of those may still count. */
  isLatestWithheld: boolean;
  rules: Rules;
}

const sentences = (...parts: (string | false | null | undefined)[]): string =>
  parts.flatMap((part) => (part ? [part.replace(/(?<![.!?])$/, '.')] : [])).join(' ');

/** Situation, background, assessment and recommendation, to be read aloud. */
export function sbarOf(facts: SbarFacts, language: Language): Sbar {
  const { escalation, person, stay, plan, sets, cause, isWithheld, isLatestWithheld, rules } = facts;
  const say = phrases[language];

  // An older, calm set must not be read out as the latest.
  const latest = isLatestWithheld ? undefined : sets[0];
  const earlier = sets.filter((set) => set !== latest);
  const when = (time: string | number): string =>
    DateTime.fromJSDate(new Date(time), { zone: rules.zone }).setLocale(language).toFormat('d LLL HH:mm');
  const points = (set: VitalSet): string => {
    const ruleSet = rules.ruleSets.find(({ id }) => id === set.ruleSet);
    const level = ruleSet && levelOf(ruleSet, set.level)?.labels[language];
    return `${set.score ?? `${say.partial} ${set.minimumScore}`}${level ? `, ${level}` : ''} (${when(set.measuredAt)})`;
  };
  const named = (type: string): string =>
    shortLabelOf(
      type,
      language,
      rules.ruleSets.find((ruleSet) => parameterOf(ruleSet, type)),
    );
  const reading = ({ type, value, score }: Omit<ScoredMeasurement, 'score'> & { score?: number }): string => {
    const shown = typeof value === 'number' ? value.toLocaleString(language) : String(value);
    return (
      (type === 'OXYGEN' ? say[value ? 'oxygen' : 'air'] : `${named(type)} ${shown}`) +
      (score ? ` (${score})` : '')
    );
  };

  const age = ageOn(person, escalation.openedAt);
  const who = [
    person.name,
    person.identityNumber,
    age !== undefined && `${age} ${say.years}`,
    stay?.place.ward,
    stay?.place.bed,
  ].filter(Boolean);
  const findings = ({ breakdown, unscored, missing, unobtainableScores = [], note }: VitalSet): string =>
    sentences(
      [...breakdown, ...unscored].map(reading).join(', '),
      missing
        .map(({ type, reason }) => {
          const score = unobtainableScores.find((each) => each.type === type)?.score;
          return `${named(type)} ${say[reason === 'unobtainable' ? 'notMeasured' : reason]}${score ? ` (${score})` : ''}`;
        })
        .join(', '),
      note,
    );
  return {
    situation: sentences(
      who.join(', '),
      ...escalation.reasons.map((reason) => say[reason]),
      isLatestWithheld && say.withheld,
      latest && `${say.latest} ${latest.ruleSet.toUpperCase()}: ${points(latest)}`,
    ),
    background: sentences(
      stay && `${say.admitted} ${when(stay.since)}`,
      facts.treatmentLimits && `${say.limits}: ${facts.treatmentLimits}`,
      facts.areLimitsWithheld && say.limitsWithheld,
      plan.spo2Scale === 2 && say.scale2,
      plan.reason,
      earlier.length > 0 ? `${say.earlier}: ${earlier.map(points).join('; ')}` : !isWithheld && say.first,
    ),
    assessment: sentences(
      isWithheld && say.withheld,
      latest ? findings(latest) : !isWithheld && say.noSet,
      cause &&
        cause.id !== latest?.id &&
        !cause.invalidated &&
        `${say.cause} ${when(cause.measuredAt)}: ${findings(cause)}`,
      escalation.steps.some(({ kind }) => kind === 'set-invalidated') && say.struck,
    ),
    recommendation: sentences(
      responseOf(escalation, rules).advice[language],
      escalation.status === 'open' && escalation.level > 1 && say.unanswered,
    ),
  };
}
