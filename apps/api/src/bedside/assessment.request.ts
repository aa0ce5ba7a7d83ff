import { ChoiceField, Field, ListField, TextField, TimeField } from '../platform/http/fields.js';
import { MeasurementInput } from '../scoring/calculation.dto.js';

const missingReasons = ['refused', 'unobtainable', 'no-equipment'] as const;

export class MissingMeasurement {
  @TextField(64, { example: 'SBP' })
  type!: string;

  @ChoiceField(missingReasons, { description: '`unobtainable` always escalates.' })
  reason!: (typeof missingReasons)[number];
}

const example = Object.entries({
  RR: 22,
  SPO2: 95,
  OXYGEN: true,
  O2_FLOW: 2,
  SBP: 128,
  HR: 96,
  ACVPU: 'A',
  TEMP: 37.8,
});

export class AssessmentRequest {
  @ListField(MeasurementInput, 0, {
    description:
      'As for calculate. `DBP`, `O2_FLOW` and `PAIN` may be added; they are stored and not scored.',
    example: example.map(([type, value]) => ({ type, value })),
  })
  measurements!: MeasurementInput[];

  @ListField(MissingMeasurement, 0, {
    optional: true,
    description: 'Every required type that was not measured.',
    example: [],
  })
  missing?: MissingMeasurement[];

  @TextField(64, {
    optional: true,
    description: 'By default that of the monitoring plan, else news2.',
    example: 'news2',
  })
  ruleSet?: string;

  @TimeField({ optional: true, description: 'By default now.', example: null })
  measuredAt?: string;

  @Field('true or false', (value) => typeof value === 'boolean', {
    optional: true,
    type: Boolean,
    description: 'Escalates whatever the score.',
    example: false,
  })
  concern?: boolean;

  @TextField(2000, { optional: true, example: 'Short of breath after the toilet' })
  note?: string;
}

export class InvalidateRequest {
  @TextField(1000, { example: 'Wrong patient' })
  reason!: string;
}

export class CorrectRequest {
  @TextField(1000, { example: 'The pulse was mistyped' })
  reason!: string;

  @ListField(MeasurementInput, 0, {
    optional: true,
    description: 'The values that change. All others are kept.',
    example: [{ type: 'HR', value: 80 }],
  })
  measurements?: MeasurementInput[];

  @ListField(MissingMeasurement, 0, {
    optional: true,
    description: 'The types that were not measured after all.',
    example: [],
  })
  missing?: MissingMeasurement[];
}
