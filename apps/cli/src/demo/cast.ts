// Made-up people, with identity numbers from the tax agency's test list.
import type { AssessmentRequest } from '#api/bedside/assessment.request.js';
import type { PlanRequest } from '#api/wards/plans/plan.request.js';
import { builtInRuleSets, needsAge } from '#scoring';
import type { MeasuredValue } from '#scoring';

export type Values = Record<string, MeasuredValue>;
export type MonitorValues = Partial<Record<'RR' | 'SPO2' | 'HR' | 'SBP' | 'DBP' | 'TEMP', number>>;

export interface DemoSet extends Pick<AssessmentRequest, 'missing' | 'concern' | 'note'> {
  minutesAgo: number;
  /** Where it differs from the patient's usual values. */
  values?: Values;
  isMistake?: boolean;
  /** The values that it is corrected to. */
  correction?: Values;
  isAcknowledged?: boolean;
}

export interface DemoPatient {
  name: string;
  number: string;
  usual?: Values;
  plan?: PlanRequest;
  /** The latest sets. Routine ones fill the days before them. */
  sets: DemoSet[];
  /** Taken one at a time while the demo runs. */
  toCome?: Values[];
  /** What a bedside monitor says at first, and then what changes from each report to the next. */
  monitor?: MonitorValues[];
  /** Taken at the emergency department, whose data the patient has blocked. */
  blockedSets?: DemoSet[];
  isProtected?: boolean;
  isOnLeave?: boolean;
  isDeceased?: boolean;
  /** Admitted by mistake to the bed of the patient listed before. */
  sharesBed?: boolean;
}

export interface DemoWard {
  name: string;
  routineMinutes: number;
  bedOf(index: number): string;
  plan?: PlanRequest;
  patients: DemoPatient[];
}

const orderedBy = 'SE0000000000-9002';
const since = (minutesAgo: number, values?: Values): DemoSet[] => [{ minutesAgo, values }];

