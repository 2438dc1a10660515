import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ZipFile } from 'yazl';
import type { StoredOutput } from '../../jobs/records/record-types.js';
import type { StoredJob } from '../../jobs/records/stored-job.js';
import { outputKey, type ByteRange, type Storage } from '../../jobs/storage/storage.js';
import { HttpProblem } from './problems.js';

/** A `Content-Disposition` by RFC 6266, with an ASCII name too for older clients. */
function disposition(kind: 'inline' | 'attachment', name: string): string {
  const plain = name.replace(/[^\w.-]/g, '_');
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16)}`,
  );
  return `${kind}; filename="${plain}"${plain === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}

/** One range of a `Range` header. Several, or a malformed one, get the whole file, as RFC 9110 allows. */
function rangeOf({ method, headers }: FastifyRequest, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? '') ?? [];
  if (method !== 'GET' || !(first || last)) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1;
  if (start > end) throw new HttpProblem('invalid-range', `The file has ${size} bytes.`);
  return { start, end };
}

export async function sendOutput(
  reply: FastifyReply,
  storage: Storage,
  job: StoredJob,
  output: StoredOutput,
): Promise<FastifyReply> {
  const range = rangeOf(reply.request, output.bytes);
  const content = await storage.read(outputKey(job.folder, output.name), range);
  if (!content) throw new HttpProblem('not-found', `The output "${output.name}" has expired.`, job.id);
  if (range) reply.status(206).header('content-range', `bytes ${range.start}-${range.end}/${output.bytes}`);
  return reply
    .type(output.contentType)
    .header('content-length', range ? range.end - range.start + 1 : output.bytes)
    .header('content-disposition', disposition('inline', output.name))
    .send(content);
}

/** A zip that opens one file at a time. Images are compressed already, so they are only stored. */
export class Archive {
  private readonly zip = new ZipFile();
  private readonly stream = this.zip.outputStream as Readable;
  private current?: Readable;

  constructor(private readonly storage: Storage) {
    // The client must see a broken transfer, and never a shorter zip that looks whole.
    this.zip.on('error', (error) => this.stream.destroy(error));
    this.stream.once('close', () => this.current?.destroy());
  }

  addOutputs({ folder, outputs = [], finishedAt = Date.now() }: StoredJob, prefix = ''): this {
    for (const { name, bytes } of outputs) {
      const options = { compress: false, size: bytes, mtime: new Date(finishedAt) };
      this.zip.addReadStreamLazy(prefix + name, options, (done) => {
        this.open(outputKey(folder, name)).then(
          (content) => done(null, content),
          (error) => this.stream.destroy(error),
        );
      });
    }
    return this;
  }

  addJson(name: string, value: unknown): this {
    this.zip.addBuffer(Buffer.from(JSON.stringify(value, null, 2)), name);
    return this;
  }

  send(reply: FastifyReply, name: string): FastifyReply {
    this.zip.end();
    return reply
      .type('application/zip')
      .header('content-disposition', disposition('attachment', name))
      .send(this.stream);
  }

  private async open(key: string): Promise<Readable> {
    this.current = await this.storage.read(key);
    if (!this.current) throw new Error(`${key} has expired.`);
    if (this.stream.destroyed) this.current.destroy();
    return this.current.on('error', (error) => this.stream.destroy(error));
  }
}
