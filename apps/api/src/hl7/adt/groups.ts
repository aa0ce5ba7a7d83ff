import type { Identifier } from 'fhir/r4.js';
import { messageFault } from '../fault.js';
import { identifiersIn } from '../identification.js';
import type { Hl7Message, Segment } from '../message.js';
import type { Sender } from '../senders.js';

/** A PID with the segments that follow it. A swap has two, and a merge may have several. */
export interface PatientGroup {
  pid: Segment;
  identifiers: Identifier[];
  pd1?: Segment;
  pv1?: Segment;
  mrg?: Segment;
}

const mostMerges = 50;

export function groupsIn(message: Hl7Message, sender: Sender): PatientGroup[] {
  const { event, segments } = message;
  const pids = message.all('PID');
  const [fewest, most] = event === 'A17' ? [2, 2] : [1, event === 'A40' ? mostMerges : 1];
  if (pids.length < fewest) throw messageFault('A PID segment is missing.', 'PID', 100);
  if (pids.length > most) throw messageFault('There are too many PID segments.', pids[most]?.at(), 100);

  return pids.map((pid, index) => {
    const next = pids[index + 1];
    const own = segments.slice(index > 0 ? segments.indexOf(pid) : 0, next && segments.indexOf(next));
    const [pd1, pv1, mrg] = ['PD1', 'PV1', 'MRG'].map((name) => own.find((each) => each.name === name));
    const identifiers = identifiersIn(pid, sender);
    if (identifiers.length === 0)
      throw messageFault('The patient needs an identity number or a record number.', pid.at(3), 101);
    return { pid, identifiers, pd1, pv1, mrg };
  });
}
