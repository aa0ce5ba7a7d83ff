import type { ChangeEventHandler, ReactNode } from 'react';
import { ageBandAt, ageBandsOf, hasSpo2Scale2 } from '#scoring';
import type { RuleSet } from '#scoring';
import type { VersionedPlan } from '../api/queries.js';
import { serverNow } from '../config.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { useKept } from '../ui/use-kept.js';
import { useNow } from '../ui/use-now.js';
import { ageOf } from './age.js';
import { nameOfOrderer, PlanFacts } from './plan-facts.js';
import { usePlanSaving } from './use-plan-saving.js';

export interface PlanProps {
  patientId: string;
  person: Identified;
  plan: VersionedPlan;
  ruleSets: RuleSet[];
}

const hourMs = 60 * 60_000;
/** A longer time without a set may be a slip of the finger, and is questioned. */
const longestUnquestionedHours = 48;

/** The patient's own age band and those beside it. None where the rule set has no table for the age. */
function ageBandOptions(
  ruleSet: RuleSet | undefined,
  age: number | undefined,
  text: Text,
): [string, string][] {
  const own = ruleSet && ageBandAt(ruleSet, age);
  if (!own) return [];
  const bands = ageBandsOf(ruleSet);
  const place = bands.indexOf(own);
  return Object.entries({ younger: bands[place - 1], '': own, older: bands[place + 1] }).flatMap<
    [string, string]
  >(([value, band]) =>
    band ? [[value, band === own ? text.byAge(own.labels[text.language]) : band.labels[text.language]]] : [],
  );
}

type Setting = 'ruleSet' | 'ageBand' | 'spo2Scale' | 'intervalMinutes' | 'pauseHours' | 'orderedBy';

