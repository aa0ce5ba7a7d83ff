import { setFlagsFromString } from 'node:v8';
import { Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { AppModule } from './app.module.js';
import { refuseOutsideTrial } from './auth/local-issuer.js';
import { entities } from './entities.js';
import { Hl7Listener } from './hl7/listener/listener.js';
import { serveApiDocs } from './openapi.js';
import { isWorker } from './platform/cluster.js';
import { migrate, openDatabaseServer } from './platform/database/connect.js';
import { Database } from './platform/database/database.js';
import { createAdapter, drain, setUpHttp } from './platform/http/http-server.js';
import { Jobs } from './platform/jobs.js';
import { JsonLogger } from './platform/json-logger.js';
import { PlatformModule } from './platform/platform.module.js';
import type { Settings } from './platform/settings.js';
import { messageOf, SetupError } from './platform/setup-error.js';
import { servePortal } from './portal/serve-portal.js';
import type { Demo } from './portal/serve-portal.js';
import { refuseTooManyConnections } from './workers/connection-budget.js';

/** Connections that may wait to be accepted. With Node's 511, most screens that come back at once would be dropped. */
const backlog = 16_384;

export interface RunningServer {
  url: string;
  /** Set when it takes HL7 v2. */
  hl7Port?: number;
  /** Settles if it has to stop although no signal came. */
  mustStop?: Promise<void>;
  /** Finishes the requests under way, then the background work, then the database. */
  stop(): Promise<void>;
}

export async function startServer(settings: Settings, demo?: Demo): Promise<RunningServer> {
  if (!settings.identityProvider) refuseOutsideTrial(settings);
  // On a large machine V8 lets the heap grow fourfold between collections, to several times what is in use.
  setFlagsFromString('--heap-growing-percent=80');
  Logger.overrideLogger(new JsonLogger(settings));
  const database = await openDatabaseServer(settings);

  let app: NestFastifyApplication | undefined;
  const stop = async (): Promise<void> => {
    try {
      if (app) await Promise.all([drain(app.getHttpAdapter().getInstance()), app.get(Hl7Listener).close()]);
      await app?.close();
    } finally {
      await database.close();
    }
  };

  try {
    await migrate(database.url);
    const root = {
      module: AppModule,
      imports: [PlatformModule.using(settings, database.url, entities)],
    };
    app = await NestFactory.create<NestFastifyApplication>(root, createAdapter(), {
      abortOnError: false,
      bodyParser: false,
    });
    if (isWorker(settings)) await refuseTooManyConnections(app.get(Database), settings);
    setUpHttp(app);
    serveApiDocs(app);
    await servePortal(app.getHttpAdapter().getInstance(), settings, demo);
    await app.init();
    const url = await listen(app, settings);
    app.get(Jobs).start();
    return { url, hl7Port: await app.get(Hl7Listener).listen(), stop };
  } catch (error) {
    await stop().catch(() => undefined);
    throw error;
  }
}

async function listen(app: NestFastifyApplication, { env }: Settings): Promise<string> {
  try {
    await app.listen({ port: env.PORT, host: env.HOST, backlog });
    return await app.getUrl();
  } catch (error) {
    throw new SetupError(`Cannot listen on HOST ${env.HOST}, PORT ${env.PORT}: ${messageOf(error)}`);
  }
}
