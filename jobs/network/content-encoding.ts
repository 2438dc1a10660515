import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable, type Transform } from 'node:stream';
import zlib from 'node:zlib';

const MAX_CODINGS = 4;

/** A coding with no decoder is known, but cannot be read. Node reads Zstandard from version 22.15 on. */
const DECODERS = new Map<string, (() => Transform) | undefined>([
  ['gzip', zlib.createGunzip],
  ['x-gzip', zlib.createGunzip],
  ['deflate', zlib.createInflate],
  ['br', zlib.createBrotliDecompress],
  ['zstd', (zlib as { createZstdDecompress?: () => Transform }).createZstdDecompress],
  ['compress', undefined],
]);

/**
 * A response's body with its `Content-Encoding` undone. Object stores send a file compressed if it was uploaded that
 * way, whether or not that was asked for. They also repeat words that name no compression, such as `identity`,
 * `aws-chunked` and `utf-8`, and those are ignored.
 */
export function decodedBody(response: IncomingMessage): Readable {
  const words = (response.headers['content-encoding'] ?? '').toLowerCase().split(/\s*,\s*/);
  const codings = words.filter((word) => DECODERS.has(word));
  if (codings.length > MAX_CODINGS) throw new Error(`it is compressed more than ${MAX_CODINGS} times over`);
  return codings.reduceRight((body: Readable, coding) => {
    const decoder = DECODERS.get(coding);
    if (!decoder) throw new Error(`its Content-Encoding "${coding}" is not supported`);
    return pipeline(body, decoder(), () => {});
  }, response);
}
