import { CircleSlash, Eraser, Undo2 } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { hasSpo2Scale2, isRequired, labelOf, needsAge, news2, parameterOf, statesConcern } from '#scoring';
import type { RuleSet } from '#scoring';
import type { Schemas } from '../api/client.js';
import type { Row } from '../board/live-board.js';
import { serverNow } from '../config.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { ageBandLabel, hasUsualUnit } from '../text/measurements.js';
import { explain, Problem } from '../ui/problem.js';
import { useNow } from '../ui/use-now.js';
import { ignoreSecondTap } from '../ui/use-once.js';
import { DoubtDialog } from './doubt-dialog.js';
import type { Doubted } from './doubt-dialog.js';
import { isAbandoned, isEmpty, useDraft, withReadings, withTyped } from './draft.js';
import type { Draft, MissingReason, ScoredBy } from './draft.js';
import { EarlierValues, latestWithinDay, useEarlier } from './earlier.js';
import type { EarlierValue } from './earlier.js';
import { Extras } from './extras.js';
import { advanceOnEnter, focusField, focusFirstEmpty, focusFirstInvalid } from './focus.js';
import { MeasureRow } from './measure-row.js';
import type { Measures } from './measure-row.js';
import { MonitorOffer } from './monitor-offer.js';
import type { MonitorReadings } from './monitor-offer.js';
import { NotTakenDialog } from './not-taken-dialog.js';
import { readDraft } from './reading.js';
import type { Readings } from './reading.js';
import { ScoreSoFar } from './score-so-far.js';
import { ScoredAsBefore } from './scoring-notices.js';
import { useSaving } from './use-saving.js';
import type { Saved } from './use-saving.js';
import { useScanner } from './wristband/scanner.js';

interface Props {
  wardId: string;
  patientId: string;
  row?: Row;
  plan: Schemas['RowPlan'];
  /** The patient's own, for a draft that stays on another rule set than the plan's. */
  age?: number;
  ruleSets: RuleSet[];
  readings: MonitorReadings;
  onSaved: (saved: Saved) => void;
}

/** For this long a nurse may still be at the bedside, and may say that her values are of now. */
const recentMs = 15 * 60_000;

type Question = { doubted: Doubted[] } | { whyNot: string[]; thenSaves: boolean };

