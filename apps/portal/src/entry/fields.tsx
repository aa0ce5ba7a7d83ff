import { useId, useState } from 'react';
import type { KeyboardEvent, ReactNode } from 'react';
import type { ChoiceParameter } from '#scoring';
import { useText } from '../text/language.js';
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

export function NumberField({
  label,
  unit,
  typed = '',
  reading = {},
  isChecked,
  isMissing,
  isScored,
  onType,
  children,
}: FieldProps & { unit?: string; isScored?: boolean }): ReactNode {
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
          inputMode="decimal"
          enterKeyHint="next"
          autoComplete="off"
          data-step={isScored}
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
export function ChoiceField({
  label,
  parameter,
  typed,
  reading = {},
  isChecked,
  isMissing,
  onType,
  children,
}: FieldProps & { parameter: ChoiceParameter }): ReactNode {
  const text = useText();
  const id = useId();
  const choices = parameter.choices.map(({ value }) => ({
    value: String(value),
    name: typeof value === 'string' ? value : value ? text.yes : text.no,
  }));
  const problem = isChecked && reading.problem;
  const chooseByLetter = ({ key, currentTarget, ctrlKey, metaKey, altKey }: KeyboardEvent): void => {
    if (ctrlKey || metaKey || altKey) return;
    const index = choices.findIndex(({ name }) => name.charAt(0).toUpperCase() === key.toUpperCase());
    const input = currentTarget.querySelectorAll('input')[index];
    input?.focus();
    input?.click();
  };
  return (
    <div className="measure">
      <span id={id} className="label">
        {label} <small>{!isMissing && parameter.type === 'ACVPU' && text.letters[typed ?? '']}</small>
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
            <label key={value} title={text.letters[value]}>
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
