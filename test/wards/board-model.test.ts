// Plays each random history twice, through every door: once by the ward's own nurse, and once with a block and with
// another care unit's nurse taking some of the steps. After each step the stored row must equal one that is rebuilt
// from the tables of history, must be the same for both, and must keep the safety rules.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { inOrder } from '#api/patients/stay.js';
import { boardRowOf } from '#api/wards/rules/board.js';
import { riskStateOf } from '#api/wards/rules/risk-state.js';
import { contextOf, standingOf } from '#api/wards/rules/standing.js';
import { builtInRuleSets, defaultResponsePolicy, parseRuleSet } from '#scoring';
import {
  expectNoCalmer,
  expectSafe,
  expectWorseGetsNoLess,
  expectWorseTold,
  likeRow,
} from './board-model/properties.js';
import { histories, steps, values } from './board-model/steps.js';
import { admission, create, patientOf, put, wardOf } from '../support/fhir.js';
import { weightChart } from '../support/made-up-rule-set.js';
import { scratchDir } from '../support/server.js';
import { startBusySite } from '../support/site.js';
import { normalNews2 } from '../support/vital-signs.js';
import { boardOf } from '../support/wards.js';

const RULE_SETS_DIR = scratchDir();
writeFileSync(join(RULE_SETS_DIR, 'weight.json'), JSON.stringify(weightChart));
const site = await startBusySite({ RULE_SETS_DIR });
const provider = site.newProvider();
const { nurse, integration } = provider;
const visitor = provider.clinician({ sub: 'visitor', employeeHsaId: 'SE1-B1', healthCareUnitHsaId: 'SE1-B' });
const rules = {
  policy: defaultResponsePolicy,
  ruleSets: [...builtInRuleSets, parseRuleSet(weightChart)],
  looseWindowMs: 30 * 60_000,
};

async function rebuiltRow({ patient, isDead }) {
  const [{ stays, plans, sets, escalation }] = await site.sql(
    `SELECT (SELECT json_agg(content) FROM stay WHERE patient_id = $1) AS stays,
      (SELECT json_agg(content ORDER BY id) FROM monitoring_plan WHERE patient_id = $1) AS plans,
      (SELECT json_agg(content::jsonb || jsonb_build_object('id', id, 'patientId', patient_id,
          'measuredAt', to_char(measured_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))
        FROM assessment WHERE patient_id = $1 AND invalidation IS NULL AND taken_up_by IS NULL) AS sets,
      (SELECT content FROM escalation WHERE patient_id = $1 AND is_open) AS escalation`,
    [patient.id],
  );
  const person = {
    name: 'Test Testsson',
    identityNumber: patient.identifier[0].value,
    birthDate: patient.birthDate,
  };
  const history = {
    patientId: patient.id,
    person,
    isDeceased: !!isDead,
    isProtected: false,
    stays: inOrder(stays),
    plans: plans ?? [],
  };
  const riskState = riskStateOf(sets ?? [], contextOf(history, rules, Date.now()));
  const facts = { patient: history, riskState, escalation: escalation ?? undefined, sharesBed: false };
  return boardRowOf(facts, standingOf(facts, rules, Date.now()));
}

let wardCount = 0;
async function admitted(officer?) {
  const newWard = () => wardOf(provider, nurse, `Avd ${++wardCount}`);
  const wards = [await newWard(), await newWard()];
  const patient = await create(nurse, patientOf());
  const model = {
    wardNurse: nurse,
    integration,
    officer,
    wards,
    patient,
    path: `/api/v1/patients/${patient.id}`,
    stay: await create(nurse, admission(nurse, patient, wards[0].bed)),
    sets: [],
    set: (n) => model.sets[n % model.sets.length],
    ago: (minutes) => new Date(model.now - minutes * 60_000).toISOString(),
    save: (changes) => put(nurse, Object.assign(model.stay, changes)),
  };
  return model;
}

