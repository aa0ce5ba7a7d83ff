import { Fragment, useState } from 'react';
import type { ReactNode } from 'react';
import type { Person } from '#fhir-mapping';
import type { RuleSet } from '#scoring';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import { serverNow } from '../config.js';
import { decimal, duration, moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { useNow } from '../ui/use-now.js';

interface Props {
  patientId: string;
  person: Person;
  plan: Schemas['MonitoringPlan'];
  ruleSets: RuleSet[];
}

const hourMs = 60 * 60_000;

export function Plan(props: Props): ReactNode {
  const text = useText();
  const [isEditing, setEditing] = useState(false);
  const { plan, ruleSets } = props;
  const facts = [
    [text.ruleSet, ruleSets.find(({ id }) => id === plan.ruleSet)?.name ?? plan.ruleSet],
    [text.spo2Scale, plan.spo2Scale],
    [text.interval, plan.intervalMinutes ? duration(plan.intervalMinutes * 60_000) : text.byScore],
    [text.pausedUntil, plan.pausedUntil && moment(plan.pausedUntil)],
    [text.orderedBy, plan.orderedBy],
    [text.reason, plan.reason],
  ].filter(([, value]) => value);
  return (
    <section className="card">
      <div className="heading">
        <h2>{text.plan}</h2>
        <button onClick={() => setEditing(true)}>{text.change}</button>
      </div>
      <dl className="facts">
        {facts.map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
      </dl>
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

function PlanDialog({
  patientId,
  person,
  plan,
  ruleSets,
  onClose,
}: Props & { onClose: () => void }): ReactNode {
  const text = useText();
  const [versionsSeen] = useState(plan.history.length);
  const hoursLeft = Math.round(((Date.parse(plan.pausedUntil ?? '') - useNow()) / hourMs) * 10) / 10;

  async function save(form: FormData): Promise<void> {
    const numberIn = (name: string): number | undefined =>
      Number(textIn(form, name).replace(',', '.')) || undefined;
    const pauseHours = numberIn('pauseHours');
    const body = {
      reason: textIn(form, 'reason'),
      ruleSet: textIn(form, 'ruleSet'),
      spo2Scale: numberIn('spo2Scale') as 1 | 2,
      intervalMinutes: numberIn('intervalMinutes'),
      pausedUntil: pauseHours ? new Date(serverNow() + pauseHours * hourMs).toISOString() : undefined,
      orderedBy: textIn(form, 'orderedBy') || undefined,
    };
    if ((body.spo2Scale === 2 || pauseHours) && !body.orderedBy) throw new Notice(text.orderNeeded);
    // A plan is replaced whole, which would undo an order given since the dialog was opened.
    const { history } = await dataOf(api.GET('/api/v1/patients/{id}/monitoring-plan', byId(patientId)));
    if (history.length !== versionsSeen) throw new Notice(`${text.planChanged} ${text.reopenPlan}`);
    await dataOf(
      api.PUT('/api/v1/patients/{id}/monitoring-plan', { ...byId(patientId), body, signal: patience() }),
    );
    onClose();
    await refreshPatient(patientId);
  }

  return (
    <Dialog title={<Identity person={person} />} onClose={onClose}>
      <Form submit={text.save} onSubmit={save}>
        <div className="columns">
          <Select
            label={text.ruleSet}
            name="ruleSet"
            defaultValue={plan.ruleSet}
            options={ruleSets.map(({ id, name }) => [id, name])}
          />
          <Select
            label={text.spo2Scale}
            name="spo2Scale"
            defaultValue={plan.spo2Scale}
            options={[
              ['1', '1'],
              ['2', '2'],
            ]}
          />
          <Field
            label={text.intervalMinutes}
            name="intervalMinutes"
            inputMode="numeric"
            pattern="[1-9]\d*"
            defaultValue={plan.intervalMinutes ?? ''}
          />
          <Field
            label={text.pauseHours}
            name="pauseHours"
            // A number field drops a decimal comma in some browsers, which makes 1,5 hours 15.
            inputMode="decimal"
            pattern="\d+([.,]\d+)?"
            defaultValue={hoursLeft > 0 ? decimal(hoursLeft) : ''}
          />
        </div>
        <p className="quiet">{text.orderNeeded}</p>
        <Field label={text.orderedBy} name="orderedBy" maxLength={256} />
        <Field label={text.reason} name="reason" required maxLength={1000} />
      </Form>
    </Dialog>
  );
}
