// Medication in the coming FHIR release. What R4 has no element for is stored in cross-version extensions.
import type * as fhir from 'fhir/r4.js';
import { r4 } from './base/definitions.js';
import type { Definitions, ElementDefinition } from './base/definitions.js';
import { partsOf } from './base/links.js';
import { copyOf } from './json.js';
import type { JsonObject } from './json.js';

interface CodeableReference extends fhir.Element {
  concept?: fhir.CodeableConcept;
  reference?: fhir.Reference;
}

interface IngredientR6 extends Omit<
  fhir.MedicationIngredient,
  'itemCodeableConcept' | 'itemReference' | 'strength'
> {
  item: CodeableReference;
  role?: fhir.CodeableConcept;
  strengthRatio?: fhir.Ratio;
  strengthCodeableConcept?: fhir.CodeableConcept;
  strengthQuantity?: fhir.Quantity;
}

export interface MedicationR6 extends Omit<
  fhir.Medication,
  'manufacturer' | 'form' | 'amount' | 'batch' | 'ingredient'
> {
  marketingAuthorizationHolder?: fhir.Reference;
  doseForm?: fhir.CodeableConcept;
  packageSize?: fhir.Element & { numberOfItems?: fhir.Quantity; amountPerItem?: fhir.Ratio };
  ingredient?: IngredientR6[];
  instance?: fhir.MedicationBatch & { identifier?: fhir.Identifier[] };
  definition?: fhir.Reference;
}

/** Types that live in product catalogues, outside Vaka. */
export const catalogueTypes = [
  'Substance',
  'SubstanceDefinition',
  'MedicinalProductDefinition',
  'AdministrableProductDefinition',
  'PackagedProductDefinition',
  'ManufacturedItemDefinition',
];

const elementsOf = (type: string, without = /^$/): Record<string, ElementDefinition> =>
  Object.fromEntries([...r4.of(type).elements].filter(([name]) => !without.test(name)));
const strength = (type: string): ElementDefinition => ({ type, choice: 'strength' });

export const r6Medication: Definitions = r4.with({
  Medication: {
    ...elementsOf('Medication', /^(manufacturer|form|amount|batch)$/),
    marketingAuthorizationHolder: { type: 'Reference' },
    doseForm: { type: 'CodeableConcept' },
    packageSize: { type: 'Medication.packageSize' },
    instance: { type: 'Medication.instance' },
    definition: { type: 'Reference' },
  },
  'Medication.packageSize': {
    ...elementsOf('Element'),
    numberOfItems: { type: 'SimpleQuantity' },
    amountPerItem: { type: 'Ratio' },
  },
  'Medication.ingredient': {
    ...elementsOf('Medication.ingredient', /^(item|strength)/),
    item: { type: 'CodeableReference', isRequired: true },
    role: { type: 'CodeableConcept' },
    strengthRatio: strength('Ratio'),
    strengthCodeableConcept: strength('CodeableConcept'),
    strengthQuantity: strength('Quantity'),
  },
  'Medication.instance': {
    ...elementsOf('Medication.batch'),
    identifier: { type: 'Identifier', isList: true },
  },
  CodeableReference: {
    ...elementsOf('Element'),
    concept: { type: 'CodeableConcept' },
    reference: { type: 'Reference' },
  },
});

/** The elements of Medication, its ingredients and its instance that may travel in an extension. */
const carried = [
  'packageSize',
  'definition',
  'item',
  'role',
  'strengthCodeableConcept',
  'strengthQuantity',
  'identifier',
];
const carrierUrl = (path: string): string => `http://hl7.org/fhir/6.0/StructureDefinition/extension-${path}`;
const valueKey = (type: string): string => `value${type.replace('SimpleQuantity', 'Quantity')}`;
const isBackbone = (type: string): boolean => type.includes('.') || type === 'CodeableReference';

/** Puts the fields of an R6 `type` that are left in `source` into extensions, and the reverse. */
function packed(type: string, source: object, isNested = false): fhir.Extension[] {
  const { elements } = r6Medication.of(type);
  return Object.entries(source).flatMap(([name, value]: [string, unknown]) => {
    const element = elements.get(name);
    if (!element || value === undefined) return [];
    const url = isNested ? name : carrierUrl(`${type}.${name}`);
    if (name === 'extension') return [{ url, extension: value as fhir.Extension[] }];
    if (name === 'id') return [{ url, valueString: value as string }];
    return [value]
      .flat()
      .map((item) =>
        isBackbone(element.type)
          ? { url, extension: packed(element.type, item as object, true) }
          : { url, [valueKey(element.type)]: item },
      );
  });
}

