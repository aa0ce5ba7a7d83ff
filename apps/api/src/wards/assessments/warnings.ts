import { ageOn } from '#fhir-mapping';
import type { Language } from '#scoring';
import type { Watch } from '../watch.js';

const phrases = {
  en: {
    child: 'The patient is under 16. NEWS is not validated for children.',
    late: 'A later set is already recorded, and the board shows that one.',
    unseen: 'The patient is not admitted to a ward, so no board shows the escalation.',
  },
  sv: {
    child: 'Patienten är under 16 år. NEWS är inte validerat för barn.',
    late: 'Det finns redan en senare kontroll, och det är den som översikten visar.',
    unseen: 'Patienten är inte inskriven på någon avdelning, så larmet syns inte på någon översikt.',
  },
} satisfies Record<Language, Record<string, string>>;

export function warningsFor(
  effect: { assessment: { measuredAt: string }; escalation?: object },
  { person, stay, sets }: Watch,
  language: Language,
): string[] {
  const isChild = (ageOn(person, effect.assessment.measuredAt) ?? Infinity) < 16;
  const time = Date.parse(effect.assessment.measuredAt);
  const isLate = sets.some(({ isComplete, measuredAt }) => isComplete && measuredAt > time);
  const { child, late, unseen } = phrases[language];
  return [isChild && child, isLate && late, effect.escalation && !stay && unseen].filter(
    (each) => typeof each === 'string',
  );
}
