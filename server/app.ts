import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import multipart from '@fastify/multipart';
import Fastify, { LogController, type FastifyBaseLogger, type FastifyInstance } from 'fastify';
import type { ApiContext } from './api-context.js';
import { accessCheck } from './http/access.js';
import { allowOrigins } from './http/cors.js';
import { leaveBodiesToRoutes, logRequest } from './http/hooks.js';
import { handleError, handleNoRoute } from './http/problems.js';
import { refuseDuringOutages } from './http/redis-outage.js';
import { dropStalledUploads } from './http/stalled-uploads.js';
import { createMetrics } from './metrics.js';
import { describeApi } from './openapi/describe-api.js';
import { assetRoutes } from './routes/assets.js';
import { batchRoutes } from './routes/batches.js';
import { inspectRoute } from './routes/inspect.js';
import { jobEventRoute } from './routes/job-events.js';
import { jobFileRoutes } from './routes/job-files.js';
import { jobRoutes } from './routes/jobs.js';
import { healthRoutes, operatorRoutes } from './routes/operations.js';
import { pageRoutes } from './routes/page.js';
import { referenceRoutes, traitRoute } from './routes/reference.js';
import { renderRoute } from './routes/render.js';

/** A large upload over a slow line takes long. One that stalls is dropped much sooner, by `dropStalledUploads`. */
const REQUEST_TIMEOUT_MS = 3_600_000;

/** The whole API, not yet listening. */
export async function buildApp(context: ApiContext): Promise<FastifyInstance> {
  const { backend, settings, closing } = context;
  setMaxListeners(0, closing);
  const app = Fastify({
    loggerInstance: backend.log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: () => randomUUID(),
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: false,
    return503OnClosing: false,
    routerOptions: { maxParamLength: 1024, ignoreTrailingSlash: true },
    frameworkErrors: handleError,
  });
  // Response schemas are documentation. They must not drop what a renderer adds to `stats`.
  app.setSerializerCompiler(() => JSON.stringify);
  app.setErrorHandler(handleError);
  app.setNotFoundHandler(handleNoRoute);
  leaveBodiesToRoutes(app);
  dropStalledUploads(app, settings.uploadIdleSeconds);
  // Every part is streamed and counted by the routes, so the plugin's own limits are lifted.
  const limits = { fileSize: Infinity, parts: Infinity, fieldNameSize: 1024 };
  await app.register(multipart, { preservePath: true, isPartAFile: () => true, limits });
  await allowOrigins(app, settings.corsOrigins);
  await describeApi(app, settings);
  app.addHook('onResponse', logRequest);
  const registry = createMetrics(app, backend);

  healthRoutes(app, context);
  referenceRoutes(app);
  await pageRoutes(app);
  await app.register(async (guarded) => {
    guarded.addHook('onRequest', accessCheck(settings));
    refuseDuringOutages(guarded, backend.health);
    for (const routes of [renderRoute, jobRoutes, jobEventRoute, jobFileRoutes, batchRoutes, assetRoutes, traitRoute]) {
      routes(guarded, context);
    }
    inspectRoute(guarded, context);
    operatorRoutes(guarded, context, registry);
  });
  return app;
}
