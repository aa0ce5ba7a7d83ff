import { randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { addComingMonths } from '#api/audit/storage/months.js';
import type { Integration } from '#api/auth/actor.js';
import { entities } from '#api/entities.js';
import { DirectoryModule } from '#api/fhir/resources/directory/directory.module.js';
import { Writer } from '#api/fhir/writing/writer.js';
import { migrate, openDatabaseServer } from '#api/platform/database/connect.js';
import { Database } from '#api/platform/database/database.js';
import { createAdapter } from '#api/platform/http/http-server.js';
import { JsonLogger } from '#api/platform/json-logger.js';
import { PlatformModule } from '#api/platform/platform.module.js';
import type { Settings } from '#api/platform/settings.js';
import { WorkRunner } from '#api/record/work-runner.js';
import { DirectoryImport } from './directory-import.js';
import type { Imported } from './directory-import.js';
import type { Planned } from './plan.js';

/** Rolls a dry run back. It has then met every check that the real run will. */
class DryRun extends Error {
  constructor(readonly imported: Imported) {
    super();
  }
}

/** Stores all of it or nothing, straight in the database. The server may be running or not. */
export async function storePlan(
  settings: Settings,
  provider: Planned & { hsaId: string },
  isDryRun: boolean,
): Promise<Imported> {
  Logger.overrideLogger(new JsonLogger(settings));
  const database = await openDatabaseServer(settings);
  try {
    await migrate(database.url, { mayUpgrade: false });
    // The application is put together and never started, so this process has no route, port or timer.
    const app = await NestFactory.create(
      { module: DirectoryModule, imports: [PlatformModule.using(settings, database.url, entities)] },
      createAdapter(),
      { abortOnError: false },
    );
    const operator: Integration = {
      role: 'integration',
      subject: 'vaka import wards',
      careProvider: provider.hsaId,
      requestId: randomUUID(),
    };
    try {
      await addComingMonths(app.get(Database));
      return await app
        .get(WorkRunner)
        .write(operator, { action: 'create', resource: 'Location' }, async (work) => {
          const imported = await new DirectoryImport(work, app.get(Writer)).run(provider);
          if (isDryRun) throw new DryRun(imported);
          return imported;
        });
    } catch (error) {
      if (error instanceof DryRun) return error.imported;
      throw error;
    } finally {
      await app.close();
    }
  } finally {
    await database.close();
  }
}
