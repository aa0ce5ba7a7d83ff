import { Hand } from 'lucide-react';
import type { ReactNode } from 'react';
import type { VersionedPlan } from '../api/queries.js';
import { Withheld } from '../privacy/withheld.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, TextArea, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { useKept } from '../ui/use-kept.js';
import { usePlanSaving } from './use-plan-saving.js';

interface Props {
  patientId: string;
  person: Identified;
  plan: VersionedPlan;
}

export function TreatmentLimits({ isAdmitted, ...props }: Props & { isAdmitted: boolean }): ReactNode {
  const text = useText();
  const [editedEtag, setEditedEtag] = useKept<string>(`limits ${props.patientId}`);
  const { treatmentLimits, treatmentLimitsWithheld, history } = props.plan;
  const version = history.find((each) => each.treatmentLimits);
  return (
    <section className={treatmentLimits ? 'limits has-limits card' : 'limits card'}>
      <div className="heading">
        <h2>
          {treatmentLimits && <Hand />}
          {text.limitsTitle}
        </h2>
        {isAdmitted && (
          <button
            className="quiet"
            aria-label={`${text.editLimits}: ${text.limitsTitle}`}
            onClick={() => setEditedEtag(props.plan.etag)}
          >
            {text.editLimits}
          </button>
        )}
      </div>
      {treatmentLimitsWithheld ? (
        <Withheld patientId={props.patientId}>{text.limitsAreWithheld}</Withheld>
      ) : (
        <p className={treatmentLimits ? 'limits-text' : 'quiet'}>{treatmentLimits ?? text.noLimits}</p>
      )}
      {treatmentLimits && version && (
        <p className="quiet">
          <small>
            {moment(version.setAt)}, {version.setBy.name ?? version.setBy.id}: {version.reason}
          </small>
        </p>
      )}
      {/* Text that comes back after idle time is saved over the version that it was typed on, and no later one. */}
      {editedEtag && (
        <LimitsDialog
          {...props}
          plan={{ ...props.plan, etag: editedEtag }}
          onClose={() => setEditedEtag(undefined)}
        />
      )}
    </section>
  );
}

function LimitsDialog({
  patientId,
  person,
  plan: planAtOpening,
  onClose,
}: Props & { onClose: () => void }): ReactNode {
  const text = useText();
  const { plan, isNewer, save } = usePlanSaving(patientId, planAtOpening, onClose);

  async function submit(form: FormData): Promise<void> {
    const treatmentLimits = textIn(form, 'treatmentLimits');
    // The same limits with a new reason would count as a new order for the monitoring.
    if (treatmentLimits === (plan.treatmentLimits ?? ''))
      throw new Notice(text.limitsUnchanged, 'treatmentLimits');
    await save({
      treatmentLimits,
      reason: textIn(form, 'reason'),
      ruleSet: plan.namesRuleSet ? plan.ruleSet : undefined,
      spo2Scale: plan.spo2Scale,
      ageBand: plan.ageBand,
      intervalMinutes: plan.intervalMinutes ?? undefined,
      pausedUntil: plan.pausedUntil ?? undefined,
    });
  }

  return (
    <Dialog title={text.limitsTitle} onClose={onClose}>
      <Form submit={text.save} keepAs={`limits ${patientId}`} onSubmit={submit}>
        <h3>
          <Identity person={person} />
        </h3>
        {isNewer && !plan.treatmentLimitsWithheld && (
          <p className="notice warning">
            {text.currentPlan}: {plan.treatmentLimits ?? text.noLimits}
          </p>
        )}
        {plan.treatmentLimitsWithheld && <p className="notice warning">{text.limitsAreWithheld}</p>}
        <TextArea
          label={text.limitsField}
          name="treatmentLimits"
          rows={3}
          maxLength={1000}
          defaultValue={planAtOpening.treatmentLimits ?? ''}
          data-first
        />
        <Field label={text.limitsReason} name="reason" required maxLength={1000} />
        <p className="quiet">{text.limitsHelp}</p>
      </Form>
    </Dialog>
  );
}
