import { useId, useState } from 'react';
import type { ReactNode } from 'react';
import { catalogueEntries, choiceLabelOf, isRequired, labelOf, parameterOf, validRange } from '#scoring';
import type { RuleSet, Spo2Scale } from '#scoring';
import { useText } from '../text/language.js';
import { givesPoints, shown, unitOrScaleOf } from '../text/measurements.js';
import { Points } from '../ui/risk.js';
import type { Typed } from './draft.js';
import { Choices, NumberInput } from './fields.js';
import type { InputProps } from './fields.js';
import { focusField } from './focus.js';
import type { Reading } from './reading.js';

/** What all the rows of one form share. */
export interface Measures {
  ruleSet: RuleSet;
  spo2Scale: Spo2Scale;
  typed: Typed;
  readings: Map<string, Reading>;
  /** Whether a save has been tried, after which every problem shows. */
  isChecked: boolean;
  onType: (type: string, typed: string) => void;
}

const companions: Partial<Record<string, string>> = { SBP: 'DBP', OXYGEN: 'O2_FLOW' };

/** The unscored type that shares this one's row, as the diastolic pressure does the systolic's. */
export function companionOf(type: string, { ruleSet, readings }: Measures): string | undefined {
  const companion = companions[type];
  return companion && readings.has(companion) && !parameterOf(ruleSet, companion) ? companion : undefined;
}

/** The type whose row has this one's field. */
export function rowTypeOf(type: string, ruleSet: RuleSet): string {
  const host = Object.keys(companions).find((each) => companions[each] === type);
  return host && !parameterOf(ruleSet, type) ? host : type;
}

/** The types that have a row of their own. */
export function rowTypesOf(measures: Measures): string[] {
  const types = [...measures.readings.keys()];
  return types.filter((type) => !types.some((other) => companionOf(other, measures) === type));
}

interface Props {
  type: string;
  measures: Measures;
  /** Stands between the label and the field. */
  before?: ReactNode;
  /** Stands last in the row. */
  after?: ReactNode;
}

/** The row for any type, from its parameter in the rule set or else from the catalogue. */
export function MeasureRow({ type, measures, before, after }: Props): ReactNode {
  const text = useText();
  const id = useId();
  const [focused, setFocused] = useState<string>();
  const { ruleSet, spo2Scale, typed, readings, isChecked, onType } = measures;
  const [parameter, companion, missing] = [
    parameterOf(ruleSet, type),
    companionOf(type, measures),
    typed.missing[type],
  ];
  const { points, doubt, isPassedBy } = readings.get(type) ?? {};

  const problemOf = (each: string): string | undefined => {
    const { problem, isHopeless } = readings.get(each) ?? {};
    return isChecked || isHopeless || (typed.values[each] && focused !== each) ? problem : undefined;
  };
  const inputOf = (each: string): InputProps => ({
    id: `${id}-${each}`,
    name: each,
    typed: typed.values[each],
    problemId: problemOf(each) && `${id}-${each}-problem`,
    onType(value) {
      onType(each, value);
      // The slash of 120/80 leads on to the diastolic pressure.
      if (each === 'SBP' && value.endsWith('/'))
        focusField(document.activeElement?.closest('form') ?? null, 'DBP');
    },
  });

  const chosen = typed.values[type] ?? '';
  const meaning =
    parameter?.kind === 'choice' && !missing && choiceLabelOf(type, chosen, text.language, ruleSet);
  const details = [
    meaning !== shown(type, chosen, text, ruleSet) && meaning,
    unitOrScaleOf(type, ruleSet),
    type === 'SPO2' && spo2Scale === 2 && text.scale2,
    parameter && !isRequired(parameter) && text.ifAny,
  ];
  const range = parameter?.kind === 'number' ? validRange(parameter) : catalogueEntries.get(type)?.range;
  const Name = parameter?.kind === 'choice' || missing ? 'span' : 'label';
  return (
    <div
      className="measure"
      onFocus={({ target }) => setFocused(target.getAttribute('name') ?? undefined)}
      onBlur={() => setFocused(undefined)}
    >
      <Name
        id={`${id}-${type}-label`}
        className="measure-name"
        htmlFor={Name === 'label' ? `${id}-${type}` : undefined}
      >
        {labelOf(type, text.language, ruleSet)} <small>{details.filter(Boolean).join(', ')}</small>
      </Name>
      {before}
      <div className="measure-value">
        {missing ? (
          <p className="not-measured">{text.missingReasons[missing]}</p>
        ) : parameter?.kind === 'choice' ? (
          <Choices
            {...inputOf(type)}
            isStep={isRequired(parameter) || givesPoints(parameter)}
            parameter={parameter}
            ruleSet={ruleSet}
          />
        ) : (
          <NumberInput
            {...inputOf(type)}
            isStep={!!parameter && !isPassedBy}
            // Bands exclude their start, so those that begin above -1 hold no negative whole number.
            isSigned={!!range && range.from < -1}
            hint={doubt && focused !== type ? text.doubts[doubt] : undefined}
          />
        )}
        {companion && (!missing || typed.values[companion]) && (
          <div className="companion">
            <label htmlFor={`${id}-${companion}`}>
              {labelOf(companion, text.language)} {companion === 'O2_FLOW' && unitOrScaleOf(companion)}
            </label>
            <NumberInput {...inputOf(companion)} />
          </div>
        )}
      </div>
      {parameter && <Points points={points} />}
      {after}
      {[type, companion].map(
        (each) =>
          each &&
          problemOf(each) && (
            <p key={each} id={`${id}-${each}-problem`} className="problem" role="alert">
              {problemOf(each)}
            </p>
          ),
      )}
    </div>
  );
}
