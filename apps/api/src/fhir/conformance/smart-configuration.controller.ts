import { Controller, Get, Logger } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiPropertyOptional, ApiTags } from '@nestjs/swagger';
import { Public } from '../../platform/http/public.js';
import { Settings } from '../../platform/settings.js';
import { smartConfigurationOf } from './smart-configuration.js';
import type { SmartConfiguration } from './smart-configuration.js';

class SmartConfigurationReply implements SmartConfiguration {
  @ApiPropertyOptional({ description: 'Absent while Vaka signs its own tokens.' })
  issuer?: string;
  @ApiPropertyOptional()
  jwks_uri?: string;
  @ApiPropertyOptional()
  authorization_endpoint?: string;
  @ApiPropertyOptional({ description: 'Absent unless the issuer publishes one.' })
  token_endpoint?: string;
  @ApiPropertyOptional()
  introspection_endpoint?: string;
  @ApiPropertyOptional()
  revocation_endpoint?: string;
  @ApiPropertyOptional({ type: [String] })
  token_endpoint_auth_methods_supported?: string[];
  @ApiPropertyOptional({ type: [String] })
  response_types_supported?: string[];
  @ApiPropertyOptional({ type: [String] })
  scopes_supported?: string[];
  @ApiProperty({ type: [String] })
  grant_types_supported!: string[];
  @ApiProperty({ type: [String] })
  code_challenge_methods_supported!: string[];
  @ApiProperty({ type: [String] })
  capabilities!: string[];
}

/** This is plain JSON whatever the client accepts, and so stands beside the FHIR routes. */
@ApiTags('FHIR CapabilityStatement')
@Controller('fhir/.well-known')
export class SmartConfigurationController {
  private readonly current: () => Promise<SmartConfiguration>;

  constructor(settings: Settings) {
    this.current = smartConfigurationOf(
      settings.identityProvider?.issuer,
      new Logger(SmartConfigurationController.name),
    );
  }

  @Get('smart-configuration')
  @Public()
  @ApiOperation({ summary: 'Where to get a token, and which SMART scopes count' })
  @ApiOkResponse({
    type: SmartConfigurationReply,
    description: 'The endpoints are those that the issuer publishes.',
  })
  configuration(): Promise<SmartConfiguration> {
    return this.current();
  }
}
