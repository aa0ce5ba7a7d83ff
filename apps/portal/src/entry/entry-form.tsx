import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import type { ComponentProps, ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { hasSpo2Scale2, isRequired, labelOf, needsAge, news2 } from '#scoring';
import type { RuleSet } from '#scoring';
import { api, dataOf, patience, Refusal } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { ageBandLabel, hasUsualUnit, headingOf } from '../text/measurements.js';
import { Field } from '../ui/form.js';
import { Notice, Problem } from '../ui/problem.js';
import { RiskBadge } from '../ui/risk.js';
import { useNow } from '../ui/use-now.js';
import { isAbandoned, newKey, useDraft, withReadings, withTyped } from './draft.js';
import { advanceOnEnter, focusFirstEmpty, MeasurementField, MissingSelect, NumberField } from './fields.js';
import { MonitorOffer } from './monitor-offer.js';
import type { MonitorReadings } from './monitor-offer.js';
import { readDraft } from './reading.js';

interface Props {
  patientId: string;
  plan: Schemas['MonitoringPlan'];
  planned: RuleSet;
  /** The patient's own, for a draft that stays on another rule set than the plan's. */
  age?: number;
  ruleSets: RuleSet[];
  readings: MonitorReadings;
  onSaved: (result: Schemas['AssessmentResult']) => void;
}

export function EntryForm({ patientId, plan, planned, age, ruleSets, readings, onSaved }: Props): ReactNode {
  const text = useText();
  const form = useRef<HTMLFormElement>(null);
  const [draft, change, clear] = useDraft(patientId, planned.id);
  const isLeft = isAbandoned(draft, useNow());
  const ruleSet = ruleSets.find(({ id }) => id === draft.ruleSetId) ?? planned;
  const spo2Scale = hasSpo2Scale2(ruleSet) ? plan.spo2Scale : 1;
  const ageMonths = ruleSet === planned ? (plan.ageMonths ?? undefined) : age;
  const [isChecked, setChecked] = useState(false);
  const { byType, minutesAgo, score, isComplete, measuredAt, request } = readDraft(
    draft,
    ruleSet,
    { spo2Scale, ageMonths },
    text,
  );
  useEffect(() => form.current?.querySelector('input')?.focus(), [isLeft]);

  const saving = useMutation({
    async mutationFn(body: Schemas['AssessmentRequest']) {
      const params = { path: { id: patientId }, header: { 'Idempotency-Key': draft.key } };
      try {
        const result = await dataOf(
          api.POST('/api/v1/patients/{id}/assessments', { params, body, signal: patience() }),
        );
        clear();
        onSaved(result);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const stale = error.faults.flatMap(({ field, type }) =>
          type && field?.endsWith('.readingId') ? [type] : [],
        );
        if (stale.length > 0) {
          // An old value must not pass for a new one unseen, so she saves again herself.
          change({
            taken: { ...draft.taken, ...Object.fromEntries(stale.map((type) => [type, undefined])) },
          });
          throw new Notice(text.staleReadings(stale.map((type) => headingOf(type, text)).join(', ')));
        }
        if (!error.message.includes('Idempotency-Key')) throw error;
        change({ key: newKey() });
        throw new Notice(text.savedBefore);
      }
    },
  });

  function submit(): void {
    flushSync(() => setChecked(true));
    if (request && !saving.isPending) saving.mutate(request);
    else
      form.current
        ?.querySelector<HTMLElement>('input[aria-invalid=true], [aria-invalid=true] input')
        ?.focus();
  }

  function take(offered: Schemas['Reading'][]): void {
    flushSync(() => change(withReadings(draft, offered)));
    focusFirstEmpty(form.current);
  }

  function startAgain(): void {
    clear();
    setChecked(false);
    saving.reset();
  }

  // What is typed during a save would not be in it.
  const inert = saving.isPending || isLeft;
  const propsOf = (type: string): ComponentProps<typeof MeasurementField> => ({
    type,
    ruleSet,
    spo2Scale,
    typed: draft.values[type],
    reading: byType.get(type),
    isChecked,
    isMissing: !!draft.missing[type],
    onType: (typed) => change(withTyped(draft, type, typed, ruleSet)),
  });

  return (
    <form
      ref={form}
      className="entry"
      onKeyDown={advanceOnEnter}
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      {isLeft && (
        <div className="expired actions" role="alert">
          <strong>{text.leftDraft(recent(draft.startedAt ?? 0))}</strong>
          <button type="button" className="primary" onClick={startAgain}>
            {text.startAgain}
          </button>
          <button type="button" onClick={() => change({})}>
            {text.keepDraft}
          </button>
        </div>
      )}
      {ruleSet !== planned && (
        <p className="problem" role="alert">
          {text.planChanged} {text.staysOn(ruleSet.name)}
        </p>
      )}
      {needsAge(ruleSet) && ageMonths === undefined && (
        <p className="problem" role="alert">
          {text.needsBirthDate(ruleSet.name)}
        </p>
      )}
      {/* A phone has no line to spare for naming the usual scale. */}
      {ruleSet.id !== news2.id && (
        <p className="scale quiet">
          {[ruleSet.name, ageBandLabel(ruleSet, ageMonths, text)].filter(Boolean).join(', ')}
        </p>
      )}
      <MonitorOffer
        patientId={patientId}
        readings={readings}
        types={[...byType.keys()].filter((type) => hasUsualUnit(type, ruleSet))}
        inert={inert}
        onTake={take}
      />
      <div className="measures" inert={inert}>
        {ruleSet.parameters.map((parameter) => (
          <MeasurementField key={parameter.type} {...propsOf(parameter.type)}>
            {isRequired(parameter) ? (
              <MissingSelect
                label={labelOf(parameter.type, text.language, ruleSet)}
                reason={draft.missing[parameter.type]}
                onChoose={(reason) => change({ missing: { ...draft.missing, [parameter.type]: reason } })}
              />
            ) : (
              <small className="missing optional">{text.ifAny}</small>
            )}
          </MeasurementField>
        ))}
        <label className="concern">
          <input
            type="checkbox"
            checked={draft.concern}
            onChange={({ target }) => change({ concern: target.checked })}
          />
          {text.concern}
        </label>
      </div>
      <fieldset className="extras" inert={inert}>
        <legend>{text.optional}</legend>
        {[...byType.keys()].slice(ruleSet.parameters.length).map((type) => (
          <MeasurementField key={type} {...propsOf(type)} />
        ))}
        <NumberField
          label={text.minutesAgo}
          typed={draft.minutesAgo}
          reading={minutesAgo}
          isChecked={isChecked}
          onType={(typed) => change({ minutesAgo: typed })}
        />
        <Field
          label={text.note}
          maxLength={2000}
          value={draft.note}
          onChange={({ target }) => change({ note: target.value })}
        />
      </fieldset>
      <div className="footer">
        <Problem error={saving.error}>{text.notSaved}</Problem>
        <output>
          {score && (isComplete ? text.total : text.soFar)}{' '}
          {score && (
            <RiskBadge
              score={score.score}
              level={score.level}
              ruleSetId={ruleSet.id}
              risk={isComplete || score.riskLevel !== 'low' ? score.riskLevel : 'unknown'}
            />
          )}
        </output>
        <small>{measuredAt && text.measuredAt(recent(measuredAt))}</small>
        <button className="primary" data-step disabled={isLeft} aria-busy={saving.isPending}>
          {saving.isPending ? text.saving : text.save}
        </button>
        <button type="button" disabled={saving.isPending} onClick={startAgain}>
          {text.clear}
        </button>
      </div>
    </form>
  );
}
