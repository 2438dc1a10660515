import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import type { Settings } from '../settings.js';
import { isLoopback } from './loopback.js';
import { HttpProblem } from './problems.js';

/** Tokens are compared as digests, which all have one length, so the time taken reveals nothing about the token. */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function checkToken({ headers }: FastifyRequest, expected: Buffer): void {
  const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (given !== undefined && timingSafeEqual(digest(given), expected)) return;
  throw new HttpProblem(
    'unauthorized',
    given ? 'The token is wrong.' : 'Send the token as "Authorization: Bearer TOKEN".',
  );
}

/** Loopback keeps out other machines, but not other sites' pages in a browser on this one. */
function checkLocal({ headers, hostname }: FastifyRequest, corsOrigins: string[]): void {
  if (hostname && !isLoopback(hostname)) {
    throw new HttpProblem(
      'forbidden',
      'With no token the service answers only as localhost. Behind a proxy, set --token or --allow-anonymous.',
    );
  }
  const { origin } = headers;
  if (origin === undefined || corsOrigins.includes(origin)) return;
  if (URL.canParse(origin) && isLoopback(new URL(origin).hostname)) return;
  throw new HttpProblem('forbidden', 'With no token the service answers only the sites in --cors-origins.');
}

/** A hook that runs before any of the body is read. */
export function accessCheck({
  token,
  allowAnonymous,
  corsOrigins,
}: Settings): (request: FastifyRequest) => Promise<void> {
  const expected = token === undefined ? undefined : digest(token);
  return async (request) => {
    if (expected) checkToken(request, expected);
    else if (!allowAnonymous) checkLocal(request, corsOrigins);
  };
}
