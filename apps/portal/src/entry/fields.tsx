import { TriangleAlert } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import { choiceLabelOf, isRequired } from '#scoring';
import type { ChoiceParameter, RuleSet } from '#scoring';
import { useText } from '../text/language.js';
import { shown } from '../text/measurements.js';

export interface InputProps {
  id: string;
  name: string;
  typed?: string;
  /** The id of the element that says what is wrong, while something is. */
  problemId?: string;
  /** Whether Enter stops here. */
  isStep?: boolean;
  onType: (typed: string) => void;
}

export function NumberInput({
  id,
  name,
  typed = '',
  problemId,
  isStep,
  isSigned,
  hint,
  onType,
}: InputProps & { isSigned?: boolean; hint?: string }): ReactNode {
  return (
    <span className={hint ? 'number-input is-doubted' : 'number-input'}>
      <input
        id={id}
        name={name}
        // A phone's decimal keypad has no minus sign.
        inputMode={isSigned ? 'text' : 'decimal'}
        enterKeyHint="next"
        autoComplete="off"
        data-step={isStep ? true : undefined}
        value={typed}
        aria-invalid={!!problemId}
        aria-describedby={problemId ?? (hint && `${id}-hint`)}
        onChange={(event) => onType(event.target.value)}
      />
      {/* It lies over the field, since a line of its own would move the next field from under a finger. */}
      {hint && (
        <small id={`${id}-hint`}>
          <TriangleAlert />
          <span>{hint}</span>
        </small>
      )}
    </span>
  );
}

/** Nothing is chosen beforehand: "alert" and "no oxygen" are findings too. */
export function Choices({
  id,
  name,
  parameter,
  ruleSet,
  typed,
  problemId,
  isStep,
  onType,
}: InputProps & { parameter: ChoiceParameter; ruleSet: RuleSet }): ReactNode {
  const text = useText();
  const choices = parameter.choices.map(({ value }) => ({
    value: String(value),
    label: shown(parameter.type, value, text, ruleSet),
  }));
  // A radio button cannot be unchecked, so an optional choice has one for no answer.
  if (!isRequired(parameter)) choices.push({ value: '', label: text.noAnswer });
  const chooseByLetter = ({ key, currentTarget, ctrlKey, metaKey, altKey }: KeyboardEvent): void => {
    if (ctrlKey || metaKey || altKey) return;
    // Where codes share a first letter, each press goes on to the next of them.
    const matches = choices.flatMap(({ label }, place) =>
      label.charAt(0).toUpperCase() === key.toUpperCase() ? [place] : [],
    );
    const chosen = choices.findIndex(({ value }) => value === typed);
    const input =
      currentTarget.querySelectorAll('input')[matches.find((place) => place > chosen) ?? matches[0] ?? -1];
    input?.focus();
    input?.click();
  };
  return (
    <div
      className="choices"
      role="radiogroup"
      aria-labelledby={`${id}-label`}
      aria-invalid={!!problemId}
      aria-describedby={problemId}
      onKeyDown={chooseByLetter}
    >
      {choices.map(({ value, label }) => (
        <label key={value} title={choiceLabelOf(parameter.type, value, text.language, ruleSet)}>
          <input
            type="radio"
            name={name}
            data-step={isStep ? true : undefined}
            checked={typed === value}
            onChange={() => onType(value)}
          />
          {label}
        </label>
      ))}
    </div>
  );
}
