import { Fragment } from 'react';
import type { ReactNode } from 'react';
import { hasSpo2Scale2 } from '#scoring';
import type { RuleSet } from '#scoring';
import type { Schemas } from '../api/client.js';
import { duration, moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { ageBandLabel } from '../text/measurements.js';

type Plan = Schemas['MonitoringPlan'];

/** A physician who is not in the directory may still have signed a version of the plan with her name. */
export function nameOfOrderer({ orderedBy, orderedByName, history }: Plan): string | undefined {
  const signed = history.find(
    ({ setBy }) => setBy.name && setBy.id.toUpperCase() === orderedBy?.toUpperCase(),
  );
  return orderedByName ?? signed?.setBy.name;
}

export function PlanFacts({ plan, ruleSets }: { plan: Plan; ruleSets: RuleSet[] }): ReactNode {
  const text = useText();
  const ruleSet = ruleSets.find(({ id }) => id === plan.ruleSet);
  const ageBand = ruleSet && ageBandLabel(ruleSet, plan.ageMonths ?? undefined, text);
  const facts = [
    [text.ruleSet, ruleSet?.name ?? plan.ruleSet],
    [text.ageBand, ageBand && plan.ageBand ? text.asOrdered(ageBand) : ageBand],
    [text.spo2Scale, ruleSet && hasSpo2Scale2(ruleSet) ? plan.spo2Scale : undefined],
    [text.interval, plan.intervalMinutes ? duration(plan.intervalMinutes * 60_000) : text.byScore],
    [text.pausedUntil, plan.pausedUntil && moment(plan.pausedUntil)],
    [text.orderedBy, nameOfOrderer(plan) ?? plan.orderedBy],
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
