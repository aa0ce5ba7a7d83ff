// Made-up people, with identity numbers from the tax agency's test list.
import type { AssessmentRequest } from '#api/bedside/assessment.request.js';
import type { PlanRequest } from '#api/wards/plans/plan.request.js';
import { builtInRuleSets, needsAge } from '#scoring';
import type { MeasuredValue } from '#scoring';
import { day } from './hospital.js';
import { staff } from './staff.js';

export type Values = Record<string, MeasuredValue>;
export type MonitorValues = Partial<Record<'RR' | 'SPO2' | 'HR' | 'SBP' | 'DBP' | 'TEMP', number>>;

export interface DemoSet extends Pick<AssessmentRequest, 'missing' | 'concern' | 'note'> {
  minutesAgo: number;
  /** Where it differs from the patient's usual values. */
  values?: Values;
  isMistake?: boolean;
  /** The values that it is corrected to. */
  correction?: Values;
  /** What the physician does about its alarm. Both times count from the set. */
  answer?: { afterMinutes: number; note?: string; closing?: { afterMinutes: number; outcome: string } };
}

export interface DemoPatient {
  name: string;
  number: string;
  /** By default, the patient's place in the ward's list. */
  bed?: number;
  /** In minutes ago, like the three below. By default the ward's. */
  admitted?: number;
  discharged?: number;
  wentOnLeave?: number;
  died?: number;
  routineMinutes?: number;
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
}

export interface DemoWard {
  name: string;
  /** When its present patients came, in minutes ago. */
  admitted: number;
  routineMinutes: number;
  hasFormerPatients?: boolean;
  placeOf(index: number): { room?: string; bed: string };
  plan?: PlanRequest;
  patients: DemoPatient[];
}

const orderedBy = staff.physician.claims.employeeHsaId;
const since = (minutesAgo: number, values?: Values): DemoSet[] => [{ minutesAgo, values }];

export const demoWards: DemoWard[] = [
  {
    name: 'Avdelning 3, medicin',
    admitted: 4 * day,
    routineMinutes: 9 * 60,
    hasFormerPatients: true,
    placeOf: (index) => ({ room: `Sal ${Math.floor(index / 2) + 1}`, bed: `${(index % 2) + 1}` }),
    patients: [
      {
        name: 'Astrid Provsson',
        number: '193505098743',
        sets: [
          {
            minutesAgo: 150,
            values: { SPO2: 91, HR: 96 },
            answer: { afterMinutes: 6, closing: { afterMinutes: 140, outcome: 'Bättre efter inhalation' } },
          },
          { minutesAgo: 95, values: { HR: 94 } },
          { minutesAgo: 45, values: { HR: 94 } },
        ],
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
        admitted: 2 * day,
        routineMinutes: 230,
        usual: { SPO2: 91, OXYGEN: true, O2_FLOW: 2 },
        plan: {
          reason: 'KOL med tidigare hyperkapni',
          spo2Scale: 2,
          orderedBy,
          treatmentLimits: 'Ej HLR. Ej respirator. NIV kan ges.',
        },
        sets: [
          {
            minutesAgo: 250,
            values: { SPO2: 97, O2_FLOW: 4, RR: 19 },
            answer: {
              afterMinutes: 4,
              closing: { afterMinutes: 60, outcome: 'Syrgasen sänkt till 1 l/min' },
            },
          },
          { minutesAgo: 205, values: { SPO2: 92, O2_FLOW: 1 } },
          { minutesAgo: 30, values: { SPO2: 90, O2_FLOW: 1 } },
        ],
      },
      {
        name: 'Ingrid Exempelin',
        number: '195106062101',
        sets: [
          {
            minutesAgo: 25,
            values: { RR: 22, HR: 104, SBP: 98 },
            answer: { afterMinutes: 3, note: 'Ge 500 ml Ringer, jag kommer' },
          },
        ],
        monitor: [{ RR: 21, SPO2: 96, HR: 101, SBP: 102, DBP: 61 }],
      },
      {
        name: 'Jana Påhittsson',
        number: '195304162349',
        // She was put by mistake in the bed of the patient above.
        bed: 4,
        admitted: 8,
        sets: [],
        blockedSets: since(40, { TEMP: 38.4, HR: 97 }),
      },
      { name: 'Karin Låtsasdotter', number: '196708282584', sets: since(310), isProtected: true },
      { name: 'Lars Fiktivius', number: '197905169251', sets: since(500), wentOnLeave: 400 },
      {
        name: 'Olof Skissman',
        number: '193704297450',
        sets: [
          { minutesAgo: 200 },
          { minutesAgo: 18, missing: [{ type: 'SBP', reason: 'unobtainable' }], answer: { afterMinutes: 2 } },
        ],
      },
      {
        name: 'Per Utkastsson',
        number: '193905299198',
        sets: [
          { minutesAgo: 50, values: { RR: 22, HR: 115, SBP: 108 }, answer: { afterMinutes: 5 } },
          { minutesAgo: 10 },
        ],
      },
      { name: 'Okänd Man', number: '22790814AA01', admitted: 14 * 60, sets: since(110, { TEMP: 35.9 }) },
    ],
  },
  {
    name: 'Solgläntans äldreboende',
    admitted: 9 * day,
    routineMinutes: 23 * 60,
    placeOf: (index) => ({ bed: `Lgh ${index + 1}` }),
    plan: { reason: 'Daglig kontroll på boendet', ruleSet: 'news-lite', intervalMinutes: day, orderedBy },
    patients: [
      {
        name: 'Märta Provare',
        number: '193305068268',
        sets: [
          {
            minutesAgo: 1500,
            concern: true,
            note: 'Trött och yr',
            answer: { afterMinutes: 18, closing: { afterMinutes: 55, outcome: 'Hembesök, dosen justerad' } },
          },
          { minutesAgo: 1450 },
          { minutesAgo: 200 },
        ],
      },
      {
        name: 'Nils Testgren',
        number: '193604187496',
        sets: [{ minutesAgo: 12, values: { TEMP: 37.8 }, concern: true, note: 'Äter inte, är inte sig lik' }],
      },
      { name: 'Signe Demobäck', number: '193404309126', sets: since(1500) },
      { name: 'Tage Mallsson', number: '193804019036', sets: since(420, { HR: 96 }) },
      { name: 'Ulla Modellin', number: '194004279107', sets: since(900), died: 600 },
    ],
  },
  {
    name: 'Vårdavdelning 7, barn',
    admitted: 2 * day,
    routineMinutes: 230,
    placeOf: (index) => ({ room: `${Math.floor(index / 2) + 1}`, bed: index % 2 === 0 ? 'A' : 'B' }),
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
      {
        name: 'Noel Busgren',
        number: '201809102393',
        admitted: day,
        usual: { RR: 20, DISTRESS: 'none', O2_DEVICE: 'air', HR: 92, SBP: 102, CRT: 2 },
        sets: [
          {
            minutesAgo: 320,
            values: { RR: 34, DISTRESS: 'moderate', SPO2: 93, HR: 128 },
            answer: { afterMinutes: 7, closing: { afterMinutes: 70, outcome: 'Bra effekt av inhalationer' } },
          },
          { minutesAgo: 295, values: { RR: 28, DISTRESS: 'mild' } },
          { minutesAgo: 255 },
          { minutesAgo: 60 },
        ],
      },
    ],
  },
];
