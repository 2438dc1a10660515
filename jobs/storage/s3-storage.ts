import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import { Readable } from 'node:stream';
import { format } from 'node:util';
import { S3, type GetObjectCommandOutput, type S3ClientConfig, type S3ServiceException } from '@aws-sdk/client-s3';
import type { Logger } from 'pino';
import { Backoff, isTransientNetworkError, isTransientStatus, TransientError, withRetries } from '../network/retry.js';
import { ServiceError } from '../service/service-error.js';
import type { ServiceOptions } from '../service/service-options.js';
import { LocalCopies } from './local-copies.js';
import type { Scratch } from './scratch.js';
import type { ByteRange, Storage } from './storage.js';

const TOUCH_INTERVAL_MS = 600_000;
/** Each slow client that downloads a result holds a socket, so any cap on sockets would let them block all storage. */
const AGENT = { keepAlive: true, maxSockets: Infinity, maxFreeSockets: 50 };
/** These come with a status below 500. The SDK has corrected its clock by the time that it reports a skew. */
const TRANSIENT_NAMES = new Set(['RequestTimeout', 'RequestTimeTooSkewed', 'OperationAborted', 'TimeoutError']);

function markIfTransient(error: S3ServiceException): Error {
  const isTransient =
    isTransientStatus(error.$metadata?.httpStatusCode ?? 0) ||
    isTransientNetworkError(error) ||
    TRANSIENT_NAMES.has(error.name) ||
    'clockSkewCorrected' in (error.$metadata ?? {});
  if (!isTransient) return error;
  return new TransientError(error.message || error.name, error.$response?.headers['retry-after'], { cause: error });
}

/** The SDK cannot send a stream twice, so every request is retried here instead. */
const retried = <T>(request: () => Promise<T>): Promise<T> =>
  withRetries(() => request().catch((error) => Promise.reject(markIfTransient(error))));

/** The SDK reports every request as information and every missing key as an error, so only its warnings are kept. */
function sdkLogger(log: Logger): S3ClientConfig['logger'] {
  function warn(...parts: unknown[]): void {
    const message = format(...parts);
    // It says this of every upload that fails, though `retried` does try again.
    if (!message.includes('non-retryable streaming request')) log.warn(message);
  }
  return { debug() {}, info() {}, error() {}, warn };
}

function unavailable(error: Error): never {
  throw new ServiceError('storage-unavailable', `S3 storage failed: ${error.message || error.name}`, { cause: error });
}

const ignoreMissing = (error: S3ServiceException): undefined =>
  error.$metadata?.httpStatusCode === 404 && error.name !== 'NoSuchBucket' ? undefined : unavailable(error);

/** A bucket of S3 or a server like it. Credentials and region come from the usual AWS variables, files and roles. */
export class S3Storage implements Storage {
  private readonly client: S3;
  private readonly bucket: string;
  private readonly prefix: string;
  private readonly copies: LocalCopies;
  private readonly timer = setInterval(() => this.copies.touchHeld(), TOUCH_INTERVAL_MS).unref();

  constructor(url: string, options: Pick<ServiceOptions, 's3Endpoint' | 's3PathStyle'>, scratch: Scratch, log: Logger) {
    const { hostname, pathname } = new URL(url);
    this.bucket = hostname;
    this.prefix = decodeURIComponent(pathname).replace(/\/*$/, '/').slice(1);
    const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
    const endpoint = options.s3Endpoint ?? AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL;
    // An operator can do nothing about the SDK's notice of the Node versions that its later releases will need.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.client = new S3({
      endpoint,
      forcePathStyle: options.s3PathStyle ?? endpoint !== undefined,
      region: AWS_REGION ?? AWS_DEFAULT_REGION ?? 'us-east-1',
      followRegionRedirects: true,
      // Many compatible servers do not know the trailing checksums that the SDK otherwise sends.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      maxAttempts: 1,
      requestHandler: { connectionTimeout: 10_000, socketTimeout: 120_000, httpAgent: AGENT, httpsAgent: AGENT },
      logger: sdkLogger(log),
    });
    this.copies = new LocalCopies(scratch.folder, async (key, target) => {
      const body = await this.read(key);
      if (body) await scratch.lend(body, (file) => fs.rename(file, target));
      return body !== undefined;
    });
  }

  async adopt(key: string, scratchFile: string): Promise<void> {
    const { size } = await fs.stat(scratchFile);
    await retried(() => {
      const Body = createReadStream(scratchFile);
      return this.client.putObject({ ...this.place(key), Body, ContentLength: size }).finally(() => Body.destroy());
    }).catch(unavailable);
  }

  async sync(): Promise<void> {}

  async size(key: string): Promise<number | undefined> {
    return (await retried(() => this.client.headObject(this.place(key))).catch(ignoreMissing))?.ContentLength;
  }

  /** If the transfer breaks, the stream goes on from the byte that it had reached. */
  async read(key: string, range?: ByteRange): Promise<Readable | undefined> {
    const get = (Range?: string, IfMatch?: string): Promise<GetObjectCommandOutput> =>
      retried(() => this.client.getObject({ ...this.place(key), Range, IfMatch }));
    const first = await get(range && `bytes=${range.start}-${range.end}`).catch(ignoreMissing);
    if (!first) return undefined;
    const { ETag, ContentLength = Infinity } = first;
    let body = first.Body as Readable;

    async function* content(): AsyncGenerator<Uint8Array> {
      let received = 0;
      for (const backoff = new Backoff(); ;) {
        try {
          for await (const chunk of body) {
            received += chunk.length;
            yield chunk;
          }
          return;
        } catch (error) {
          if (stream.destroyed || received === ContentLength) return;
          await backoff.after(markIfTransient(error as S3ServiceException)).catch(unavailable);
          const rest = `bytes=${(range?.start ?? 0) + received}-${range?.end ?? ''}`;
          body = (await get(rest, ETag).catch(unavailable)).Body as Readable;
        }
      }
    }
    const stream: Readable = Readable.from(content(), { objectMode: false }).once('close', () => body.destroy());
    return stream;
  }

  localPath(key: string, signal: AbortSignal): Promise<string | undefined> {
    return this.copies.hold(key, signal);
  }

  async *list(folder: string): AsyncGenerator<string> {
    const Prefix = `${this.prefix}${folder}/`;
    let ContinuationToken: string | undefined;
    do {
      const request = { Bucket: this.bucket, Prefix, Delimiter: '/', ContinuationToken };
      const page = await retried(() => this.client.listObjectsV2(request)).catch(unavailable);
      for (const { Key } of page.Contents ?? []) yield Key!.slice(Prefix.length);
      for (const common of page.CommonPrefixes ?? []) yield common.Prefix!.slice(Prefix.length, -1);
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
  }

  async remove(key: string): Promise<void> {
    await retried(() => this.client.deleteObject(this.place(key))).catch(ignoreMissing);
  }

  async removeFolder(folder: string): Promise<void> {
    for await (const name of this.list(folder)) await this.remove(`${folder}/${name}`);
  }

  close(): void {
    clearInterval(this.timer);
    this.client.destroy();
  }

  private place(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: this.prefix + key };
  }
}
