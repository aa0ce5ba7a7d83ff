// Each area keeps its English and Swedish side by side. Pages read them all as one object, from `useText`.
import { audit } from './areas/audit.js';
import { board } from './areas/board.js';
import { common } from './areas/common.js';
import { entry } from './areas/entry.js';
import { escalations } from './areas/escalations.js';
import { patient } from './areas/patient.js';
import { privacy } from './areas/privacy.js';
import { quality } from './areas/quality.js';
import { refusals } from './areas/refusals.js';
import { signIn } from './areas/sign-in.js';

class Words<Known> {
  constructor(
    readonly en: Known,
    readonly sv: Known,
  ) {}

  /** A name that an earlier area has taken does not compile, because one would silently replace the other. */
  and<Added>(area: { en: Added & { [Name in keyof Known]?: never }; sv: Added }): Words<Known & Added> {
    return new Words({ ...this.en, ...area.en }, { ...this.sv, ...area.sv });
  }
}

export const words = new Words(common.en, common.sv)
  .and(refusals)
  .and(signIn)
  .and(board)
  .and(escalations)
  .and(entry)
  .and(patient)
  .and(privacy)
  .and(audit)
  .and(quality);
