import { Pencil } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { parameterOf } from '#scoring';
import type { RuleSet } from '#scoring';
import { api, byId, dataOf, patience } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { headingOf, shown } from '../text/measurements.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import type { Assessment } from './columns.js';

interface Props {
  /** Newest first. */
  sets: Assessment[];
  /** Those that scored the sets. A set that was not scored by the first says so. */
  ruleSets: RuleSet[];
  person: Identified;
  onCorrect: (set: Assessment) => void;
}

const shownAtFirst = 8;

/** Every set in words: who took it, what was noted, and what has been struck out. */
export function SetList({ sets, ruleSets, person, onCorrect }: Props): ReactNode {
  const text = useText();
  const [striking, setStriking] = useState<Assessment>();
  const [showsAll, setShowsAll] = useState(false);

  async function strike({ id, patientId }: Assessment, form: FormData): Promise<void> {
    const body = { reason: textIn(form, 'reason') };
    await dataOf(api.POST('/api/v1/assessments/{id}/invalidate', { ...byId(id), body, signal: patience() }));
    setStriking(undefined);
    await refreshPatient(patientId);
  }

  return (
    <section className="set-list card">
      <h2>{text.sets}</h2>
      <ol>
        {sets.map((set, place) => {
          const { id, measuredAt, invalidated, recordedBy, score, minimumScore, riskLevel } = set;
          const scoredBy = ruleSets.find((each) => each.id === set.ruleSet);
          const Values = invalidated ? 's' : 'span';
          return (
            <li key={id} className={showsAll || place < shownAtFirst ? undefined : 'print-only'}>
              <Values className={invalidated ? 'set-total' : `set-total risk-${riskLevel}`}>
                <span className="visually-hidden">{text.total} </span>
                {score ?? `≥${minimumScore}`}
              </Values>
              <div className="set-words">
                <p>
                  <b>{moment(measuredAt)}</b> <bdi className="quiet">{recordedBy.name ?? recordedBy.id}</bdi>
                </p>
                <p>
                  <Values>{valuesIn(set, scoredBy, text)}</Values>
                </p>
                <p className="remarks">{remarksOn(set, scoredBy, scoredBy === ruleSets[0], text)}</p>
              </div>
              {!invalidated && (
                <div className="actions">
                  {scoredBy && set.breakdown.length + set.unscored.length > 0 && (
                    <button
                      className="quiet"
                      aria-label={`${text.correct} ${moment(measuredAt)}`}
                      onClick={() => onCorrect(set)}
                    >
                      <Pencil />
                      {text.correct}
                    </button>
                  )}
                  <button
                    className="quiet"
                    aria-label={`${text.strike} ${moment(measuredAt)}`}
                    onClick={() => setStriking(set)}
                  >
                    {text.strike}
                  </button>
                </div>
              )}
            </li>
          );
        })}
      </ol>
      {!showsAll && sets.length > shownAtFirst && (
        <button onClick={() => setShowsAll(true)}>{text.showAllSets(sets.length)}</button>
      )}
      {striking && (
        <Dialog
          title={`${text.strike} ${moment(striking.measuredAt)}`}
          onClose={() => setStriking(undefined)}
        >
          <Form
            keepAs={`strike ${striking.id}`}
            submit={text.strike}
            onSubmit={(form) => strike(striking, form)}
          >
            <h3>
              <Identity person={person} />
            </h3>
            <p className="quiet">{text.strikeHelp}</p>
            <Field label={text.reason} name="reason" required maxLength={1000} data-first />
          </Form>
        </Dialog>
      )}
    </section>
  );
}

function valuesIn({ breakdown, unscored }: Assessment, ruleSet: RuleSet | undefined, text: Text): string {
  return [...breakdown, ...unscored]
    .map(({ type, value, ...rest }) => {
      const points =
        'score' in rest && typeof rest.score === 'number' && rest.score > 0 ? `\u00a0(${rest.score})` : '';
      return `${headingOf(type, text, ruleSet)}\u00a0${shown(type, value, text, ruleSet)}${points}`;
    })
    .join(' · ');
}

function remarksOn(set: Assessment, ruleSet: RuleSet | undefined, isUsual: boolean, text: Text): string {
  const { invalidated, complete, concern, missing, note, spo2Scale } = set;
  const devices = Object.entries(set.devices ?? {});
  const headings = (types: string[]): string =>
    types.map((type) => headingOf(type, text, ruleSet)).join(', ');
  const withPoints = ({ type, reason }: Assessment['missing'][number]): string => {
    const points = reason === 'unobtainable' && ruleSet && parameterOf(ruleSet, type)?.unobtainableScore;
    return headingOf(type, text, ruleSet) + (points ? ` (${points})` : '');
  };
  return [
    invalidated && `${text.struckBy(invalidated.by.name ?? invalidated.by.id)}: ${invalidated.reason}`,
    set.replaces && text.replacement,
    !complete && missing.length === 0 && text.singleValues,
    set.source === 'hl7' && text.spotCheck,
    ...[...new Set(devices.map(([, device]) => device))].map((device) =>
      text.fromDevice(headings(devices.flatMap(([type, each]) => (each === device ? [type] : []))), device),
    ),
    !isUsual && set.ruleSet.toUpperCase(),
    spo2Scale === 2 && `SpO₂ ${text.scale2}`,
    concern && text.worried,
    ...[...new Set(missing.map(({ reason }) => reason))].map(
      (reason) =>
        `${text.notMeasuredBecause[reason]}: ${missing
          .filter((each) => each.reason === reason)
          .map(withPoints)
          .join(', ')}`,
    ),
    note,
  ]
    .filter(Boolean)
    .join(' · ');
}