export function EntryForm({
  wardId,
  patientId,
  row,
  plan,
  age,
  ruleSets,
  readings,
  onSaved,
}: Props): ReactNode {
  const text = useText();
  const now = useNow();
  const form = useRef<HTMLFormElement>(null);
  const planned = ruleSets.find(({ id }) => id === plan.ruleSet) ?? news2;
  const drafts = useDraft(patientId, { ruleSetId: planned.id, scoredBy: { spo2Scale: plan.spo2Scale } });
  const { draft, change } = drafts;
  const saving = useSaving(drafts, onSaved);
  const earlier = useEarlier(patientId, row, ruleSets);
  const [isChecked, setChecked] = useState(false);
  const [question, setQuestion] = useState<Question>();
  const [cleared, setCleared] = useState<Draft>();

  const isLeft = isAbandoned(draft, now);
  useEffect(() => form.current?.querySelector<HTMLElement>('.measure input')?.focus(), [isLeft]);
  const refusedField = saving.error && explain(saving.error, text)[0]?.field;
  useEffect(() => {
    if (refusedField) focusField(form.current, refusedField === 'measuredAt' ? 'minutesAgo' : refusedField);
  }, [refusedField]);
  useScanner(
    (_, beforeScan) => !saving.isPending && drafts.replace(beforeScan),
    () => draft,
  );

  const ruleSet = ruleSets.find(({ id }) => id === draft.ruleSetId) ?? planned;
  const inRuleSet = (each: ScoredBy): ScoredBy => ({
    spo2Scale: hasSpo2Scale2(ruleSet) ? each.spo2Scale : 1,
    ageMonths: needsAge(ruleSet) ? each.ageMonths : undefined,
  });
  const current = inRuleSet({
    spo2Scale: plan.spo2Scale,
    ageMonths: ruleSet === planned ? plan.ageMonths : age,
  });
  const scoredBy = inRuleSet({ ...current, ...draft.scoredBy });
  const { spo2Scale, ageMonths } = scoredBy;
  const valueBefore = (type: string): EarlierValue | undefined =>
    latestWithinDay(earlier(type, ruleSet), now);
  const read = (each: Draft): Readings =>
    readDraft(each, ruleSet, { spo2Scale, ageMonths, before: (type) => valueBefore(type)?.value }, text);
  const { byType, minutesAgo, score, isComplete, measuredAt } = read(draft);
  const emptyTypes = ruleSet.parameters
    .filter((each) => isRequired(each) && !draft.values[each.type]?.trim() && !draft.missing[each.type])
    .map(({ type }) => type);
  const label = (type: string): string => labelOf(type, text.language, ruleSet);

  function submit(final: Draft): void {
    if (saving.isPending) return;
    flushSync(() => {
      setChecked(true);
      setQuestion(undefined);
    });
    const { request, ...found } = read(final);
    if (!request) return focusFirstInvalid(form.current);
    const doubted = [...found.byType].flatMap(([type, { value, doubt }]) =>
      doubt && value !== undefined && final.confirmed?.[type] !== value
        ? [{ type, value, doubt, before: valueBefore(type) }]
        : [],
    );
    if (doubted.length > 0) return setQuestion({ doubted });
    const set = {
      wardId,
      patientId,
      request,
      scoredBy,
      statesConcern: statesConcern(ruleSet, request.measurements),
      score: found.score,
      isComplete: found.isComplete,
    };
    saving.mutate({ draft: final, set });
  }

  function confirm(doubted: Doubted[]): void {
    const confirmed = Object.fromEntries(doubted.map(({ type, value }) => [type, value]));
    submit(change({ confirmed: { ...draft.confirmed, ...confirmed } }));
  }

  const withMissing = (types: string[], reason?: MissingReason): Draft =>
    change({ missing: { ...draft.missing, ...Object.fromEntries(types.map((type) => [type, reason])) } });

  function answerWhyNot(types: string[], reason: MissingReason, thenSaves: boolean): void {
    const next = withMissing(types, reason);
    if (thenSaves) return submit(next);
    flushSync(() => setQuestion(undefined));
    focusFirstEmpty(form.current);
  }

  function take(offered: Schemas['Reading'][]): void {
    flushSync(() => change(withReadings(draft, offered)));
    focusFirstEmpty(form.current);
  }

  const isRecent = measuredAt !== undefined && now - measuredAt < recentMs;
  function takeAsNow(): void {
    if (saving.isPending) return;
    change({ startedAt: serverNow(), minutesAgo: '', scoredBy: { spo2Scale: current.spo2Scale } });
    saving.reset();
  }

  function clear(): void {
    setCleared(draft);
    drafts.replace(undefined);
    setChecked(false);
    saving.reset();
  }

  // What is typed during a save would not be in it.
  const inert = saving.isPending || isLeft;
  const measures: Measures = {
    ruleSet,
    spo2Scale,
    typed: draft,
    readings: byType,
    isChecked,
    onType: (type, typed) => change(withTyped(draft, type, typed, ruleSet)),
  };

  return (
    <>
      <form
        ref={form}
        className="entry"
        onKeyDown={advanceOnEnter}
        onSubmit={(event) => {
          event.preventDefault();
          submit(draft);
        }}
      >
        {isLeft && (
          <div className="notice warning actions" role="alert">
            <strong>{text.leftDraft(recent(draft.startedAt ?? 0))}</strong>
            <button type="button" className="primary" onClick={clear}>
              {text.startAgain}
            </button>
            <button type="button" onClick={() => change({})}>
              {text.keepDraft}
            </button>
          </div>
        )}
        {ruleSet !== planned && (
          <p className="notice warning" role="alert">
            {text.planChanged} {text.staysOn(ruleSet.name)}
          </p>
        )}
        {!isLeft && (
          <ScoredAsBefore
            ruleSet={ruleSet}
            shown={scoredBy}
            current={current}
            onTakeNow={isRecent ? takeAsNow : undefined}
          />
        )}
        {needsAge(ruleSet) && ageMonths === undefined && (
          <p className="notice danger" role="alert">
            {text.needsBirthDate(ruleSet.name)}
          </p>
        )}
        <div className="entry-columns">
          <div className="measures card" inert={inert}>
            {/* A phone has no line to spare for naming the usual scale. */}
            {ruleSet.id !== news2.id && (
              <p className="scale eyebrow">
                {[ruleSet.name, ageBandLabel(ruleSet, ageMonths, text)].filter(Boolean).join(', ')}
              </p>
            )}
            {ruleSet.parameters.map((parameter) => {
              const { type } = parameter;
              const isMissing = !!draft.missing[type];
              const toggle = isRequired(parameter) && (
                <button
                  type="button"
                  className="quiet icon"
                  aria-label={`${text.notMeasured} ${label(type)}`}
                  title={text.notMeasured}
                  aria-pressed={isMissing}
                  onClick={() =>
                    isMissing ? withMissing([type]) : setQuestion({ whyNot: [type], thenSaves: false })
                  }
                >
                  <CircleSlash />
                </button>
              );
              const before = <EarlierValues values={earlier(type, ruleSet)} ruleSet={ruleSet} />;
              return <MeasureRow key={type} type={type} measures={measures} before={before} after={toggle} />;
            })}
          </div>
          <MonitorOffer
            patientId={patientId}
            readings={readings}
            types={[...byType.keys()].filter((type) => hasUsualUnit(type, ruleSet))}
            inert={inert}
            onTake={take}
          />
          <Extras draft={draft} measures={measures} minutesAgo={minutesAgo} inert={inert} onChange={change} />
        </div>
        <div className="entry-footer">
          <Problem error={saving.error}>{text.notSaved}</Problem>
          <output>
            {score && (isComplete ? text.total : text.soFar)}{' '}
            <ScoreSoFar score={score} isComplete={isComplete} ruleSetId={ruleSet.id} />
          </output>
          <small>{measuredAt && text.measuredAt(recent(measuredAt))}</small>
          <button
            className="primary"
            data-step
            disabled={isLeft}
            aria-busy={saving.isPending}
            onClick={ignoreSecondTap}
          >
            {saving.isPending ? text.saving : text.save}
          </button>
          <button
            type="button"
            disabled={inert || emptyTypes.length === 0}
            onClick={() => setQuestion({ whyNot: emptyTypes, thenSaves: true })}
          >
            {text.notTakenNow}
          </button>
          {cleared && !isEmpty(cleared) && isEmpty(draft) ? (
            <button type="button" className="quiet" onClick={() => drafts.replace(cleared)}>
              <Undo2 />
              {text.undoClear}
            </button>
          ) : (
            <button type="button" className="quiet" disabled={saving.isPending} onClick={clear}>
              <Eraser />
              {text.clear}
            </button>
          )}
        </div>
      </form>
      {question && 'doubted' in question && (
        <DoubtDialog
          doubted={question.doubted}
          ruleSet={ruleSet}
          onConfirm={() => confirm(question.doubted)}
          onChange={() => {
            flushSync(() => setQuestion(undefined));
            focusField(form.current, question.doubted[0]?.type ?? '');
          }}
        />
      )}
      {question && 'whyNot' in question && (
        <NotTakenDialog
          title={
            question.thenSaves ? text.whyNotTaken : text.whyNotMeasured(question.whyNot.map(label).join())
          }
          explanation={
            question.thenSaves ? text.savesWithout(question.whyNot.map(label).join(', ')) : undefined
          }
          maySkip={question.whyNot.every((type) => parameterOf(ruleSet, type)?.skippable)}
          onReason={(reason) => answerWhyNot(question.whyNot, reason, question.thenSaves)}
          onClose={() => setQuestion(undefined)}
        />
      )}
    </>
  );
}
