import { setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../renderer/document/limits.js';
import { isWebUrl, pathsOfUri } from '../../renderer/files/uri-paths.js';
import { JobError, type Warning } from '../../renderer/problems.js';
import { FileBudget, type FileBudgetLimits } from '../inputs/file-budget.js';
import type { FileReference } from '../inputs/file-references.js';
import { mapLimited } from '../async/map-limited.js';
import { AddressGuard } from './address-guard.js';
import { decodedBody } from './content-encoding.js';
import { guardedGet } from './guarded-request.js';
import { isTransientNetworkError, isTransientStatus, TransientError, withRetries } from './retry.js';
import { findSidecars, type Downloaded, type Sidecar } from './sidecar-uris.js';

export interface DownloadOptions extends FileBudgetLimits {
  allowHosts: string[];
  limits: Limits;
}

export interface Downloads<T> {
  /** By the name that the renderer will ask for. */
  files: [string, T][];
  warnings: Warning[];
}

/** Consumes a download and returns what stands for it. It is called again for each retry. */
export type Keep<T> = (content: AsyncIterable<Uint8Array>, subject: string) => Promise<T>;

/** A sidecar with the name that the renderer will ask for it by. */
type NamedSidecar = Sidecar & Pick<FileReference, 'name' | 'pointer'>;

const AT_ONCE = 6;

/** Messages leave out a URL's query and credentials, which are often secret. */
const shown = (url: string): string => (URL.canParse(url) ? new URL(url).origin + new URL(url).pathname : url);

const downloadFailed = ({ target, pointer }: FileReference, cause: string): JobError =>
  new JobError('download-failed', `${shown(target)} could not be fetched: ${cause}.`, pointer);

function checkStatus({ statusCode = 0, headers }: IncomingMessage): void {
  if (statusCode === 200) return;
  const cause = `the server answered ${statusCode}`;
  throw isTransientStatus(statusCode) ? new TransientError(cause, headers['retry-after']) : new Error(cause);
}

/** The name under which the renderer looks for what the file `name` calls `uri`. */
function sidecarName(name: string, uri: string): string {
  if (isWebUrl(name)) return URL.canParse(uri, name) ? new URL(uri, name).href : uri;
  return isWebUrl(uri) ? uri : posix.join(posix.dirname(name), pathsOfUri(uri)[0]);
}

/** Fetches a job's URLs, and the files that a model among them names, directly or through an MTL or a layer. Throws `JobError`. */
export async function downloadFiles<T>(
  references: FileReference[],
  options: Omit<DownloadOptions, 'allowHosts'> & { guard: AddressGuard; signal: AbortSignal },
  keep: Keep<T>,
  sidecarsOf: (kept: T, file: Downloaded) => Promise<Sidecar[]>,
): Promise<Downloads<T>> {
  const { guard, limits } = options;
  // Once one download has failed the job, the others stop too.
  const stopper = new AbortController();
  const signal = AbortSignal.any([options.signal, stopper.signal]);
  setMaxListeners(0, signal);
  const budget = new FileBudget(options);
  const downloads: Downloads<T> = { files: [], warnings: [] };

  async function* contentOf(reference: FileReference, origin: { url: string }): AsyncGenerator<Uint8Array> {
    const { target, pointer } = reference;
    let response: IncomingMessage | undefined;
    let size = 0;
    try {
      ({ response, url: origin.url } = await guardedGet(guard, target, { signal, pointer }));
      checkStatus(response);
      const checkSize = (size: number): void =>
        checkLimit(limits, 'fileBytes', size, `Size of ${shown(target)}`, pointer);
      checkSize(Number(response.headers['content-length'] ?? 0));
      for await (const chunk of decodedBody(response)) {
        checkSize((size += chunk.length));
        budget.addBytes(chunk.length);
        yield chunk;
      }
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof JobError) throw error;
      budget.addBytes(-size);
      if (error instanceof TransientError) throw error;
      const { message, code = 'no cause given' } = error as NodeJS.ErrnoException;
      const cause = code === 'ECONNRESET' ? 'the connection broke' : message || code;
      throw isTransientNetworkError(error) ? new TransientError(cause) : downloadFailed(reference, cause);
    } finally {
      response?.destroy();
    }
  }

  /** Returns the file's sidecars. */
  async function download(reference: FileReference, sidecar?: Sidecar): Promise<NamedSidecar[]> {
    const { name, target, pointer } = reference;
    const origin = { url: target };
    const kept = await withRetries(() => keep(contentOf(reference, origin), shown(target)), signal).catch((error) => {
      if (!(error instanceof TransientError)) throw error;
      throw Object.assign(downloadFailed(reference, error.message), { cause: error });
    });
    downloads.files.push([name, kept]);
    if (sidecar && !sidecar.hasReferences) return [];
    const sidecars = await sidecarsOf(kept, { name, url: origin.url, parent: sidecar?.format });
    return sidecars.map((one) => ({ ...one, name: sidecarName(name, one.uri), pointer }));
  }

  /**
   * The renderer decides whether the model can do without a sidecar that does not exist. One that exists but is out of
   * reach fails the job, since the picture would be wrong.
   */
  async function downloadSidecar(sidecar: NamedSidecar): Promise<NamedSidecar[]> {
    budget.addFile();
    let first: JobError | undefined;
    for (const target of sidecar.urls) {
      try {
        return await download({ name: sidecar.name, target, pointer: sidecar.pointer }, sidecar);
      } catch (error) {
        if (!(error instanceof JobError) || error.code === 'limit-exceeded' || error.cause instanceof TransientError)
          throw error;
        first ??= error;
      }
    }
    if (first && !sidecar.isOptional) downloads.warnings.push({ code: first.code, message: first.message });
    return [];
  }

  try {
    const asked = new Set(references.map(({ name }) => name));
    let found = await mapLimited(references, AT_ONCE, (reference) => {
      budget.addFile();
      return download(reference);
    });
    while (found.length > 0) {
      const sidecars = found.flat().filter(({ name }) => !asked.has(name) && asked.add(name));
      found = await mapLimited(sidecars, AT_ONCE, downloadSidecar);
    }
    return downloads;
  } finally {
    stopper.abort();
  }
}

export function downloadToMemory(
  references: FileReference[],
  options: Partial<Omit<DownloadOptions, 'limits'>> & { limits?: Partial<Limits> },
  signal: AbortSignal,
): Promise<Downloads<Uint8Array>> {
  const { allowHosts = [], maxFiles = Infinity, maxTotalFileBytes = Infinity } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const guard = new AddressGuard(allowHosts);
  return downloadFiles(
    references,
    { guard, limits, maxFiles, maxTotalFileBytes, signal },
    (content) => buffer(content),
    (bytes, file) => findSidecars(bytes, file, limits),
  );
}
