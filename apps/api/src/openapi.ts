import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import type { OpenAPIObject } from '@nestjs/swagger';
import { describeFhir } from './fhir/conformance/fhir-paths.js';
import { FhirRouter } from './fhir/routes/router.js';
import { version } from './platform/version.js';

export function describeApi(app: INestApplication): OpenAPIObject {
  const outline = new DocumentBuilder()
    .setTitle('Vaka')
    .setVersion(version)
    .setDescription(
      'Early warning for hospital wards and nursing homes. Sign in with **Authorize** and a token from your ' +
        'identity provider, or from `vaka token --role clinician`. Every reply carries `X-Request-Id`.',
    )
    .setLicense('MIT', 'https://opensource.org/license/mit')
    .addBearerAuth()
    .build();
  const document = SwaggerModule.createDocument(app, outline, {
    operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}_${method}`,
  });
  describeFhir(document, app.get(FhirRouter).routes);
  return document;
}

export function serveApiDocs(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => describeApi(app), {
    customSiteTitle: 'Vaka API',
    raw: ['json'],
    swaggerOptions: { validatorUrl: null },
  });
}
