import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { paginateListObjectsV2, S3, type S3ServiceException } from '@aws-sdk/client-s3';
import { ServiceError } from '../service/service-error.js';
import { LocalCopies } from './local-copies.js';
import type { Scratch } from './scratch.js';
import type { ByteRange, Storage } from './storage.js';

/** The SDK retries a body that it holds in memory, but not a stream. */
const BUFFERED_UPLOAD_BYTES = 16 * 1024 ** 2;
const TOUCH_INTERVAL_MS = 600_000;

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

  constructor(url: string, endpoint: string | undefined, scratch: Scratch) {
    const { hostname, pathname } = new URL(url);
    this.bucket = hostname;
    this.prefix = decodeURIComponent(pathname).replace(/\/*$/, '/').slice(1);
    const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
    endpoint ??= AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL;
    // Its notice about future Node versions would break up the JSON logs.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.client = new S3({
      endpoint,
      forcePathStyle: endpoint !== undefined,
      region: AWS_REGION ?? AWS_DEFAULT_REGION ?? 'us-east-1',
      followRegionRedirects: true,
      // Many compatible servers do not know the trailing checksums that the SDK otherwise sends.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { connectionTimeout: 10_000, socketTimeout: 120_000 },
    });
    this.copies = new LocalCopies(scratch.folder, async (key, target) => {
      const body = await this.read(key);
      if (body) await scratch.lend(body, (file) => fs.rename(file, target));
      return body !== undefined;
    });
  }

  async adopt(key: string, scratchFile: string): Promise<void> {
    const { size } = await fs.stat(scratchFile);
    const Body = size <= BUFFERED_UPLOAD_BYTES ? await fs.readFile(scratchFile) : createReadStream(scratchFile);
    await this.client.putObject({ ...this.place(key), Body, ContentLength: size }).catch(unavailable);
  }

  async sync(): Promise<void> {}

  async size(key: string): Promise<number | undefined> {
    return (await this.client.headObject(this.place(key)).catch(ignoreMissing))?.ContentLength;
  }

  async read(key: string, range?: ByteRange): Promise<Readable | undefined> {
    const Range = range && `bytes=${range.start}-${range.end}`;
    return (await this.client.getObject({ ...this.place(key), Range }).catch(ignoreMissing))?.Body as
      Readable | undefined;
  }

  localPath(key: string, signal: AbortSignal): Promise<string | undefined> {
    return this.copies.hold(key, signal);
  }

  async *list(folder: string): AsyncGenerator<string> {
    const Prefix = `${this.prefix}${folder}/`;
    const pages = paginateListObjectsV2({ client: this.client }, { Bucket: this.bucket, Prefix, Delimiter: '/' });
    for await (const { Contents = [], CommonPrefixes = [] } of pages) {
      for (const { Key } of Contents) yield Key!.slice(Prefix.length);
      for (const common of CommonPrefixes) yield common.Prefix!.slice(Prefix.length, -1);
    }
  }

  async remove(key: string): Promise<void> {
    await this.client.deleteObject(this.place(key)).catch(ignoreMissing);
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
