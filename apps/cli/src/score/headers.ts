import { SetupError } from '#api/platform/setup-error.js';
import { catalogueEntries, parameterOf } from '#scoring';
import type { RuleSet } from '#scoring';
import { monthsColumn, yearsColumn } from './age.js';
import type { Row } from './table.js';

/** Besides the type itself. Written as `keyOf` leaves them. */
function usualNamesOf(type: string): string[] {
  if (type === 'SPO2SCALE') return ['spo2skala', 'saturationsskala'];
  // A column that is only called `age` does not say its unit.
  if (type === monthsColumn) return ['ageinmonths', 'alderman', 'aldermanader', 'alderimanader'];
  if (type === yearsColumn) return ['ageinyears', 'alderar', 'alderiar'];
  return catalogueEntries.get(type)?.headers?.split(' ') ?? [];
}

const unit =
  /[([]\s*(°?\s*(c|f|celsius|fahrenheit)|%|s|se[ck]|bpm|mm ?hg|syst\w*|per min\w*|\p{L}*\s*\/\s*\p{L}+)\s*[)\]]|°.*|(?<![([].*)\/\s*min.*/isu;

/** `Hjärt-frekvens (slag/min)` becomes `hjartfrekvens`. Brackets that say more than a unit stay: `BP (diastolic)`. */
function keyOf(header: string): string {
  return header
    .slice(0, 100)
    .replace(unit, '')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');
}

const exactly = (header: string): string => header.trim().normalize().toLowerCase();

/** Tells which column holds which type: the one named by `--column`, else the one with a usual name. */
export class Headers {
  constructor(
    private readonly ruleSets: RuleSet[],
    private readonly chosen = new Map<string, string>(),
  ) {}

  placesOf(type: string, header: Row): number[] {
    const chosen = this.chosen.get(type);
    const taken = [...this.chosen.values()].map(exactly);
    const names = [keyOf(type), ...usualNamesOf(type), ...this.labelsOf(type).map(keyOf).filter(Boolean)];
    const fits = (name: string): boolean =>
      chosen
        ? exactly(name) === exactly(chosen)
        : names.includes(keyOf(name)) && !taken.includes(exactly(name));
    return header.flatMap((name, place) => (fits(name) ? [place] : []));
  }

  placeOf(type: string, header: Row): number | undefined {
    const places = this.placesOf(type, header);
    if (places.length > 1) {
      const names = listed(header.filter((_, place) => places.includes(place)));
      throw new SetupError(
        `There are ${places.length} columns for ${type}: ${names}. Choose one with --column ${type}=header.`,
      );
    }
    const chosen = this.chosen.get(type);
    if (chosen && places.length === 0)
      throw new SetupError(
        `--column ${type}: there is no column "${chosen}". The columns are ${listed(header)}.`,
      );
    return places[0];
  }

  private labelsOf(type: string): string[] {
    return this.ruleSets.flatMap((ruleSet) => Object.values(parameterOf(ruleSet, type)?.labels ?? {}));
  }
}

export function listed(header: Row): string {
  return header
    .slice(0, 40)
    .map((name) => JSON.stringify(name.slice(0, 40)))
    .join(', ');
}

export function saysFahrenheit(header: string): boolean {
  return /(^temp(erature)?|[^a-z])f(ahrenheit)?\W*$/i.test(header.normalize('NFKC').trim());
}
