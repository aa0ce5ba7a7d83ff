import { CircleCheck } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { firstOfMonth, plusDays, today } from '../text/dates.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Notice } from '../ui/problem.js';
import { Segmented } from '../ui/segmented.js';
import { FlagList, useFlags } from './flag-list.js';
import type { FlagName } from './flag-list.js';
import { Paged } from './paged.js';

interface Period {
  from: string;
  to: string;
}

interface Props {
  period: Period;
  onPeriod: (period: Period) => void;
}

export function FlagsPage({ period, onPeriod }: Props): ReactNode {
  const words = useText().auditing;
  const [picked, setPicked] = useState<FlagName>();
  const [all, narrowed] = [useFlags(period), useFlags({ ...period, flag: picked })];
  const totals = all.data?.pages[0]?.totals;
  const names = Object.keys(words.flags) as FlagName[];
  return (
    <>
      <PeriodPicker period={period} onPeriod={onPeriod} />
      <div className="flag-totals" role="group" aria-label={words.sections.flags}>
        {names.map((name) => (
          <button
            key={name}
            className="stat"
            aria-pressed={name === picked}
            onClick={() => setPicked(name === picked ? undefined : name)}
          >
            <strong>{totals ? (totals[name] ?? 0) : '–'}</strong> {words.flags[name].name}
          </button>
        ))}
      </div>
      <Paged query={narrowed} empty={<Empty icon={CircleCheck}>{words.noFlags}</Empty>}>
        {(flags) =>
          names
            .filter((name) => flags.some(({ flag }) => flag === name))
            .map((name) => (
              <section key={name} className="flag-group">
                <h2>{words.flags[name].name}</h2>
                <p className="quiet">{words.flags[name].meaning}</p>
                <FlagList flags={flags.filter(({ flag }) => flag === name)} headedBy="user" />
              </section>
            ))
        }
      </Paged>
    </>
  );
}

function PeriodPicker({ period, onPeriod }: Props): ReactNode {
  const text = useText();
  const words = text.auditing;
  const [isOwn, setOwn] = useState(false);
  const endOfLastMonth = plusDays(firstOfMonth(today()), -1);
  const usual = new Map([
    ['recent', { from: plusDays(today(), -30), to: today() }],
    ['lastMonth', { from: firstOfMonth(endOfLastMonth), to: endOfLastMonth }],
  ]);
  const [matching] = [...usual].find(([, { from, to }]) => from === period.from && to === period.to) ?? [];
  const chosen = isOwn ? 'own' : (matching ?? 'own');

  function showOwn(form: FormData): Promise<void> {
    const [from, to] = [textIn(form, 'from'), textIn(form, 'to')];
    if (from > to) throw new Notice(text.backwards, 'to');
    onPeriod({ from, to });
    return Promise.resolve();
  }
  return (
    <div className="period">
      <Segmented
        label={text.period}
        value={chosen}
        options={Object.entries(words.periods)}
        onChange={(name) => {
          setOwn(name === 'own');
          onPeriod(usual.get(name) ?? period);
        }}
      />
      {chosen === 'own' ? (
        <Form className="period" submit={words.show} isPrimary={false} onSubmit={showOwn}>
          <Field label={text.from} name="from" type="date" required defaultValue={period.from} />
          <Field label={text.to} name="to" type="date" required defaultValue={period.to} />
        </Form>
      ) : (
        <p className="quiet">
          {period.from} – {period.to}
        </p>
      )}
    </div>
  );
}
