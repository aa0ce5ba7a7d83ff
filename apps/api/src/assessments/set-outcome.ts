import { audienceWarning, isOnOxygen, parameterOf, totalOf, urgencyOf } from '#scoring';
import type { ClinicalResponse, Language, RuleSet } from '#scoring';
import { ageAt } from '../patients/age.js';
import type { Rules } from '../patients/plan.js';
import { ongoingAmong } from '../patients/stay.js';
import { countsAtOf } from '../vitals/vital-set.js';
import type { VitalSet } from '../vitals/vital-set.js';
import type { SetEffects } from '../wards/monitoring/set-effects.service.js';
import { higherGrade } from '../wards/rules/escalation.js';
import { ownTotalOf } from '../wards/rules/risk-state.js';
import { responseOf, scoreLevelOf } from '../wards/rules/response.js';
import type { Graded } from '../wards/rules/response.js';
import { gradeIn, longestWaitWhileEscalatedMinutes } from '../wards/rules/standing.js';

/** What a set came to mean on the ward. The doors word their replies from it. */
export interface SetOutcome extends SetEffects {
  set: VitalSet;
  ruleSet: RuleSet;
}

const phrases = {
  en: {
    history:
      'The set is from more than 12 hours before the stay. It is kept as history, and neither shows on the board nor escalates.',
    late: 'A later set is already recorded, and the board shows that one.',
    narrower: 'An earlier set still counts, because this one did not measure all that gave points in it.',
    sideChart:
      'This is not the early-warning chart of the patient’s plan, so it neither lowers the risk nor postpones the next set.',
    ageUnknown:
      'The patient’s age is not known, and the chart may be wrong for a child. Record the birth date.',
    oxygen:
      'Oxygen was last recorded by itself, and this NEWS2 is scored as on air. If the patient is on oxygen, the saturation’s hasMember must point to it.',
    withheld: 'Another care unit has a set that may still count, and is withheld. Take a complete set now.',
    unseen: 'The patient is not admitted to a ward, so no board shows the escalation.',
    deceased:
      'The patient is recorded as deceased, so the set does not escalate. Check that it is the right patient.',
    stillOpen: 'An escalation is still open. Take the next set within an hour.',
  },
  sv: {
    history:
      'Kontrollen är från mer än 12 timmar före vårdtillfället. Den sparas som historik, visas inte på översikten och larmar inte.',
    late: 'Det finns redan en senare kontroll, och det är den som översikten visar.',
    narrower:
      'En tidigare kontroll gäller fortfarande, eftersom den här inte mätte allt som gav poäng i den.',
    sideChart:
      'Detta är inte den skala för tidig varning som patientens plan anger, så kontrollen sänker inte risken och skjuter inte upp nästa kontroll.',
    ageUnknown: 'Patientens ålder är okänd, och skalan kan vara fel för ett barn. Registrera födelsedatum.',
    oxygen:
      'Syrgas registrerades senast för sig, och denna NEWS2 räknas som utan syrgas. Har patienten syrgas måste saturationens hasMember peka på den.',
    withheld:
      'En annan vårdenhet har en kontroll som kan gälla fortfarande och som inte visas. Ta en fullständig kontroll nu.',
    unseen: 'Patienten är inte inskriven på någon avdelning, så larmet syns inte på någon översikt.',
    deceased:
      'Patienten är registrerad som avliden, så kontrollen larmar inte. Kontrollera att det är rätt patient.',
    stillOpen: 'Ett larm är fortfarande öppet. Ta nästa kontroll inom en timme.',
  },
} satisfies Record<Language, Record<string, string>>;

export function warningsFor(
  { set, ruleSet, facts, isHistory, isOnSideChart, before, escalation }: SetOutcome,
  { zone }: Rules,
  language: Language,
): string[] {
  const { patient, riskState } = facts;
  const time = countsAtOf(set);
  const isLate = (riskState.latestComplete?.countsAt ?? -Infinity) > time;
  const isNarrower =
    set.complete &&
    !isLate &&
    !isHistory &&
    riskState.findings.some(
      ({ countsAt, scoredTypes }) =>
        countsAt < time && (!isOnSideChart || scoredTypes.some((type) => parameterOf(ruleSet, type))),
    );
  const applies = {
    history: isHistory,
    late: isLate && !isHistory && !isOnSideChart,
    narrower: isNarrower,
    // The other two say more of why the set did not calm the row.
    sideChart: isOnSideChart && !isHistory && !isNarrower && facts.withheld !== 'current',
    ageUnknown: !patient.person.birthDate,
    oxygen:
      set.source === 'fhir' &&
      set.complete &&
      isOnOxygen(set.breakdown) === false &&
      isOnOxygen(before.values.filter(({ looseIn }) => looseIn)) === true,
    withheld: facts.withheld === 'current',
    unseen: !!escalation && !ongoingAmong(patient.stays),
    deceased: patient.isDeceased,
  };
  const wrongAge = audienceWarning(
    ruleSet,
    ageAt(patient.person, Date.parse(set.measuredAt), zone)?.least,
    language,
  );
  const others = (Object.keys(applies) as (keyof typeof applies)[])
    .filter((name) => applies[name])
    .map((name) => phrases[language][name]);
  return wrongAge ? [wrongAge, ...others] : others;
}

/** The advice is never calmer than the patient's standing, and only a full check ever says to carry on as usual. */
export function responseFor(
  { set, ruleSet, isOnSideChart, escalation, facts }: SetOutcome,
  rules: Rules,
  language: Language,
): ClinicalResponse {
  const own = {
    urgency: urgencyOf(ownTotalOf(set)),
    ruleSet: set.ruleSet,
    scoreLevel: scoreLevelOf(ruleSet, set.level),
  };
  const aboveRoutine = ruleSet.levels?.slice(1).find(({ riskLevel }) => riskLevel === 'low')?.name;
  const least: Graded =
    set.complete && !isOnSideChart
      ? own
      : { ...own, urgency: 'low', scoreLevel: scoreLevelOf(ruleSet, aboveRoutine) };
  const grade = [gradeIn(facts.riskState), own].reduce(higherGrade, least);
  const { stillOpen } = phrases[language];
  const isStillOpen = !!facts.escalation && !escalation;

  const { advice } = responseOf(escalation ? higherGrade(grade, escalation) : grade, rules);
  const notes = totalOf(ruleSet, set.breakdown).notes ?? [];
  const sentences = [
    ...(isStillOpen && grade.urgency === 'routine' ? [] : [advice[language]]),
    ...notes.map((note) => note[language]),
    ...(isStillOpen ? [stillOpen] : []),
  ];
  const { nextSetWithinMinutes } = responseOf(grade, rules);
  return {
    nextSetWithinMinutes: Math.min(
      nextSetWithinMinutes,
      facts.escalation ? longestWaitWhileEscalatedMinutes : Infinity,
    ),
    advice: sentences.join(' '),
  };
}
