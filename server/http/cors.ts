import cors from '@fastify/cors';
import type { FastifyInstance } from 'fastify';

/** A page can read only a few headers of an answer unless the rest are listed. */
const EXPOSED_HEADERS = [
  'Accept-Ranges',
  'Allow',
  'Content-Disposition',
  'Content-Range',
  'ETag',
  'Firstlight-Job',
  'Firstlight-Outputs',
  'Firstlight-Warnings',
  'Idempotent-Replayed',
  'Location',
  'Preference-Applied',
  'Retry-After',
  'Server-Timing',
  'WWW-Authenticate',
];
/** Chromium keeps a preflight's answer for no longer than this. */
const PREFLIGHT_SECONDS = 7200;

/** Lets pages of these origins call the API. A preflight carries no token, so it is answered before that is checked. */
export async function allowOrigins(app: FastifyInstance, origins: string[]): Promise<void> {
  if (origins.length === 0) return;
  await app.register(cors, {
    origin: origins.includes('*') ? '*' : origins,
    methods: ['GET', 'HEAD', 'POST', 'DELETE'],
    exposedHeaders: EXPOSED_HEADERS,
    maxAge: PREFLIGHT_SECONDS,
    strictPreflight: false,
  });
}
