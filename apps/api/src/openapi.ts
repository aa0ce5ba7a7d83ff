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
        'identity provider, or from `vaka token --role clinician`. ' +
        'Run the FHIR examples first, from the top down: they make the ward and the patient that the others need. ' +
        'Those that a clinician is refused take `--role integration`. Every reply carries `X-Request-Id`.',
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
