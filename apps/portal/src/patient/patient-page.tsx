import { ArrowRightLeft, Plus, Printer } from 'lucide-react';
import { useContext, useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import { withholdingIn } from '../api/client.js';
import { usePerson, usePlan, useRuleSets } from '../api/queries.js';
import { Due } from '../board/board-row.js';
import { HasLeft } from '../board/has-left.js';
import type { Row } from '../board/live-board.js';
import { OpenPatientDialog } from '../board/open-dialog.js';
import { Flags, RowRisk } from '../board/row-notes.js';
import { ScanToOpen } from '../entry/wristband/find-patient.js';
import { links } from '../route.js';
import { identityNumber, timestamp } from '../text/format.js';
import { useText } from '../text/language.js';
import { Loaded } from '../ui/loaded.js';
import { useNow } from '../ui/use-now.js';
import { CallSummary, ClosedAlarms, OpenAlarm } from './alarms.js';
import { Banner, personIn } from './banner.js';
import type { PatientPageProps } from './banner.js';
import { History } from './history.js';
import { Plan } from './plan.js';
import { TreatmentLimits } from './treatment-limits.js';

export default function PatientPage({ wardId, patientId, rows, isBoardRead }: PatientPageProps): ReactNode {
  const text = useText();
  const now = useNow();
  const row = rows.find((each) => each.patientId === patientId);
  const open = useContext(OpenPatientDialog);
  const [lastStayId, setLastStayId] = useState<string>();
  if (row && row.encounterId !== lastStayId) setLastStayId(row.encounterId);
  const [who, plan, ruleSets] = [usePerson(patientId, row), usePlan(patientId), useRuleSets()];
  const [chosenDays, setDays] = useState<number>();
  // Without a network the board still says who it is, so that a set can be taken from here.
  const person = row ? (who.data ?? personIn(row)) : who.error ? undefined : who.data;

  // The print style writes this at the foot of every sheet.
  const named = person ? `${person.name} ${identityNumber(person.identityNumber)}` : '';
  const label = person?.protected ? text.protectedIdentity : named;
  useEffect(() => {
    document.documentElement.style.setProperty('--patient', `"${CSS.escape(label)}"`);
    return () => void document.documentElement.style.removeProperty('--patient');
  }, [label]);

  if (!person) return <Loaded query={who}>{() => null}</Loaded>;
  const subject = { patientId, person };
  const current = withholdingIn(plan.error) ? undefined : plan.data;
  const days = chosenDays ?? (plan.data?.ruleSet === 'news-lite' ? 7 : 3);
  return (
    <>
      <Banner wardId={wardId} person={person} row={row}>
        <button className="print" onClick={() => print()}>
          <Printer />
          <span>{text.print}</span>
        </button>
        {row && (
          <button title={text.moveOrDischarge} onClick={() => open({ dialog: 'stay', row })}>
            <ArrowRightLeft />
            <span>{text.moveOrDischarge}</span>
          </button>
        )}
        <a className={row ? 'button primary' : 'button'} href={links.entry(wardId, patientId)}>
          <Plus />
          {text.newSet}
        </a>
        <small className="print-only">{text.printed(timestamp(now).slice(0, 16))}</small>
      </Banner>
      <ScanToOpen wardId={wardId} rows={rows} />
      {isBoardRead && !row && <HasLeft encounterId={lastStayId} rows={rows} />}
      <div className="patient">
        {/* The board's row says this much, so it shows without a network too. */}
        <div className="summary stack">
          {row && (
            <div className="standing card">
              <RowRisk row={row} />
              <p>
                <span className="eyebrow">{text.nextSet}</span> <Due row={row} now={now} />
              </p>
              <Flags row={row} />
            </div>
          )}
          {row?.escalation && <OpenAlarm {...subject} escalation={row.escalation} />}
          {current ? (
            <TreatmentLimits {...subject} plan={current} isAdmitted={!!row} />
          ) : (
            row && <LimitsOnRow row={row} />
          )}
        </div>
        <div className="history stack">
          <Loaded query={ruleSets}>
            {(all) => (
              <Loaded query={plan}>
                {({ spo2Scale }) => (
                  <History {...subject} {...{ row, spo2Scale, days }} ruleSets={all} onDays={setDays} />
                )}
              </Loaded>
            )}
          </Loaded>
        </div>
        {current && ruleSets.data && (
          <div className="background stack">
            <Plan {...subject} plan={current} ruleSets={ruleSets.data} />
            {row?.escalation && <CallSummary {...subject} id={row.escalation.id} />}
            <ClosedAlarms {...subject} days={days} />
          </div>
        )}
      </div>
    </>
  );
}

function LimitsOnRow({ row: { treatmentLimits, treatmentLimitsWithheld } }: { row: Row }): ReactNode {
  const text = useText();
  return (
    <section className={treatmentLimits ? 'limits has-limits card' : 'limits card'}>
      <h2>{text.limitsTitle}</h2>
      <p className={treatmentLimits ? 'limits-text' : 'quiet'}>
        {treatmentLimits ?? (treatmentLimitsWithheld ? text.limitsAreWithheld : text.noLimits)}
      </p>
    </section>
  );
}
