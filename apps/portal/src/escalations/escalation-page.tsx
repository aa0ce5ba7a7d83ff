import type { ReactNode } from 'react';
import { withholdingIn } from '../api/client.js';
import { EscalationAnswer, useEscalation } from '../board/escalation-dialog.js';
import { whereOf } from '../board/place.js';
import { useText } from '../text/language.js';
import { Identity } from '../ui/identity.js';

/** Where an alert's link leads. It needs no ward, since the physician on call often belongs to another unit. */
export function EscalationPage({ id }: { id: string }): ReactNode {
  const text = useText();
  const query = useEscalation(undefined, id);
  const shown = withholdingIn(query.error) ? undefined : query.data;
  return (
    <div className="escalation-page card stack">
      <div>
        {shown && <p className="where">{whereOf(shown, text)}</p>}
        <h1>{shown ? <Identity person={shown} /> : text.escalation}</h1>
      </div>
      <EscalationAnswer id={id} query={query} />
    </div>
  );
}
