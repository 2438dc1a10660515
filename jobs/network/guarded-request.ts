import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { LookupFunction } from 'node:net';
import type { AddressGuard } from './address-guard.js';
import { TransientError } from './retry.js';

const MAX_REDIRECTS = 5;
const SILENCE_MS = 30_000;

export interface GuardedRequest {
  method?: 'GET' | 'POST';
  headers?: Record<string, string>;
  body?: string;
  signal?: AbortSignal;
  /** The job field that gave the URL. */
  pointer?: string;
}

/** One request, to addresses that the guard has passed. It follows no redirect. */
export async function guardedRequest(
  guard: AddressGuard,
  address: string,
  request: GuardedRequest,
): Promise<IncomingMessage> {
  const { method = 'GET', headers, body, signal, pointer } = request;
  const url = guard.checkUrl(address, pointer);
  const addresses = await guard.resolve(url, pointer);
  const lookup: LookupFunction = (_hostname, { all }, callback) =>
    process.nextTick(() =>
      all ? callback(null, addresses) : callback(null, addresses[0].address, addresses[0].family),
    );

  return new Promise((resolve, reject) => {
    // No shared agent: a pooled socket would skip the look-up that was just checked.
    const options = {
      method,
      headers: { 'user-agent': 'Firstlight', ...headers },
      lookup,
      signal,
      agent: false,
      timeout: SILENCE_MS,
    };
    const outgoing = (url.protocol === 'https:' ? https : http).request(url, options, resolve);
    outgoing.on('timeout', () => outgoing.destroy(new TransientError(`no answer for ${SILENCE_MS / 1000} seconds`)));
    outgoing.on('error', reject);
    outgoing.end(body);
  });
}

/** A GET that follows redirects, each one through the guard. `url` is where the answer came from. */
export async function guardedGet(
  guard: AddressGuard,
  address: string,
  request: GuardedRequest,
): Promise<{ response: IncomingMessage; url: string }> {
  for (let [url, redirects] = [address, 0]; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await guardedRequest(guard, url, request);
    const { location } = response.headers;
    if (location === undefined || ![301, 302, 303, 307, 308].includes(response.statusCode!)) return { response, url };
    response.destroy();
    url = new URL(location, url).href;
  }
  throw new Error(`more than ${MAX_REDIRECTS} redirects`);
}
