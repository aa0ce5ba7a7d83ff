import type { Resource } from 'fhir/r4.js';
import { parseJson } from '#fhir-mapping';
import type { Withholding } from '../access-policy.js';

/** What a reference leads to: a stored resource, or one that is being written with it. */
export interface Target<T extends Resource = Resource> {
  readonly id: string;
  readonly type: string;
  readonly patientId: string | null;
  readonly withheldBy?: Withholding | null;
  readonly resource: T;
}

export interface ResourceRow {
  id: string;
  type: string;
  version: number;
  careProvider: string;
  /** The HSA-id of the care unit that recorded it. Patients and the directory have none. */
  careUnit: string | null;
  patientId: string | null;
  /** Set when the caller may not be shown it. Vaka's own rules may still read it. */
  withheldBy?: Withholding | null;
  json: string;
}

/** One version of a resource. Most are sent on as the text they are, so it is parsed only on demand. */
export class Stored<T extends Resource = Resource> implements Target<T> {
  readonly id: string;
  readonly type: string;
  readonly version: number;
  readonly careProvider: string;
  readonly careUnit: string | null;
  readonly patientId: string | null;
  readonly withheldBy?: Withholding | null;
  readonly json: string;

  constructor(
    row: ResourceRow,
    private parsed?: T,
  ) {
    this.id = row.id;
    this.type = row.type;
    this.version = row.version;
    this.careProvider = row.careProvider;
    this.careUnit = row.careUnit;
    this.patientId = row.patientId;
    this.withheldBy = row.withheldBy;
    this.json = row.json;
  }

  get resource(): T {
    return (this.parsed ??= parseJson(this.json) as T);
  }

  get path(): string {
    return `${this.type}/${this.id}`;
  }

  get etag(): string {
    return `W/"${this.version}"`;
  }

  /** `meta` is written first, so the first match is its own. */
  get lastUpdated(): string {
    return /"lastUpdated":"([^"]+)"/.exec(this.json)?.[1] ?? '';
  }
}

/** SQL for when a row of `resource` was last written. The time is kept only in its body. */
export const lastUpdatedOf = (row: string): string =>
  `CAST(substring(${row}.body FROM '"lastUpdated":"([^"]+)"') AS timestamptz)`;
