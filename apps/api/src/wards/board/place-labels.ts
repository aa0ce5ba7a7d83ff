import { placeLabel } from '../../directory/place-label.js';
import type { LabelForm, PlaceName } from '../../directory/place-label.js';
import type { PlaceLabels, Translated } from './place-labels.dto.js';

export function placeLabelsOf(name: PlaceName): PlaceLabels {
  const translated = (form: LabelForm): Translated => ({
    en: placeLabel(name, 'en', form),
    sv: placeLabel(name, 'sv', form),
  });
  return { full: translated('full'), inWard: translated('inWard') };
}
