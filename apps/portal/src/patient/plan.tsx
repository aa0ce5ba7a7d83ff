import { Fragment, useState } from 'react';
import type { ChangeEventHandler, ReactNode } from 'react';
import type { RuleSet } from '#scoring';
import { api, byId, dataOf, patience, Refusal } from '../api/client.js';
import { readPlan, refreshPatient } from '../api/queries.js';
import type { VersionedPlan } from '../api/queries.js';
import { serverNow } from '../config.js';
import { Withheld } from '../privacy/withheld.js';
import { duration, moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { useNow } from '../ui/use-now.js';

interface Props {
  patientId: string;
  person: Identified;
  plan: VersionedPlan;
  ruleSets: RuleSet[];
}

const hourMs = 60 * 60_000;
const defaultRuleSet = 'news2';

function PlanFacts({ plan, ruleSets }: Pick<Props, 'plan' | 'ruleSets'>): ReactNode {
  const text = useText();
  const facts = [
    [text.ruleSet, ruleSets.find(({ id }) => id === plan.ruleSet)?.name ?? plan.ruleSet],
    [text.spo2Scale, plan.spo2Scale],
    [text.interval, plan.intervalMinutes ? duration(plan.intervalMinutes * 60_000) : text.byScore],
    [text.pausedUntil, plan.pausedUntil && moment(plan.pausedUntil)],
    [text.orderedBy, plan.orderedBy],
    [text.reason, plan.reason],
  ].filter(([, value]) => value);
  return (
    <dl className="facts">
      {facts.map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

export function Plan(props: Props): ReactNode {
  const text = useText();
  const [isEditing, setEditing] = useState(false);
  const { plan, ruleSets } = props;
  return (
    <section className="card">
      <div className="heading">
        <h2>{text.plan}</h2>
        <button onClick={() => setEditing(true)}>{text.change}</button>
      </div>
      {plan.withheld && <Withheld patientId={props.patientId}>{text.planWithheld}</Withheld>}
      <PlanFacts plan={plan} ruleSets={ruleSets} />
      {plan.history.length > 0 && (
        <details className="screen-only">
          <summary>{text.earlierPlans}</summary>
          {plan.history.map(({ id, setAt, setBy, reason }) => (
            <p key={id}>
              {moment(setAt)}, {setBy.name ?? setBy.id}: {reason}
            </p>
          ))}
        </details>
      )}
      {isEditing && <PlanDialog {...props} onClose={() => setEditing(false)} />}
    </section>
  );
}

type Setting = 'ruleSet' | 'spo2Scale' | 'intervalMinutes' | 'pauseHours';

function PlanDialog({
  patientId,
  person,
  plan: planAtOpening,
  ruleSets,
  onClose,
}: Props & { onClose: () => void }): ReactNode {
  const text = useText();
  // A plan is replaced whole, so the form holds on to the version that the user has seen.
  const [{ plan, isNewer }, setSeen] = useState({ plan: planAtOpening, isNewer: false });
  const [changed, setChanged] = useState<Partial<Record<Setting, string>>>({});
  const hoursLeft = (Date.parse(plan.pausedUntil ?? '') - useNow()) / hourMs;
  const settings: Record<Setting, string> = {
    ruleSet: plan.ruleSet,
    spo2Scale: String(plan.spo2Scale),
    intervalMinutes: String(plan.intervalMinutes ?? ''),
    pauseHours: hoursLeft > 0 ? String(Math.ceil(hoursLeft * 10) / 10) : '',
    ...changed,
  };
  const bound = (
    name: Setting,
  ): { value: string; onChange: ChangeEventHandler<{ value: string } & HTMLElement> } => ({
    value: settings[name],
    onChange: ({ target }) => setChanged({ ...changed, [name]: target.value }),
  });

  async function save(form: FormData): Promise<void> {
    const numberIn = (name: Setting): number | undefined =>
      Number(settings[name].replace(',', '.')) || undefined;
    const pauseHours = numberIn('pauseHours');
    const keptPauseEnd = changed.pauseHours === undefined ? plan.pausedUntil : null;
    const body = {
      reason: textIn(form, 'reason'),
      // A plan that names its rule set lets a set by it lower the risk, so none is named unasked.
      ruleSet: changed.ruleSet ?? (plan.ruleSet === defaultRuleSet ? undefined : plan.ruleSet),
      spo2Scale: numberIn('spo2Scale') as 1 | 2,
      intervalMinutes: numberIn('intervalMinutes'),
      pausedUntil: pauseHours
        ? (keptPauseEnd ?? new Date(serverNow() + pauseHours * hourMs).toISOString())
        : undefined,
      orderedBy: textIn(form, 'orderedBy') || undefined,
    };
    if ((body.spo2Scale === 2 || pauseHours) && !body.orderedBy) throw new Notice(text.orderNeeded);
    try {
      const request = { ...byId(patientId), headers: { 'If-Match': plan.etag }, body, signal: patience() };
      await dataOf(api.PUT('/api/v1/patients/{id}/monitoring-plan', request));
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 412)) throw error;
      setSeen({ plan: await readPlan(patientId), isNewer: true });
      throw new Notice(`${text.planChanged} ${text.notSavedPlan}`);
    }
    onClose();
    await refreshPatient(patientId);
  }

  return (
    <Dialog title={<Identity person={person} />} onClose={onClose}>
      <Form submit={text.save} onSubmit={save}>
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
          />
          <Field
            label={text.pauseHours}
            {...bound('pauseHours')}
            // A number field drops a decimal comma in some browsers, which makes 1,5 hours 15.
            inputMode="decimal"
            pattern="\d+([.,]\d+)?"
          />
        </div>
        <p className="quiet">{text.orderNeeded}</p>
        <Field label={text.orderedBy} name="orderedBy" maxLength={256} />
        <Field label={text.reason} name="reason" required maxLength={1000} />
      </Form>
    </Dialog>
  );
}
