// These decorators describe the kinds of reply field that recur in the ward routes.
import { ApiProperty } from '@nestjs/swagger';
import { riskLevels } from '#scoring';

export const Id = (description?: string): PropertyDecorator =>
  ApiProperty({ type: String, format: 'uuid', description });
export const Time = (description?: string): PropertyDecorator =>
  ApiProperty({ type: String, format: 'date-time', description });

export const TimeOrNull = (description?: string): PropertyDecorator =>
  ApiProperty({ type: String, format: 'date-time', nullable: true, description });
export const TextOrNull = (example: string | null, description?: string): PropertyDecorator =>
  ApiProperty({ type: String, nullable: true, example, description });
export const NumberOrNull = (example: number | null, description?: string): PropertyDecorator =>
  ApiProperty({ type: Number, nullable: true, example, description });

export const ShownRisk = (description: string): PropertyDecorator =>
  ApiProperty({ type: String, enum: [...riskLevels, 'unknown'], example: 'medium', description });
