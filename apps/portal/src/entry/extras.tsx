import { useId } from 'react';
import type { ReactNode } from 'react';
import { parameterOf } from '#scoring';
import { useText } from '../text/language.js';
import { Field } from '../ui/form.js';
import type { Draft } from './draft.js';
import { NumberInput } from './fields.js';
import { MeasureRow, rowTypesOf } from './measure-row.js';
import type { Measures } from './measure-row.js';
import type { Reading } from './reading.js';

interface Props {
  draft: Draft;
  measures: Measures;
  minutesAgo: Reading;
  inert: boolean;
  onChange: (changes: Partial<Draft>) => void;
}

/** What a set may have beside its scored values. */
export function Extras({ draft, measures, minutesAgo: { problem }, inert, onChange }: Props): ReactNode {
  const text = useText();
  const id = useId();
  return (
    <div className="extras card" inert={inert}>
      {/* A chart that asks for the level of concern has a row for it. A tick that was made earlier is never hidden. */}
      {(!measures.ruleSet.plainConcern || draft.concern) && (
        <label className="check concern">
          <input
            type="checkbox"
            checked={draft.concern}
            onChange={({ target }) => onChange({ concern: target.checked })}
          />
          <span>
            {text.concern} <small>{text.concernEffect}</small>
          </span>
        </label>
      )}
      <fieldset>
        <legend className="eyebrow">{text.optional}</legend>
        {rowTypesOf(measures)
          .filter((type) => !parameterOf(measures.ruleSet, type))
          .map((type) => (
            <MeasureRow key={type} type={type} measures={measures} />
          ))}
        <div className="measure">
          <label className="measure-name" htmlFor={id}>
            {text.minutesAgo}
          </label>
          <NumberInput
            id={id}
            name="minutesAgo"
            typed={draft.minutesAgo}
            problemId={problem && `${id}-problem`}
            onType={(typed) => onChange({ minutesAgo: typed })}
          />
          {problem && (
            <p id={`${id}-problem`} className="problem" role="alert">
              {problem}
            </p>
          )}
        </div>
        <Field
          label={text.note}
          name="note"
          maxLength={2000}
          value={draft.note}
          onChange={({ target }) => onChange({ note: target.value })}
        />
      </fieldset>
    </div>
  );
}
