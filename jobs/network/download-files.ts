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
import { SidecarFinder } from './sidecar-uris.js';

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
  if (isWebUrl(name)) return new URL(uri, name).href;
  return isWebUrl(uri) ? uri : posix.join(posix.dirname(name), pathsOfUri(uri)[0]);
}

/** Fetches a job's URLs, and the buffers and images that a glTF among them refers to. Throws `JobError`. */
export async function downloadFiles<T>(
  references: FileReference[],
  options: Omit<DownloadOptions, 'allowHosts'> & { guard: AddressGuard; signal: AbortSignal },
  keep: Keep<T>,
): Promise<Downloads<T>> {
  const { guard, limits } = options;
  // Once one download has failed the job, the others stop too.
  const stopper = new AbortController();
  const signal = AbortSignal.any([options.signal, stopper.signal]);
  setMaxListeners(0, signal);
  const budget = new FileBudget(options);
  const downloads: Downloads<T> = { files: [], warnings: [] };

  async function* contentOf(
    reference: FileReference,
    finder: SidecarFinder,
    origin: { url: string },
  ): AsyncGenerator<Uint8Array> {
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
        finder.see(chunk);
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
  async function download(reference: FileReference): Promise<FileReference[]> {
    const { name, target, pointer } = reference;
    budget.addFile();
    const origin = { url: target };
    const finder = await withRetries(async () => {
      const finder = new SidecarFinder();
      downloads.files.push([name, await keep(contentOf(reference, finder, origin), shown(target))]);
      return finder;
    }, signal).catch((error) => {
      if (!(error instanceof TransientError)) throw error;
      throw Object.assign(downloadFailed(reference, error.message), { cause: error });
    });
    return finder
      .uris()
      .filter((uri) => URL.canParse(uri, origin.url))
      .map((uri) => ({ name: sidecarName(name, uri), target: new URL(uri, origin.url).href, pointer }))
      .filter((sidecar) => isWebUrl(sidecar.target));
  }

  /**
   * The renderer decides whether the model can do without a sidecar that does not exist. One that exists but is out of
   * reach fails the job, since the picture would be wrong.
   */
  function warnIfMissing(error: unknown): void {
    if (!(error instanceof JobError) || error.code === 'limit-exceeded' || error.cause instanceof TransientError)
      throw error;
    downloads.warnings.push({ code: error.code, message: error.message });
  }

  try {
    const sidecars = new Map((await mapLimited(references, AT_ONCE, download)).flat().map((one) => [one.name, one]));
    for (const { name } of references) sidecars.delete(name);
    await mapLimited([...sidecars.values()], AT_ONCE, (sidecar) => download(sidecar).catch(warnIfMissing));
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
  return downloadFiles(references, { guard, limits, maxFiles, maxTotalFileBytes, signal }, (content) =>
    buffer(content),
  );
}
