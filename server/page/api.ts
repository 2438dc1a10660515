// The service's HTTP API. Addresses are relative, so the page also works under a proxy's path.
// Pictures and events are fetched, since <img> and EventSource cannot send a token.
import { isFinal, type JobProgress, type JobRecord } from '../../jobs/records/record-types.js';
import type { Inspection } from '../../renderer/inspect/inspection.js';
import { JobError } from '../../renderer/problems.js';
import { byId } from './dom.js';
import type { EditedJob } from './job-text.js';

export type JobEvent =
  | { event: 'state'; data: JobRecord }
  | { event: 'progress'; data: { progress: JobProgress } }
  | { event: 'preview'; data: { url: string } };

const TOKEN_KEY = 'firstlight-token';
let asking: Promise<void> | undefined;

export const hasToken = (): boolean => sessionStorage.getItem(TOKEN_KEY) !== null;
export const hasEnded = ({ state }: JobRecord): boolean => isFinal(state);

/** Requests that are refused together share one question. */
function askForToken(): Promise<void> {
  const dialog = byId('sign-in', 'dialog');
  const input = byId('token', 'input');
  asking ??= new Promise((resolve) => {
    dialog.addEventListener('close', resolve, { once: true });
    dialog.showModal();
  }).then(() => {
    if (input.checkValidity()) sessionStorage.setItem(TOKEN_KEY, input.value.trim());
    input.value = '';
    asking = undefined;
  });
  return asking;
}

/** Throws `JobError` if the service refuses. */
async function request(route: string, options: RequestInit = {}): Promise<Response> {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const headers = new Headers(options.headers);
    if (token) headers.set('authorization', `Bearer ${token}`);
    const response = await fetch(route, { ...options, headers });
    if (response.ok) return response;
    if (response.status !== 401) {
      const problem: { code?: string; detail?: string; pointer?: string } = await response.json().catch(() => ({}));
      const { code = 'internal-error', detail = `The service answered ${response.status}.`, pointer } = problem;
      throw new JobError(code, detail, pointer);
    }
    if (token === sessionStorage.getItem(TOKEN_KEY)) await askForToken();
  }
}

const json = async <T>(route: string, options?: RequestInit): Promise<T> => (await request(route, options)).json();
const blob = async (route: string, options?: RequestInit): Promise<Blob> => (await request(route, options)).blob();
const posting = (job: EditedJob): RequestInit => ({
  method: 'POST',
  body: JSON.stringify(job),
  headers: { 'content-type': 'application/json' },
});
const jobRoute = (id: string): string => `v1/jobs/${encodeURIComponent(id)}`;

export const storeAsset = async (file: File): Promise<string> =>
  (await json<{ id: string }>('v1/assets', { method: 'POST', body: file })).id;
export const submitJob = (job: EditedJob): Promise<JobRecord> => json('v1/jobs', posting(job));
export const inspectModel = (job: EditedJob): Promise<Inspection> => json('v1/inspect', posting(job));
export const listJobs = async (limit: number): Promise<JobRecord[]> =>
  (await json<{ jobs: JobRecord[] }>(`v1/jobs?limit=${limit}`)).jobs;
export const cancelJob = (id: string): Promise<JobRecord> => json(jobRoute(id), { method: 'DELETE' });
export const fetchPreview = (id: string): Promise<Blob> => blob(`${jobRoute(id)}/preview`, { cache: 'no-store' });
export const fetchOutput = (id: string, name: string): Promise<Blob> =>
  blob(`${jobRoute(id)}/outputs/${encodeURIComponent(name)}`);

/** Yields a job's server-sent events until the service ends the stream. */
export async function* jobEvents(id: string, signal: AbortSignal): AsyncGenerator<JobEvent> {
  const { body } = await request(`${jobRoute(id)}/events`, { signal });
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
  let pending = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const messages = (pending + chunk.value).split('\n\n');
    pending = messages.pop()!;
    for (const message of messages) {
      const [event, data] = ['event', 'data'].map((field) => message.match(`(?:^|\n)${field}: ?([^\n]*)`)?.[1]);
      if (data) yield { event, data: JSON.parse(data) } as JobEvent;
    }
  }
}
