import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { JobRecord } from '../../../jobs/records/record-types.js';
import type { JobFile } from '../../../renderer/files/job-files.js';
import { JobError } from '../../../renderer/problems.js';

/** How long a service that has answered before may be away, as during a restart. */
const PATIENCE_MS = 90_000;
const CANCEL_MS = 3000;

interface Answer {
  status: number;
  bytes: Buffer;
}

const parsed = <T>({ bytes }: Answer): T => JSON.parse(bytes.toString()) as T;

function refusal(answer: Answer): Error {
  if (answer.status === 401)
    return new Error('The service refuses the token. Give it with --token or FIRSTLIGHT_TOKEN.');
  try {
    const { code, detail, pointer } = parsed<{ code: string; detail?: string; pointer?: string }>(answer);
    if (detail) return new JobError(code, detail, pointer);
  } catch {
    // The answer is not JSON, so it is probably a proxy's own error page.
  }
  return new JobError('refused', `The service answered ${answer.status}.`);
}

/** The calls that a batch makes. A `JobError` concerns one job; any other error ends the batch. */
export class ServiceClient {
  private readonly uploads = new Map<string, Promise<string>>();
  private readonly base: string;

  constructor(
    url: string,
    private readonly token: string | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.base = url.replace(/\/+$/, '');
  }

  /** Fails at once if the address or the token is wrong. */
  async connect(): Promise<void> {
    const answer = await this.request('/v1/jobs?limit=1', {}, 0);
    if (answer.status !== 200) throw new Error(`${this.base}: ${refusal(answer).message}`);
  }

  /** Stores a file unless the service has it, and gives its asset id. */
  upload(file: JobFile): Promise<string> {
    const id = `asset:${file.hash}`;
    const store = async (): Promise<string> => {
      const { status } = await this.request(`/v1/assets/${id}`, { method: 'HEAD' });
      if (status !== 200)
        await this.expect('/v1/assets', { method: 'POST', body: (await file.read()) as Uint8Array<ArrayBuffer> });
      return id;
    };
    if (!this.uploads.has(id))
      this.uploads.set(
        id,
        store().finally(() => this.uploads.delete(id)),
      );
    return this.uploads.get(id)!;
  }

  /** Queues a job and waits for its end. If the batch is stopped meanwhile, the job is cancelled. */
  async run(job: unknown): Promise<JobRecord> {
    const headers = { 'content-type': 'application/json', 'idempotency-key': randomUUID() };
    let record = parsed<JobRecord>(
      await this.expect('/v1/jobs', { method: 'POST', headers, body: JSON.stringify(job) }),
    );
    const route = `/v1/jobs/${record.id}`;
    try {
      while (record.state === 'queued' || record.state === 'running') {
        record = parsed(await this.expect(route, { headers: { prefer: 'wait=25' } }));
      }
      return record;
    } catch (error) {
      await this.request(route, { method: 'DELETE', signal: AbortSignal.timeout(CANCEL_MS) }, 0).catch(() => {});
      throw error;
    }
  }

  async download(id: string, name: string): Promise<Uint8Array> {
    return (await this.expect(`/v1/jobs/${id}/outputs/${encodeURIComponent(name)}`)).bytes;
  }

  private async expect(route: string, init: RequestInit = {}): Promise<Answer> {
    const answer = await this.request(route, init);
    if (answer.status >= 300) throw refusal(answer);
    return answer;
  }

  /** Waits as long as the queue is full, and for a while if the service is away. Every call is safe to repeat. */
  private async request(route: string, init: RequestInit, patience = PATIENCE_MS): Promise<Answer> {
    const signal = init.signal ?? this.signal;
    const headers = { ...init.headers, ...(this.token && { authorization: `Bearer ${this.token}` }) };
    for (let awaySince: number | undefined; ;) {
      let [seconds, trouble] = [1, ''];
      try {
        // fetch never removes its listener from a signal, so it gets one of its own and not the whole batch's.
        const response = await fetch(this.base + route, { ...init, headers, signal: AbortSignal.any([signal]) });
        const answer = { status: response.status, bytes: Buffer.from(await response.arrayBuffer()) };
        if (![429, 502, 503, 504].includes(answer.status)) return answer;
        seconds = Number(response.headers.get('retry-after')) || 1;
        if (answer.status !== 429) trouble = refusal(answer).message;
      } catch (error) {
        signal.throwIfAborted();
        const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
        trouble = `${cause?.code ?? cause?.message ?? message}.`;
      }
      awaySince = trouble ? (awaySince ?? Date.now()) : undefined;
      if (awaySince && Date.now() - awaySince >= patience)
        throw new Error(`The service at ${this.base} does not answer: ${trouble}`);
      await sleep(1000 * seconds, undefined, { signal });
    }
  }
}
