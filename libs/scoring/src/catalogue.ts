// Every measurement that Vaka knows by itself. A new vital sign is one more entry here: with a
// `range` it is taken at the bedside and shown in the portal, and with an `observation` it is
// stored under its own codes in FHIR.
import type { Language } from './response-policy.js';

export interface Unit {
  /** In UCUM. */
  code: string;
  display: string;
}

export interface Labels {
  /** For a field of a form and the title of a chart. */
  long: string;
  /** For the head of a column. */
  short: string;
  /** For the middle of a sentence that is read aloud. Without it, the type's code is read. */
  spoken?: string;
}

export interface PlausibleRange {
  from: number;
  to: number;
  excludesFrom?: boolean;
  wholeNumbers?: boolean;
}

export interface Codes {
  snomed?: string;
  loinc?: string;
}

export interface CataloguedChoice {
  labels: Record<Language, string>;
  snomed: string;
  /** What a cell of a table may say instead of the code, in capitals. */
  words: string[];
}

export interface CatalogueEntry {
  labels: Record<Language, Labels>;
  unit?: Unit;
  /** Only a type that no built-in rule set scores has one. The others go by the range of the rule set. */
  range?: PlausibleRange;
  /** What its chart always shows, so that a small change never looks like a large one. */
  chartSpan?: [low: number, high: number];
  choices?: Record<string, CataloguedChoice>;
  /** The FHIR Observation of its own. Cambio publishes the profile of some, and Vaka names the others. */
  observation?: Codes & { name: string; otherLoinc?: string; isCambioProfile?: boolean };
  /** Its codes as a component of an Observation. */
  component?: Codes;
  /** The ISO/IEEE 11073 codes that monitors report it under. With them it can be a reading. */
  mdc?: number[];
  /** The type whose Observation carries this value when it has none of its own. */
  storedWith?: string;
  /** What its column may be called in a table, in lower-case letters a–z and digits, between spaces. */
  headers?: string;
}

const perMinute: Unit = { code: '/min', display: '/min' };
const mmHg: Unit = { code: 'mm[Hg]', display: 'mmHg' };

