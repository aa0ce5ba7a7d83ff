import { ageOn } from '#fhir-mapping';
import type { Language } from '#scoring';
import type { Watch } from '../watch.js';

const phrases = {
  en: {
    child: 'The patient is under 16. NEWS is not validated for children.',
    unseen: 'The patient is not admitted to a ward, so no board shows the escalation.',
  },
  sv: {
    child: 'Patienten är under 16 år. NEWS är inte validerat för barn.',
    unseen: 'Patienten är inte inskriven på någon avdelning, så larmet syns inte på någon översikt.',
  },
} satisfies Record<Language, Record<string, string>>;

export function warningsFor(
  effect: { assessment: { measuredAt: string }; escalation?: object },
  { person, stay }: Watch,
  language: Language,
): string[] {
  const isChild = (ageOn(person, effect.assessment.measuredAt) ?? Infinity) < 16;
  const { child, unseen } = phrases[language];
  return [...(isChild ? [child] : []), ...(effect.escalation && !stay ? [unseen] : [])];
}