/**
 * The visitor cannot change what is hidden from her. Nor does she give an order once there is a block, since an
 * order records the risk that its author was shown, and relaxes nothing above that.
 */
const visitorsSteps = (isBlocked) => [
  ...['bedside', 'partial', 'lite', 'weigh', 'bundle', 'sign', 'signsThenNews2', 'answer'],
  ...(isBlocked ? [] : ['plan', 'strike', 'correct']),
];

async function setsThatRaised({ row, sets }) {
  const { steps } = (await nurse.get(`/api/v1/escalations/${row.escalation.id}`)).body;
  return steps.flatMap(({ assessmentId }) => sets.find(({ id }) => id === assessmentId) ?? []);
}

async function take(model, [name, isByVisitor, ...args]) {
  const before = { row: model.row, sets: model.sets };
  const told = before.row?.escalation?.status === 'acknowledged' ? await setsThatRaised(before) : [];
  model.nurse =
    isByVisitor && model.officer && visitorsSteps(model.isBlocked).includes(name) ? visitor : nurse;
  const reply = await steps[name][2](model, ...args);
  if (reply) expect([name, reply.status < 300 || reply.text]).toEqual([name, true]);

  const [boards, sets, plan, rebuilt] = await Promise.all([
    Promise.all(model.wards.map(({ ward }) => boardOf(nurse, ward))),
    nurse.get(`${model.path}/assessments?limit=500`),
    nurse.get(`${model.path}/monitoring-plan`),
    rebuiltRow(model),
  ]);
  model.sets = sets.body.items.filter(({ invalidated }) => !invalidated);
  [model.row] = boards.flat();
  expect(boards.flat()).toEqual(model.stay ? [{ ...rebuilt, overdue: expect.any(Boolean) }] : []);
  if (!model.stay) return;

  expectSafe(model, plan.body);
  if (before.row && name === 'weigh') expectNoCalmer(before.row, model.row);
  const newSets = model.sets.filter(({ id }) => !before.sets.some((earlier) => earlier.id === id));
  for (const set of newSets.filter(({ replaces }) => !replaces))
    expectWorseTold(before, told, set, model.row);
}

const furtherFromNormal = {
  SPO2: (value) => value - 4,
  SBP: (value) => value - 25,
  HR: (value) => value + 25,
  RR: (value) => value + 6,
  ACVPU: (value) => 'CVPUU'['ACVPU'.indexOf(value)],
};

async function play(history, last, worseType) {
  const [plain, shared] = await Promise.all([admitted(), admitted(provider.officer)]);
  const takeBoth = (count, step, sharedStep = step) => {
    const now = Date.now();
    for (const model of [plain, shared]) Object.assign(model, { count, now });
    return Promise.all([take(plain, step), take(shared, sharedStep)]);
  };

  // Each history ends with an answered set, so that the worse one after it always has something to be held against.
  const all = [...history, ['bedside', true, last, 0], ['answer', true, 'acknowledge']];
  for (const [count, step] of all.entries()) {
    await takeBoth(count, step);
    if (plain.stay) expect(shared.row).toEqual(likeRow(plain.row));
  }

  const worse = {
    ...last,
    [worseType]: furtherFromNormal[worseType]({ ...normalNews2, ...last }[worseType]),
  };
  await takeBoth(all.length, ['bedside', false, last, 0], ['bedside', false, worse, 0]);
  if (plain.stay) expectWorseGetsNoLess(plain.row, shared.row);
}

test('after every step of a random history, the stored board equals a rebuilt one and keeps the rules', async () => {
  const { MODEL_SEED = 10, MODEL_HISTORIES = 12 } = process.env;
  await fc.assert(
    fc.asyncProperty(histories, values, fc.constantFrom(...Object.keys(furtherFromNormal)), play),
    {
      seed: Number(MODEL_SEED),
      numRuns: Number(MODEL_HISTORIES),
      endOnFailure: true,
    },
  );
}, 900_000);