export const catalogue = {
  RR: {
    labels: {
      en: { long: 'Respiratory rate', short: 'Resp' },
      sv: { long: 'Andningsfrekvens', short: 'AF', spoken: 'AF' },
    },
    unit: perMinute,
    mdc: [151562],
    chartSpan: [6, 28],
    observation: { name: 'RespiratoryRate', snomed: '86290005', loinc: '9279-1', isCambioProfile: true },
    headers:
      'resp resprate respiration respirations respirationrate respiratoryrate andningsfrekvens andning af',
  },
  SPO2: {
    labels: {
      en: { long: 'Saturation', short: 'SpO₂' },
      sv: { long: 'Syremättnad', short: 'SpO₂', spoken: 'syremättnad' },
    },
    unit: { code: '%', display: '%' },
    mdc: [150456],
    chartSpan: [88, 100],
    observation: {
      name: 'OxygenSaturation',
      snomed: '103228002',
      loinc: '2708-6',
      otherLoinc: '59408-5',
      isCambioProfile: true,
    },
    headers: 'sat sats saturation o2sat sao2 oxygensaturation syremattnad syresattning syrgasmattnad pox',
  },
  OXYGEN: {
    labels: {
      en: { long: 'Oxygen', short: 'O₂' },
      sv: { long: 'Tillförd syrgas', short: 'O₂', spoken: 'syrgas' },
    },
    storedWith: 'SPO2',
    headers: 'o2 sup supplementaloxygen onoxygen airoroxygen syrgas tillfordsyrgas syrgastillforsel',
  },
  SBP: {
    labels: {
      en: { long: 'Systolic pressure', short: 'BP' },
      sv: { long: 'Systoliskt blodtryck', short: 'BT', spoken: 'systoliskt' },
    },
    unit: mmHg,
    mdc: [150021, 150301],
    chartSpan: [80, 180],
    observation: { name: 'BP', snomed: '75367002', loinc: '85354-9', isCambioProfile: true },
    component: { snomed: '271649006', loinc: '8480-6' },
    headers:
      'syst sys systolic systolicbp bpsys systolisktbt systolicbloodpressure bp bloodpressure systoliskt systolisktblodtryck blodtryck sbt bt',
  },
  DBP: {
    labels: {
      en: { long: 'Diastolic', short: 'Diast', spoken: 'diastolic' },
      sv: { long: 'Diastoliskt', short: 'Diast', spoken: 'diastoliskt' },
    },
    unit: mmHg,
    range: { from: 0, to: 250 },
    mdc: [150022, 150302],
    chartSpan: [40, 110],
    component: { snomed: '271650006', loinc: '8462-4' },
    storedWith: 'SBP',
    headers: 'diast diastolic diastolicbp diastolicbloodpressure diastoliskt diastolisktblodtryck',
  },
  HR: {
    labels: { en: { long: 'Pulse', short: 'Pulse' }, sv: { long: 'Puls', short: 'Puls', spoken: 'puls' } },
    unit: perMinute,
    mdc: [149530, 149546, 147842],
    chartSpan: [35, 140],
    observation: { name: 'HeartRate', snomed: '364075005', loinc: '8867-4', isCambioProfile: true },
    headers: 'pulse puls heartrate pulserate hjartfrekvens pulsfrekvens hf',
  },
  ACVPU: {
    labels: { en: { long: 'Consciousness', short: 'ACVPU' }, sv: { long: 'Medvetandegrad', short: 'ACVPU' } },
    choices: {
      A: { labels: { en: 'Alert', sv: 'Vaken' }, snomed: '248234008', words: ['ALERT', 'VAKEN'] },
      // Cambio publishes no code for C, so this one is HL7 UK's.
      C: {
        labels: { en: 'New confusion', sv: 'Nytillkommen förvirring' },
        snomed: '130987000',
        words: ['CONFUSED', 'CONFUSION', 'KONFUSION'],
      },
      V: {
        labels: { en: 'Responds to voice', sv: 'Reagerar på tilltal' },
        snomed: '300202002',
        words: ['VOICE'],
      },
      P: {
        labels: { en: 'Responds to pain', sv: 'Reagerar på smärta' },
        snomed: '450847001',
        words: ['PAIN'],
      },
      U: {
        labels: { en: 'Unresponsive', sv: 'Reagerar inte' },
        snomed: '422768004',
        words: ['UNRESPONSIVE'],
      },
    },
    observation: { name: 'Acvpu', snomed: '1104441000000107', isCambioProfile: true },
    headers: 'avpu alert consciousness levelofconsciousness medvetande medvetandegrad',
  },
  TEMP: {
    labels: {
      en: { long: 'Temperature', short: 'Temp' },
      sv: { long: 'Temperatur', short: 'Temp', spoken: 'temp' },
    },
    unit: { code: 'Cel', display: '°C' },
    mdc: [150344, 188424],
    chartSpan: [34.5, 40],
    observation: { name: 'BodyTemperature', snomed: '276885007', loinc: '8310-5', isCambioProfile: true },
    headers:
      'temperature temperatur kroppstemperatur kroppstemp bodytemperature bodytemp tempc tempf temperaturec temperaturef',
  },
  O2_FLOW: {
    labels: {
      en: { long: 'Oxygen flow', short: 'Flow', spoken: 'oxygen flow' },
      sv: { long: 'Syrgasflöde', short: 'Flöde', spoken: 'syrgasflöde' },
    },
    unit: { code: 'L/min', display: 'L/min' },
    // A flow of 0 would score two points for a patient on air.
    range: { from: 0, excludesFrom: true, to: 100 },
    chartSpan: [0, 10],
    observation: { name: 'InspiredOxygen', loinc: '3151-8', isCambioProfile: true },
    storedWith: 'SPO2',
    headers: 'oxygenflow syrgasflode',
  },
  PAIN: {
    labels: {
      en: { long: 'Pain', short: 'Pain', spoken: 'pain' },
      sv: { long: 'Smärta', short: 'Smärta', spoken: 'smärta' },
    },
    range: { from: 0, to: 10, wholeNumbers: true },
    observation: { name: 'PainNrs', snomed: '49121000146105', isCambioProfile: true },
  },
} satisfies Record<string, CatalogueEntry>;

export const catalogueEntries: ReadonlyMap<string, CatalogueEntry> = new Map(Object.entries(catalogue));

/** The type whose Observation carries this value when it has none of its own. */
export function storedWith(type: string): string | undefined {
  return catalogueEntries.get(type)?.storedWith;
}
