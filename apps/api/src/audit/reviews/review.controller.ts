import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Auditor } from '../../auth/actor.js';
import { CurrentActor, Roles } from '../../auth/roles.js';
import { ApiBodyErrors, ApiErrors } from '../../platform/http/error-reply.js';
import { PageQuery } from '../../platform/http/paging.js';
import { DrawRequest, MarkRequest, Review, ReviewPage } from './review.dto.js';
import { ReviewService } from './review.service.js';

@ApiTags('Audit')
@Controller('api/v1/audit/reviews')
export class ReviewController {
  constructor(private readonly reviews: ReviewService) {}

  @Post()
  @Roles('auditor')
  @ApiOperation({ summary: 'Draw a random sample of staff to review' })
  @ApiCreatedResponse({ type: Review, description: 'The draw is recorded, and cannot be taken back.' })
  @ApiBodyErrors(422)
  draw(@CurrentActor() auditor: Auditor, @Body() request: DrawRequest): Promise<Review> {
    return this.reviews.draw(auditor, request);
  }

  @Get()
  @Roles('auditor')
  @ApiOperation({ summary: 'List the reviews' })
  @ApiOkResponse({ type: ReviewPage, description: 'Open and signed off.' })
  @ApiErrors(400)
  list(@CurrentActor() auditor: Auditor, @Query() query: PageQuery): Promise<ReviewPage> {
    return this.reviews.list(auditor, query);
  }

  @Get(':id')
  @Roles('auditor')
  @ApiOperation({ summary: 'Read a review' })
  @ApiOkResponse({ type: Review, description: 'With each member’s latest mark.' })
  @ApiErrors(404)
  read(@CurrentActor() auditor: Auditor, @Param('id') id: string): Promise<Review> {
    return this.reviews.read(auditor, id);
  }

  @Post(':id/marks')
  @HttpCode(200)
  @Roles('auditor')
  @ApiOperation({ summary: 'Mark a member as in order or to be followed up' })
  @ApiOkResponse({ type: Review, description: 'The review, with the mark.' })
  @ApiBodyErrors(404, 409, 422)
  mark(
    @CurrentActor() auditor: Auditor,
    @Param('id') id: string,
    @Body() mark: MarkRequest,
  ): Promise<Review> {
    return this.reviews.mark(auditor, id, mark);
  }

  @Post(':id/sign-off')
  @HttpCode(200)
  @Roles('auditor')
  @ApiOperation({ summary: 'Sign off a review whose members are all marked' })
  @ApiOkResponse({ type: Review, description: 'The review, which can no longer be changed.' })
  @ApiBodyErrors(404, 409)
  signOff(@CurrentActor() auditor: Auditor, @Param('id') id: string): Promise<Review> {
    return this.reviews.signOff(auditor, id);
  }
}