export const demoWards: DemoWard[] = [
  {
    name: 'Avdelning 3, medicin',
    routineMinutes: 6 * 60,
    bedOf: (index) => `${Math.floor(index / 2) + 1}:${(index % 2) + 1}`,
    patients: [
      {
        name: 'Astrid Provsson',
        number: '193505098743',
        sets: since(95, { HR: 94 }),
        monitor: [{ RR: 19, SPO2: 94, HR: 98 }, { SPO2: 92 }, { SPO2: 89, HR: 106 }],
      },
      {
        name: 'Bengt Testberg',
        number: '194305127054',
        sets: since(275, { TEMP: 38.3, SPO2: 95 }),
        monitor: [{ RR: 18, SPO2: 95, HR: 84, SBP: 132, DBP: 78, TEMP: 38.1 }],
      },
      {
        name: 'Greta Demolund',
        number: '194505249229',
        sets: [
          { minutesAgo: 1300, values: { TEMP: 38.1 } },
          { minutesAgo: 1080, values: { TEMP: 38.3, HR: 88, RR: 18 } },
          { minutesAgo: 1000, values: { RR: 12, HR: 52, SBP: 185 }, isMistake: true },
          { minutesAgo: 850, values: { TEMP: 38.4, HR: 53, RR: 19 }, correction: { HR: 93 } },
          { minutesAgo: 620, values: { TEMP: 38.6, HR: 98, RR: 20, SBP: 116 } },
          {
            minutesAgo: 480,
            values: { TEMP: 38.6, HR: 101, RR: 20 },
            missing: [{ type: 'SBP', reason: 'refused' }],
          },
          { minutesAgo: 390, values: { TEMP: 38.8, HR: 103, RR: 20, SPO2: 95, SBP: 114 } },
          { minutesAgo: 160, values: { TEMP: 38.9, HR: 107, RR: 20, SPO2: 94, SBP: 108 } },
          {
            minutesAgo: 6,
            values: { TEMP: 39.2, HR: 114, RR: 23, SPO2: 94, SBP: 104 },
            note: 'Frossa och produktiv hosta',
          },
        ],
        toCome: [
          { TEMP: 39.3, HR: 118, RR: 24, SPO2: 93, SBP: 101 },
          { TEMP: 39.4, HR: 124, RR: 26, SPO2: 94, OXYGEN: true, O2_FLOW: 3, SBP: 96 },
        ],
      },
      {
        name: 'Harald Övningsson',
        number: '194605076738',
        usual: { SPO2: 96, OXYGEN: true, O2_FLOW: 2 },
        plan: { reason: 'KOL med tidigare hyperkapni', spo2Scale: 2, orderedBy },
        // A set is scored by the plan of its time, so only the last one is on scale 2.
        sets: [{ minutesAgo: 130 }, { minutesAgo: 0, values: { SPO2: 90, O2_FLOW: 1 } }],
      },
      {
        name: 'Ingrid Exempelin',
        number: '195106062101',
        sets: [{ minutesAgo: 25, values: { RR: 22, HR: 104, SBP: 98 }, isAcknowledged: true }],
        monitor: [{ RR: 21, SPO2: 96, HR: 101, SBP: 102, DBP: 61 }],
      },
      {
        name: 'Jana Påhittsson',
        number: '195304162349',
        sets: [],
        blockedSets: since(40, { TEMP: 38.4, HR: 97 }),
        sharesBed: true,
      },
      { name: 'Karin Låtsasdotter', number: '196708282584', sets: since(310), isProtected: true },
      { name: 'Lars Fiktivius', number: '197905169251', sets: since(500), isOnLeave: true },
      {
        name: 'Olof Skissman',
        number: '193704297450',
        sets: [
          { minutesAgo: 200 },
          { minutesAgo: 15, missing: [{ type: 'SBP', reason: 'unobtainable' }], isAcknowledged: true },
        ],
      },
      {
        name: 'Per Utkastsson',
        number: '193905299198',
        sets: [
          { minutesAgo: 50, values: { RR: 22, HR: 115, SBP: 108 }, isAcknowledged: true },
          { minutesAgo: 10 },
        ],
      },
    ],
  },
  {
    name: 'Solgläntans äldreboende',
    routineMinutes: 24 * 60,
    bedOf: (index) => `Lgh ${index + 1}`,
    plan: { reason: 'Daglig kontroll på boendet', ruleSet: 'news-lite', intervalMinutes: 24 * 60, orderedBy },
    patients: [
      { name: 'Märta Provare', number: '193305068268', sets: since(200) },
      {
        name: 'Nils Testgren',
        number: '193604187496',
        sets: [{ minutesAgo: 12, values: { TEMP: 37.8 }, concern: true, note: 'Äter inte, är inte sig lik' }],
      },
      { name: 'Signe Demobäck', number: '193404309126', sets: since(1500) },
      { name: 'Tage Mallsson', number: '193804019036', sets: since(420, { HR: 96 }) },
      { name: 'Ulla Modellin', number: '194004279107', sets: since(900), isDeceased: true },
    ],
  },
  {
    name: 'Vårdavdelning 7, barn',
    routineMinutes: 4 * 60,
    bedOf: (index) => `Sal ${index + 1}`,
    plan: { reason: 'Barn', ruleSet: builtInRuleSets.find(needsAge)?.id },
    patients: [
      {
        name: 'Vilma Lekberg',
        number: '202312312388',
        usual: { RR: 24, DISTRESS: 'none', O2_DEVICE: 'air', HR: 98, SBP: 96, CRT: 2 },
        sets: [
          { minutesAgo: 75, values: { DISTRESS: 'mild', SPO2: 94, TEMP: 37.9 } },
          { minutesAgo: 20, values: { DISTRESS: 'mild', O2_DEVICE: 'NP', O2_FLOW: 1, TEMP: 38.2 } },
        ],
      },
    ],
  },
];
