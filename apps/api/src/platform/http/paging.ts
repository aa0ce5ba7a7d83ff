import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsOptional } from 'class-validator';
import { limits } from '../limits.js';
import type { Settings } from '../settings.js';
import { spanOf } from '../time.js';
import { badRequest } from '../failure.js';
import { IsCursor, IsDateOrTime, IsIntBetween } from './validators.js';

export class PeriodQuery {
  @ApiPropertyOptional({ description: 'From the start of this date or time.' })
  @IsOptional()
  @IsDateOrTime()
  from?: string;

  @ApiPropertyOptional({ description: 'Through the end of this date or time.' })
  @IsOptional()
  @IsDateOrTime()
  to?: string;
}

export class PageQuery extends PeriodQuery {
  @ApiPropertyOptional({ default: 100 })
  @IsOptional()
  @IsIntBetween(1, limits.pageSize)
  @Type(() => Number)
  limit?: number;

  @ApiPropertyOptional({ description: 'The `nextCursor` of the page before.' })
  @IsOptional()
  @IsCursor()
  cursor?: string;
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

/** Gives the period in milliseconds since 1970. It includes `from` and excludes `to`. */
export function periodOf(query: PeriodQuery, { env }: Settings): { from?: number; to?: number } {
  const from = query.from ? spanOf(query.from, env.TIME_ZONE)?.start : undefined;
  const to = query.to ? spanOf(query.to, env.TIME_ZONE)?.end : undefined;
  if (from !== undefined && to !== undefined && from >= to)
    throw badRequest([{ code: 'period-backwards', message: 'from must not be later than to' }]);
  return { from, to };
}

/** Asks for one item more than the page holds, to learn whether another page follows. */
export async function pageOf<Item extends { id: string }>(
  { limit = 100 }: { limit?: number },
  fetch: (count: number) => Promise<Item[]>,
): Promise<Page<Item>> {
  const found = await fetch(limit + 1);
  const items = found.slice(0, limit);
  return { items, nextCursor: found.length > limit ? (items.at(-1)?.id ?? null) : null };
}

export const NextCursor = (): PropertyDecorator =>
  ApiProperty({ type: String, nullable: true, description: 'Null on the last page.', example: null });
