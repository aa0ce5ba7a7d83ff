import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { IsIntBetween, IsText } from '../../platform/http/validators.js';

export class AcknowledgeRequest {
  @ApiPropertyOptional({ example: 'On my way' })
  @IsOptional()
  @IsText(2000)
  note?: string;

  @ApiPropertyOptional({
    description: 'The `version` that the user saw. If it was raised since, the reply is 409.',
  })
  @IsOptional()
  @IsIntBetween(1, 1_000_000)
  version?: number;
}

export class CloseRequest extends AcknowledgeRequest {
  @ApiProperty({ example: 'Seen by the physician; fluids started' })
  @IsText(2000)
  outcome!: string;
}
