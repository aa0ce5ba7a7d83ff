import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { newsLite, riskLevels } from '#scoring';
import type { RiskLevel, Spo2Scale } from '#scoring';

class Band {
  @ApiProperty({ description: 'Excluded.' })
  above!: number;

  @ApiProperty({ description: 'Included.' })
  upTo!: number;

  @ApiProperty()
  score!: number;
}

class Circumstances {
  @ApiPropertyOptional({ type: Number, enum: [1, 2] })
  spo2Scale?: Spo2Scale;

  @ApiPropertyOptional()
  oxygen?: boolean;
}

class BandTable {
  @ApiPropertyOptional({ description: 'When this table applies. Absent means always.' })
  when?: Circumstances;

  @ApiProperty({ type: [Band] })
  bands!: Band[];
}

class Choice {
  @ApiProperty({ oneOf: [{ type: 'boolean' }, { type: 'string' }] })
  value!: boolean | string;

  @ApiProperty()
  score!: number;
}

class PlausibleRange {
  @ApiProperty()
  from!: number;

  @ApiProperty()
  to!: number;
}

class RuleParameter {
  @ApiProperty()
  type!: string;

  @ApiProperty()
  name!: string;

  @ApiProperty({ enum: ['number', 'choice'], description: 'A number has `tables`, a choice has `choices`.' })
  kind!: 'number' | 'choice';

  @ApiPropertyOptional()
  unit?: string;

  @ApiPropertyOptional({ description: 'Decimals kept, rounding half up, before the band is chosen.' })
  precision?: number;

  @ApiPropertyOptional()
  plausible?: PlausibleRange;

  @ApiPropertyOptional({ type: [BandTable] })
  tables?: BandTable[];

  @ApiPropertyOptional({ type: [Choice] })
  choices?: Choice[];
}

class RiskThresholds {
  @ApiProperty({ example: 5 })
  mediumFrom!: number;

  @ApiProperty({ example: 7 })
  highFrom!: number;

  @ApiProperty({ description: 'The points at which one parameter is a red score.', example: 3 })
  redScoreFrom!: number;

  @ApiProperty({ type: String, enum: riskLevels, description: 'The least risk that a red score gives.' })
  redScoreRisk!: RiskLevel;
}

export class RuleSetReply {
  @ApiProperty({ example: newsLite.id })
  id!: string;

  @ApiProperty({ example: newsLite.rulesVersion })
  rulesVersion!: string;

  @ApiProperty({ example: newsLite.name })
  name!: string;

  @ApiProperty({ example: newsLite.source })
  source!: string;

  @ApiProperty({ type: [RuleParameter], example: newsLite.parameters })
  parameters!: RuleParameter[];

  @ApiProperty()
  risk!: RiskThresholds;
}