export function PlanDialog({
  patientId,
  person,
  plan: planAtOpening,
  ruleSets,
  offered,
  onClose,
}: PlanProps & { offered?: RuleSet; onClose: () => void }): ReactNode {
  const text = useText();
  const now = useNow();
  const keptAs = `plan changes ${patientId}`;
  const [kept, setChanged] = useKept<Partial<Record<Setting, string>>>(keptAs);
  const changed: NonNullable<typeof kept> =
    kept ?? (offered ? { ruleSet: offered.id, ...(!hasSpo2Scale2(offered) && { spo2Scale: '1' }) } : {});
  function close(): void {
    setChanged(undefined);
    onClose();
  }
  const { plan, isNewer, save } = usePlanSaving(patientId, planAtOpening, close);
  const hoursLeft = (Date.parse(plan.pausedUntil ?? '') - now) / hourMs;
  const settings: Record<Setting, string> = {
    ruleSet: plan.ruleSet,
    ageBand: plan.ageBand ?? '',
    spo2Scale: String(plan.spo2Scale),
    intervalMinutes: String(plan.intervalMinutes ?? ''),
    pauseHours: hoursLeft > 0 ? String(Math.ceil(hoursLeft * 10) / 10) : '',
    orderedBy: plan.orderedBy ?? '',
    ...changed,
  };
  const age = ageOf(person);
  const ageBands = ageBandOptions(
    ruleSets.find(({ id }) => id === settings.ruleSet),
    age,
    text,
  );
  const bound = (
    name: Setting,
  ): { name: string; value: string; onChange: ChangeEventHandler<{ value: string } & HTMLElement> } => ({
    name,
    value: settings[name],
    onChange: ({ target }) => setChanged({ ...changed, [name]: target.value }),
  });

  const numberIn = (name: Setting): number | undefined =>
    Number(settings[name].replace(',', '.')) || undefined;
  const pauseHours = numberIn('pauseHours');
  const newPauseHours = (changed.pauseHours && pauseHours) || 0;
  const newIntervalHours = changed.intervalMinutes ? (numberIn('intervalMinutes') ?? 0) / 60 : 0;
  const isLoosened =
    newPauseHours > 0 ||
    newIntervalHours * 60 > (plan.intervalMinutes ?? 0) ||
    (settings.spo2Scale === '2' && plan.spo2Scale !== 2);
  const keptOrderer =
    plan.orderedBy && changed.orderedBy === undefined ? (nameOfOrderer(plan) ?? plan.orderedBy) : undefined;
  const questions = [
    newPauseHours > longestUnquestionedHours &&
      newPauseHours <= 366 * 24 &&
      text.confirmPause(Math.floor(newPauseHours / 24), moment(now + newPauseHours * hourMs)),
    newIntervalHours > longestUnquestionedHours && text.confirmInterval(Math.floor(newIntervalHours / 24)),
    // The name is there from an earlier order, and must not come to stand for a new one unseen.
    isLoosened && keptOrderer && text.confirmOrderer(keptOrderer),
  ].filter((each) => typeof each === 'string');

  async function submit(form: FormData): Promise<void> {
    const keptPauseEnd = changed.pauseHours === undefined ? plan.pausedUntil : null;

    const body = {
      reason: textIn(form, 'reason'),
      // A plan that names its rule set lets a set by it lower the risk, so none is named unasked.
      ruleSet: changed.ruleSet ?? (plan.namesRuleSet ? plan.ruleSet : undefined),
      ageBand: (['younger', 'older'] as const).find(
        (each) => each === settings.ageBand && ageBands.some(([value]) => value === each),
      ),
      spo2Scale: numberIn('spo2Scale') as 1 | 2,
      intervalMinutes: numberIn('intervalMinutes'),
      pausedUntil: pauseHours
        ? (keptPauseEnd ?? new Date(serverNow() + pauseHours * hourMs).toISOString())
        : undefined,
      orderedBy: settings.orderedBy.trim() || undefined,
    };
    if ((body.spo2Scale === 2 || pauseHours) && !body.orderedBy)
      throw new Notice(text.orderNeeded, 'orderedBy');
    await save(body);
  }

  return (
    <Dialog title={<Identity person={person} />} onClose={close}>
      <Form submit={text.save} keepAs={keptAs} onSubmit={submit}>
        {isNewer && (
          <section className="card">
            <h3>{text.currentPlan}</h3>
            <PlanFacts plan={plan} ruleSets={ruleSets} />
          </section>
        )}
        <div className="columns">
          <Select
            label={text.ruleSet}
            {...bound('ruleSet')}
            options={ruleSets.map(({ id, name }) => [id, name])}
          />
          {ageBands.length > 1 && <Select label={text.ageBand} {...bound('ageBand')} options={ageBands} />}
          <Select
            label={text.spo2Scale}
            {...bound('spo2Scale')}
            options={[
              ['1', '1'],
              ['2', '2'],
            ]}
          />
          <Field
            label={text.intervalMinutes}
            {...bound('intervalMinutes')}
            inputMode="numeric"
            pattern="[1-9]\d*"
            title={text.wholeMinutes}
          />
          <Field
            label={text.pauseHours}
            {...bound('pauseHours')}
            name="pausedUntil"
            // A number field drops a decimal comma in some browsers, which makes 1,5 hours 15.
            inputMode="decimal"
            pattern="\d{1,6}([.,]\d+)?"
            title={text.notNumber}
          />
        </div>
        <p className="quiet">{text.orderNeeded}</p>
        <Field
          label={
            keptOrderer && keptOrderer !== plan.orderedBy
              ? `${text.orderedBy}: ${keptOrderer}`
              : text.orderedBy
          }
          {...bound('orderedBy')}
          maxLength={256}
        />
        <Field
          label={text.reason}
          name="reason"
          defaultValue={offered && text.forAge}
          required
          maxLength={1000}
        />
        {questions.map((question) => (
          <label key={question} className="check notice warning">
            <input type="checkbox" required /> {question}
          </label>
        ))}
      </Form>
    </Dialog>
  );
}
