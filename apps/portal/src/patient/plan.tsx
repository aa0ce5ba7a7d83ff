import type { ReactNode } from 'react';
import { audienceOf, audienceWarning, isFor, needsAge, news2 } from '#scoring';
import { Withheld } from '../privacy/withheld.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { useKept } from '../ui/use-kept.js';
import { ageOf } from './age.js';
import { PlanDialog } from './plan-dialog.js';
import type { PlanProps } from './plan-dialog.js';
import { PlanFacts } from './plan-facts.js';

export function Plan(props: PlanProps): ReactNode {
  const text = useText();
  const [editedEtag, setEditedEtag] = useKept<string>(`plan ${props.patientId}`);
  const { plan, ruleSets } = props;
  return (
    <section className="plan card">
      <div className="heading">
        <h2>{text.plan}</h2>
        <button className="quiet" onClick={() => setEditedEtag(plan.etag)}>
          {text.change}
        </button>
      </div>
      {plan.withheld && <Withheld patientId={props.patientId}>{text.planWithheld}</Withheld>}
      <RuleSetOffer {...props} />
      <PlanFacts plan={plan} ruleSets={ruleSets} />
      {plan.history.length > 0 && (
        <details className="screen-only">
          <summary>{text.earlierPlans}</summary>
          {plan.history.map(({ id, setAt, setBy, reason, treatmentLimits }) => (
            <p key={id}>
              {moment(setAt)}, {setBy.name ?? setBy.id}: {reason}
              {treatmentLimits !== undefined && ` (${text.limitsTitle}: ${treatmentLimits ?? text.noLimits})`}
            </p>
          ))}
        </details>
      )}
      {editedEtag && (
        <PlanDialog
          {...props}
          plan={{ ...plan, etag: editedEtag }}
          onClose={() => setEditedEtag(undefined)}
        />
      )}
    </section>
  );
}

/** Warns when the plan's rule set is not for the patient's age, and offers those that are. */
export function RuleSetOffer(props: PlanProps): ReactNode {
  const text = useText();
  const { patientId, person, plan, ruleSets } = props;
  const [offeredId, setOfferedId] = useKept<string>(`offer ${patientId}`);
  const [age, planned] = [ageOf(person), ruleSets.find(({ id }) => id === plan.ruleSet)];
  if (age === undefined || !planned || isFor(planned, age)) return null;
  // One that names no ages, as an obstetric chart may not, is not made for this age.
  const fitting = isFor(news2, age)
    ? [news2]
    : ruleSets.filter((each) => (audienceOf(each) ?? needsAge(each)) && isFor(each, age));
  const offered = fitting.find(({ id }) => id === offeredId);
  return (
    <div className="age-offer notice warning actions">
      <strong>{audienceWarning(planned, age, text.language) ?? text.notForAge(planned.name)}</strong>
      {fitting.map((ruleSet) => (
        <button key={ruleSet.id} className="screen-only" onClick={() => setOfferedId(ruleSet.id)}>
          {text.changeTo(ruleSet.name)}
        </button>
      ))}
      {offered && <PlanDialog {...props} offered={offered} onClose={() => setOfferedId(undefined)} />}
    </div>
  );
}
