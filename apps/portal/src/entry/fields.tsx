import { useId, useState } from 'react';
import type { KeyboardEvent, ReactNode } from 'react';
import { catalogueEntries, choiceLabelOf, isRequired, labelOf, parameterOf, validRange } from '#scoring';
import type { ChoiceParameter, RuleSet, Spo2Scale } from '#scoring';
import { useText } from '../text/language.js';
import { shown, unitOrScaleOf } from '../text/measurements.js';
import { Points } from '../ui/risk.js';
import type { MissingReason } from './draft.js';
import type { Reading } from './reading.js';

interface FieldProps {
  label: string;
  typed?: string;
  reading?: Reading;
  /** Whether a save has been tried, after which every problem shows. */
  isChecked: boolean;
  isMissing?: boolean;
  onType: (typed: string) => void;
  children?: ReactNode;
}

/** The field for any type, from its parameter in the rule set or else from the catalogue. */
export function MeasurementField({
  type,
  ruleSet,
  spo2Scale,
  ...props
}: Omit<FieldProps, 'label'> & { type: string; ruleSet: RuleSet; spo2Scale: Spo2Scale }): ReactNode {
  const text = useText();
  const parameter = parameterOf(ruleSet, type);
  const label = labelOf(type, text.language, ruleSet);
  if (parameter?.kind === 'choice')
    return <ChoiceField {...props} label={label} parameter={parameter} ruleSet={ruleSet} />;

  const unit = [unitOrScaleOf(type, ruleSet), type === 'SPO2' && spo2Scale === 2 && text.scale2];
  const range = parameter ? validRange(parameter) : catalogueEntries.get(type)?.range;
  return (
    <NumberField
      {...props}
      label={label}
      unit={unit.filter(Boolean).join(', ')}
      isScored={!!parameter}
      // Bands exclude their start, so those that begin above -1 hold no negative whole number.
      isSigned={!!range && range.from < -1}
    />
  );
}

export function NumberField({
  label,
  unit,
  typed = '',
  reading = {},
  isChecked,
  isMissing,
  isScored,
  isSigned,
  onType,
  children,
}: FieldProps & { unit?: string; isScored?: boolean; isSigned?: boolean }): ReactNode {
  const id = useId();
  const [isTyping, setTyping] = useState(false);
  const problem = (isChecked || reading.isHopeless || (typed !== '' && !isTyping)) && reading.problem;
  return (
    <div className={isScored ? 'measure' : 'measure extra'}>
      <label htmlFor={id}>
        {label} <small>{unit}</small>
      </label>
      <div className="value">
        <input
          id={id}
          // A phone's decimal keypad has no minus sign.
          inputMode={isSigned ? 'text' : 'decimal'}
          enterKeyHint="next"
          autoComplete="off"
          data-step={isScored && !reading.isPassedBy ? true : undefined}
          value={isMissing ? '' : typed}
          disabled={isMissing}
          aria-invalid={!!problem}
          aria-describedby={problem ? `${id}-problem` : undefined}
          onChange={(event) => onType(event.target.value)}
          onFocus={() => setTyping(true)}
          onBlur={() => setTyping(false)}
        />
        {isScored && <Points points={reading.points} />}
      </div>
      <FieldProblem id={id} problem={problem} />
      {children}
    </div>
  );
}

/** Nothing is chosen beforehand: "alert" and "no oxygen" are findings too. */
function ChoiceField({
  label,
  parameter,
  ruleSet,
  typed,
  reading = {},
  isChecked,
  isMissing,
  onType,
  children,
}: FieldProps & { parameter: ChoiceParameter; ruleSet: RuleSet }): ReactNode {
  const text = useText();
  const id = useId();
  const choices = parameter.choices.map(({ value }) => ({
    value: String(value),
    name: shown(parameter.type, value, text, ruleSet),
  }));
  // A radio button cannot be unchecked, so an optional choice has one for no answer.
  if (!isRequired(parameter)) choices.push({ value: '', name: text.noAnswer });
  const meaningOf = (code = ''): string | undefined => {
    const meaning = choiceLabelOf(parameter.type, code, text.language, ruleSet);
    return choices.some(({ name }) => name === meaning) ? undefined : meaning;
  };
  const problem = isChecked && reading.problem;
  const chooseByLetter = ({ key, currentTarget, ctrlKey, metaKey, altKey }: KeyboardEvent): void => {
    if (ctrlKey || metaKey || altKey) return;
    // Where codes share a first letter, each press goes on to the next of them.
    const matches = choices.flatMap(({ name }, place) =>
      name.charAt(0).toUpperCase() === key.toUpperCase() ? [place] : [],
    );
    const chosen = choices.findIndex(({ value }) => value === typed);
    const input =
      currentTarget.querySelectorAll('input')[matches.find((place) => place > chosen) ?? matches[0] ?? -1];
    input?.focus();
    input?.click();
  };
  return (
    <div className="measure">
      <span id={id} className="label">
        {label} <small>{!isMissing && meaningOf(typed)}</small>
      </span>
      <div className="value">
        <div
          className="choices"
          role="radiogroup"
          aria-labelledby={id}
          aria-invalid={!!problem}
          onKeyDown={chooseByLetter}
        >
          {choices.map(({ value, name }) => (
            <label key={value} title={meaningOf(value)}>
              <input
                type="radio"
                name={parameter.type}
                data-step
                checked={!isMissing && typed === value}
                disabled={isMissing}
                onChange={() => onType(value)}
              />
              {name}
            </label>
          ))}
        </div>
        <Points points={reading.points} />
      </div>
      <FieldProblem id={id} problem={problem} />
      {children}
    </div>
  );
}

function FieldProblem({ id, problem }: { id: string; problem?: string | false }): ReactNode {
  return (
    problem && (
      <p id={`${id}-problem`} className="problem" role="alert">
        {problem}
      </p>
    )
  );
}

export function MissingSelect({
  label,
  reason,
  onChoose,
}: {
  label: string;
  reason?: MissingReason;
  onChoose: (reason?: MissingReason) => void;
}): ReactNode {
  const text = useText();
  return (
    <select
      className={reason ? 'missing chosen' : 'missing'}
      aria-label={`${text.notMeasured} ${label}`}
      value={reason ?? ''}
      onChange={({ target: { value } }) => onChoose(value ? (value as MissingReason) : undefined)}
    >
      <option value="">{text.notMeasured}</option>
      {Object.entries(text.missingReasons).map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
}

/** Goes to the first scored value that is still to be entered, or else to Save. */
export function focusFirstEmpty(form: HTMLFormElement | null): void {
  const steps = [...(form?.querySelectorAll<HTMLInputElement>('[data-step]:enabled') ?? [])];
  const isEmpty = ({ type, name, value }: HTMLInputElement): boolean =>
    type === 'radio' ? !steps.some((step) => step.name === name && step.checked) : value === '';
  steps.find(isEmpty)?.focus();
}

/** Enter goes on to the next scored value, and from the last to Save. It never saves from a field. */
export function advanceOnEnter(event: KeyboardEvent<HTMLFormElement>): void {
  const { key, target, currentTarget: form } = event;
  if (key !== 'Enter' || !(target instanceof HTMLInputElement)) return;
  event.preventDefault();
  const later = [...form.querySelectorAll<HTMLInputElement>('[data-step]:enabled')].filter(
    (step) =>
      target.compareDocumentPosition(step) & Node.DOCUMENT_POSITION_FOLLOWING &&
      !(target.name && step.name === target.name),
  );
  (later.find(({ name, checked }) => checked && name === later[0]?.name) ?? later[0])?.focus();
}
