import { TextField, WholeField } from '../../platform/http/fields.js';

export class AcknowledgeRequest {
  @TextField(2000, { optional: true, example: 'On my way' })
  note?: string;

  @WholeField(1, 1_000_000, {
    optional: true,
    description: 'The `version` that the user saw. If it was raised since, the reply is 409.',
  })
  version?: number;
}

export class CloseRequest extends AcknowledgeRequest {
  @TextField(2000, { example: 'Seen by the physician; fluids started' })
  outcome!: string;
}
