import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

declare module 'fastify' {
  interface FastifyRequest {
    /** The `Content-Type` that the client sent. */
    declaredType?: string;
  }
}

/** A refused client is given this long to notice. Closing at once would often lose the answer with the connection. */
const DISCARD_MS = 10_000;

/** Bodies are recognised by their content and streamed, so none is parsed or refused by its declared type. */
export function leaveBodiesToRoutes(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  app.decorateRequest('declaredType');
  app.addHook('onRequest', async (request, reply) => {
    const { headers } = request.raw;
    request.declaredType = headers['content-type'];
    if (!/^multipart\/form-data;.*boundary=/i.test(request.declaredType ?? '')) delete headers['content-type'];
    reply.header('x-content-type-options', 'nosniff');
  });
  app.addHook('onResponse', async ({ raw }) => {
    if (raw.complete || raw.destroyed) return;
    const timer = setTimeout(() => raw.destroy(), DISCARD_MS).unref();
    raw
      .unpipe()
      .removeAllListeners('readable')
      .once('close', () => clearTimeout(timer));
    raw.resume();
  });
}

/**
 * Successful reads are mostly polls and health checks, so they are logged at debug level. The query is left out, as it
 * may hold secrets.
 */
export async function logRequest({ method, url, log }: FastifyRequest, reply: FastifyReply): Promise<void> {
  const [path] = url.split('?');
  const isRoutine = (method === 'GET' && reply.statusCode < 400) || path === '/readyz';
  const location = reply.getHeader('location');
  log[isRoutine ? 'debug' : 'info'](
    { method, path, status: reply.statusCode, location, ms: Math.round(reply.elapsedTime) },
    'request',
  );
}
