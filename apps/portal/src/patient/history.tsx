import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { ageBandAt } from '#scoring';
import type { RuleSet, Spo2Scale } from '#scoring';
import { api, dataOf } from '../api/client.js';
import type { Row } from '../board/live-board.js';
import { serverNow } from '../config.js';
import { Withheld } from '../privacy/withheld.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import type { Identified } from '../ui/identity.js';
import { Loaded } from '../ui/loaded.js';
import { Segmented } from '../ui/segmented.js';
import { chartRowsOf } from './chart-rows.js';
import { columnsOf, usedRuleSets } from './columns.js';
import type { Assessment } from './columns.js';
import { CorrectionDialog } from './correction-dialog.js';
import { ObservationChart } from './observation-chart.js';
import { SetList } from './set-list.js';

interface Props {
  patientId: string;
  person: Identified;
  row?: Row;
  spo2Scale: Spo2Scale;
  ruleSets: RuleSet[];
  days: number;
  onDays: (days: number) => void;
}

export const startOfPeriod = (days: number): string =>
  new Date(serverNow() - days * 24 * 60 * 60_000).toISOString();

/** The sets of a period, as a chart and as a list. */
export function History({ patientId, person, row, spo2Scale, ruleSets, days, onDays }: Props): ReactNode {
  const text = useText();
  const [correcting, setCorrecting] = useState<{ set: Assessment; ruleSet: RuleSet; type?: string }>();
  const history = useQuery({
    queryKey: ['patient', patientId, 'sets', days],
    placeholderData: keepPreviousData,
    queryFn() {
      const params = { path: { id: patientId }, query: { from: startOfPeriod(days), limit: 500 } };
      return dataOf(api.GET('/api/v1/patients/{id}/assessments', { params }));
    },
  });
  const sets = history.data?.items ?? [];
  const standing = sets.filter(({ invalidated }) => !invalidated).reverse();
  const charted = usedRuleSets(standing, ruleSets);
  const scales = charted.map((ruleSet) => {
    const age = standing.findLast((set) => set.ruleSet === ruleSet.id)?.ageMonths;
    return [ruleSet.name, ageBandAt(ruleSet, age)?.labels[text.language]].filter(Boolean).join(', ');
  });

  function correct(set: Assessment, type?: string): void {
    const ruleSet = ruleSets.find(({ id }) => id === set.ruleSet);
    if (ruleSet) setCorrecting({ set, ruleSet, type });
  }

  return (
    <>
      <Loaded query={history}>
        {({ nextCursor, withheld }) => (
          <>
            <section className="chart-card card">
              <div className="heading">
                <h2>
                  {text.chart} <small>{scales.join(' · ')}</small>
                </h2>
                <Segmented
                  label={text.period}
                  value={days}
                  onChange={onDays}
                  options={[1, 3, 7, 30].map((count) => [count, text.days(count)])}
                />
              </div>
              {withheld && <Withheld patientId={patientId}>{text.setsWithheld}</Withheld>}
              {nextCursor && <p className="notice warning">{text.truncated}</p>}
              {standing.length > 0 ? (
                <>
                  <ObservationChart
                    sets={standing}
                    rows={chartRowsOf(columnsOf(charted, standing), standing, spo2Scale, text)}
                    ruleSets={charted}
                    onPick={correct}
                  />
                  <p className="chart-legend">
                    {text.legend} <span className="screen-only">{text.tapToCorrect}</span>
                    <span className="print-only">{text.chartOnPaper}</span>
                  </p>
                </>
              ) : (
                !withheld && <Empty>{text.noSets}</Empty>
              )}
            </section>
            {sets.length > 0 && (
              <SetList
                sets={sets}
                ruleSets={usedRuleSets(sets, ruleSets)}
                person={person}
                onCorrect={correct}
              />
            )}
          </>
        )}
      </Loaded>
      {correcting && (
        <CorrectionDialog
          {...correcting}
          person={person}
          row={row}
          onClose={() => setCorrecting(undefined)}
        />
      )}
    </>
  );
}
