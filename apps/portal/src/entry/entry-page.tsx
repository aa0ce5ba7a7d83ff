import { BellRing, ChartLine } from 'lucide-react';
import { useContext, useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import type { RuleSet } from '#scoring';
import type { Schemas } from '../api/client.js';
import { usePerson, usePlan, useRuleSets } from '../api/queries.js';
import { HasLeft } from '../board/has-left.js';
import type { Row } from '../board/live-board.js';
import { OpenPatientDialog } from '../board/open-dialog.js';
import { ageOf } from '../patient/age.js';
import { Banner, personIn } from '../patient/banner.js';
import type { PatientPageProps } from '../patient/banner.js';
import { RuleSetOffer } from '../patient/plan.js';
import { links } from '../route.js';
import { useStore } from '../store.js';
import { useText } from '../text/language.js';
import type { Identified } from '../ui/identity.js';
import { Loaded } from '../ui/loaded.js';
import { AfterSave } from './after-save.js';
import { reopenings } from './draft.js';
import { EntryForm } from './entry-form.js';
import { useMonitorReadings } from './monitor-offer.js';
import { recentPatients } from './unsent/unsent-dialog.js';
import type { Saved } from './use-saving.js';
import { ScanToOpen } from './wristband/find-patient.js';
import { identified } from './wristband/identified.js';
import { WristbandCheck } from './wristband/wristband-check.js';

/** The board's row says all that the form needs, so the next patient's set can be taken without a network. */
export default function EntryPage({ wardId, patientId, rows, isBoardRead }: PatientPageProps): ReactNode {
  const row = rows.find((each) => each.patientId === patientId);
  const [person, ruleSets, reopened] = [usePerson(patientId, row), useRuleSets(), useStore(reopenings)];
  const pageFor = (who: Identified): ReactNode => (
    <Loaded query={ruleSets}>
      {(all) => (
        <Entry
          key={reopened}
          {...{ wardId, patientId, rows, row, isBoardRead }}
          person={who}
          ruleSets={all}
        />
      )}
    </Loaded>
  );
  const known = row ? (person.data ?? personIn(row)) : person.data;
  return known && (row ?? !person.error) ? pageFor(known) : <Loaded query={person}>{pageFor}</Loaded>;
}

function Entry({
  wardId,
  patientId,
  rows,
  row,
  isBoardRead,
  person,
  ruleSets,
}: PatientPageProps & { row?: Row; person: Identified; ruleSets: RuleSet[] }): ReactNode {
  const text = useText();
  const [plan, readings] = [usePlan(patientId), useMonitorReadings(patientId)];
  const [saved, setSaved] = useState<Saved>();
  const [lastRow, setLastRow] = useState(row);
  if (row && row !== lastRow) setLastRow(row);
  useEffect(() => void recentPatients.set(patientId, person), [patientId, person]);
  // A new scan of this same patient's wristband begins a new set.
  useEffect(
    () => identified.subscribe(() => identified.get() === patientId && setSaved(undefined)),
    [patientId],
  );

  const open = useContext(OpenPatientDialog);
  const waiting = row?.escalation?.status === 'open' && row.escalation;
  const read = plan.data && { ...plan.data, ageMonths: plan.data.ageMonths ?? undefined };
  // A plan that was read earlier may be older than the row, and a row's age older than a plan that is read now.
  const inForce: Schemas['RowPlan'] | undefined =
    plan.isSuccess && !plan.isFetching ? read : (row?.plan ?? read ?? lastRow?.plan);
  return (
    <>
      <Banner wardId={wardId} person={person} row={row}>
        {/* The ward's bar of alarms leaves this patient out, and a line of its own would move the fields. */}
        {!saved && waiting && (
          <button
            className="urgent"
            aria-label={text.openAlarm}
            title={text.openAlarm}
            onClick={() => open({ dialog: 'escalation', id: waiting.id, patientId, person })}
          >
            <BellRing />
            <span>{text.openAlarm}</span>
          </button>
        )}
        {!saved && <WristbandCheck wardId={wardId} patientId={patientId} person={person} rows={rows} />}
        <a className="button" href={links.patient(wardId, patientId)}>
          <ChartLine />
          <span>{text.chart}</span>
        </a>
      </Banner>
      {isBoardRead && !row && <HasLeft encounterId={lastRow?.encounterId} rows={rows} />}
      {saved ? (
        <>
          <AfterSave saved={saved} wardId={wardId} row={row} />
          <ScanToOpen wardId={wardId} rows={rows} />
        </>
      ) : inForce ? (
        <>
          {plan.data && (
            <RuleSetOffer patientId={patientId} person={person} plan={plan.data} ruleSets={ruleSets} />
          )}
          <EntryForm
            {...{ wardId, patientId, row, ruleSets, readings }}
            age={ageOf(person)}
            plan={inForce}
            onSaved={(set) => {
              identified.set(undefined);
              setSaved(set);
            }}
          />
        </>
      ) : (
        <Loaded query={plan}>{() => null}</Loaded>
      )}
    </>
  );
}
