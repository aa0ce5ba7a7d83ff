import { ForwardOnlyMigration } from './forward-only.js';

export class StaffIdentity1797724800014 extends ForwardOnlyMigration {
  protected readonly sql = `
    -- A keyed hash of the identity number in a staff token. It tells when someone used their own record.
    CREATE TABLE staff_identity (
      care_provider text COLLATE "C" NOT NULL,
      actor text COLLATE "C" NOT NULL,
      pseudonym text COLLATE "C" NOT NULL,
      PRIMARY KEY (care_provider, actor, pseudonym)
    );
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON staff_identity EXECUTE FUNCTION refuse_change();
  `;
}