function unpacked(
  type: string,
  extensions: fhir.Extension[] = [],
  isNested = false,
): { fields: JsonObject; others: fhir.Extension[] } {
  const prefix = isNested ? '' : carrierUrl(`${type}.`);
  const fields: JsonObject = {};
  const others = extensions.filter((extension) => {
    const name = extension.url.startsWith(prefix) ? extension.url.slice(prefix.length) : '';
    const element = r6Medication.of(type).elements.get(name);
    if (!element || !(isNested || carried.includes(name))) return true;
    const value =
      name === 'extension'
        ? extension.extension
        : isBackbone(element.type)
          ? extension.extension && unpacked(element.type, extension.extension, true).fields
          : (extension as unknown as JsonObject)[name === 'id' ? 'valueString' : valueKey(element.type)];
    if (value === undefined) return true;
    fields[name] =
      element.isList && name !== 'extension' ? [...((fields[name] ?? []) as unknown[]), value] : value;
    return false;
  });
  return { fields, others };
}

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

function carrying<T extends { extension?: fhir.Extension[] }>(element: T, type: string, fields: object): T {
  return { ...element, extension: unlessEmpty([...(element.extension ?? []), ...packed(type, fields)]) };
}

function restoring<T extends { extension?: fhir.Extension[] }>(element: T, type: string): T {
  const { fields, others } = unpacked(type, element.extension);
  return { ...element, ...fields, extension: unlessEmpty(others) };
}

export function medicationFromR6(medication: MedicationR6): fhir.Medication {
  const {
    marketingAuthorizationHolder,
    doseForm,
    packageSize,
    ingredient,
    instance,
    definition,
    contained,
    ...shared
  } = medication;
  // R4's amount is that of the whole package, which one item's is only when there is no count.
  const isOneItem = packageSize && Object.keys(packageSize).join() === 'amountPerItem';
  const { identifier, ...batch } = instance ?? {};
  const converted = {
    ...shared,
    contained: contained?.map((each) =>
      each.resourceType === 'Medication' ? medicationFromR6(each as MedicationR6) : each,
    ),
    manufacturer: marketingAuthorizationHolder,
    form: doseForm,
    amount: isOneItem ? packageSize.amountPerItem : undefined,
    ingredient: ingredient?.map(ingredientFromR6),
    batch: instance && carrying(batch, 'Medication.instance', { identifier }),
  };
  return copyOf(
    carrying(converted, 'Medication', { packageSize: isOneItem ? undefined : packageSize, definition }),
  );
}

function ingredientFromR6(ingredient: IngredientR6): fhir.MedicationIngredient {
  const { item, role, strengthRatio, strengthCodeableConcept, strengthQuantity, ...shared } = ingredient;
  const reference =
    (partsOf(item.reference)?.type ?? item.reference?.type) === 'SubstanceDefinition'
      ? undefined
      : item.reference;
  const fits = Object.keys(item).length === 1 && !!(item.concept ?? reference);
  const converted = {
    ...shared,
    itemCodeableConcept: item.concept ?? (reference ? undefined : { text: 'See the extension for item' }),
    itemReference: item.concept ? undefined : reference,
    strength: strengthRatio,
  };
  return carrying(converted, 'Medication.ingredient', {
    item: fits ? undefined : item,
    role,
    strengthCodeableConcept,
    strengthQuantity,
  });
}

export function medicationToR6(medication: fhir.Medication): MedicationR6 {
  const { manufacturer, form, amount, ingredient, batch, contained, ...shared } = medication;
  const converted = {
    ...shared,
    contained: contained?.map((each) =>
      each.resourceType === 'Medication' ? medicationToR6(each as fhir.Medication) : each,
    ),
    marketingAuthorizationHolder: manufacturer,
    doseForm: form,
    packageSize: amount && { amountPerItem: amount },
    ingredient: ingredient?.map(
      ({ itemCodeableConcept: concept, itemReference: reference, strength: strengthRatio, ...rest }) =>
        restoring({ ...rest, item: { concept, reference }, strengthRatio }, 'Medication.ingredient'),
    ),
    instance: batch && restoring(batch, 'Medication.instance'),
  };
  return copyOf(restoring(converted, 'Medication'));
}
