import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import { JobError } from '../../renderer/problems.js';
import { HttpProblem } from './problems.js';

export type Chunks = AsyncIterable<Uint8Array>;

const DECODERS = new Map([
  ['gzip', zlib.createGunzip],
  ['deflate', zlib.createInflate],
  ['br', zlib.createBrotliDecompress],
]);

export function checkSize(bytes: number, limit: number, name: string, subject: string): void {
  if (bytes > limit)
    throw new JobError('limit-exceeded', `Size of ${subject}: ${bytes} is over the ${name} limit of ${limit}.`);
}

function decoderFor({ headers }: IncomingMessage): Transform | undefined {
  const encoding = headers['content-encoding']?.toLowerCase() || 'identity';
  if (encoding === 'identity') return undefined;
  const create = DECODERS.get(encoding);
  if (create) return create();
  const known = [...DECODERS.keys()].join(', ');
  throw new HttpProblem('unsupported-format', `The Content-Encoding "${encoding}" is not one of ${known}.`);
}

/** A request's body. Leaving it early keeps the connection open, so that the client can be told why. */
export async function* bodyChunks(request: IncomingMessage): AsyncGenerator<Uint8Array> {
  const decoder = decoderFor(request);
  if (decoder) request.once('error', (error) => decoder.destroy(error)).pipe(decoder);
  try {
    yield* decoder ?? request.iterator({ destroyOnReturn: false });
  } catch (error) {
    throw new HttpProblem('invalid-request', `The body could not be read: ${(error as Error).message}.`);
  } finally {
    if (decoder) request.unpipe(decoder);
  }
}

/** The first `count` bytes or more, and all the chunks again from the start. */
export async function peek(chunks: Chunks, count: number): Promise<{ head: Buffer; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  for (let size = 0; size < count; size += first.at(-1)!.length) {
    const { done, value } = await iterator.next();
    if (done) break;
    first.push(value);
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      yield* first;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head: Buffer.concat(first), all: all() };
}

/** Reads all the chunks into memory. `check` is given the size so far, and throws to stop the reading. */
export async function collect(chunks: Chunks, check: (bytes: number) => void): Promise<Buffer> {
  const kept: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    check((size += chunk.length));
    kept.push(chunk);
  }
  return Buffer.concat(kept, size);
}
