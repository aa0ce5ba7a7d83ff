// Writes the OpenAPI document, and from it the types that the portal is checked against. Nothing is started.
import { writeFileSync } from 'node:fs';
import { Test } from '@nestjs/testing';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { DataSource } from 'typeorm';
import { AppModule } from '#api/app.module.js';
import { AuditKeys } from '#api/audit/chain/audit-keys.js';
import { Issuer } from '#api/auth/token-checks.js';
import { FhirModule } from '#api/fhir/fhir.module.js';
import { describeApi } from '#api/openapi.js';
import { createAdapter } from '#api/platform/http/http-server.js';
import { PlatformModule } from '#api/platform/platform.module.js';
import { Settings } from '#api/platform/settings.js';
import { inRoot } from './checkout.js';

const settings = new Settings({});
const builder = Test.createTestingModule({
  imports: [PlatformModule.using(settings, 'postgres://', []), AppModule],
});
builder.overrideProvider(DataSource).useValue(new DataSource({ type: 'postgres' }));
for (const needsKeys of [AuditKeys, Issuer]) builder.overrideProvider(needsKeys).useValue({});

const app = (await builder.compile()).createNestApplication(createAdapter());
app.get(FhirModule).onModuleInit();
const document = JSON.stringify(describeApi(app));

writeFileSync(inRoot('dist/openapi.json'), document);
writeFileSync(
  inRoot('dist/api-types.d.ts'),
  astToString(await openapiTypescript(document, { defaultNonNullable: false })),
);
