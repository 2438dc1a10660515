import type { IncomingMessage } from 'node:http';
import { posix } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../renderer/document/limits.js';
import { isWebUrl, pathsOfUri } from '../../renderer/files/uri-paths.js';
import { JobError, type Warning } from '../../renderer/problems.js';
import { FileBudget, type FileBudgetLimits } from '../inputs/file-budget.js';
import type { FileReference } from '../inputs/file-references.js';
import { mapLimited } from '../async/map-limited.js';
import { AddressGuard } from './address-guard.js';
import { guardedGet } from './guarded-request.js';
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

/** Consumes a download, and answers with what stands for it. */
export type Keep<T> = (content: AsyncIterable<Uint8Array>, subject: string) => Promise<T>;

const AT_ONCE = 6;
const DECODERS = new Map([
  ['gzip', zlib.createGunzip],
  ['deflate', zlib.createInflate],
  ['br', zlib.createBrotliDecompress],
]);

/** Without its query and credentials, which are often secret. */
const shown = (url: string): string => (URL.canParse(url) ? new URL(url).origin + new URL(url).pathname : url);

/** Object stores send what was uploaded compressed that way, asked or not. */
function decoded(response: IncomingMessage): Readable {
  const decoder = DECODERS.get(response.headers['content-encoding'] ?? '');
  return decoder ? pipeline(response, decoder(), () => {}) : response;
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
  const { guard, limits, signal } = options;
  const budget = new FileBudget(options);
  const downloads: Downloads<T> = { files: [], warnings: [] };

  async function* contentOf(
    { target, pointer }: FileReference,
    finder: SidecarFinder,
    origin: { url: string },
  ): AsyncGenerator<Uint8Array> {
    let response: IncomingMessage | undefined;
    try {
      ({ response, url: origin.url } = await guardedGet(guard, target, { signal, pointer }));
      if (response.statusCode !== 200) throw new Error(`the server answered ${response.statusCode}`);
      const checkSize = (size: number): void =>
        checkLimit(limits, 'fileBytes', size, `Size of ${shown(target)}`, pointer);
      checkSize(Number(response.headers['content-length'] ?? 0));
      let size = 0;
      for await (const chunk of decoded(response)) {
        checkSize((size += chunk.length));
        budget.addBytes(chunk.length);
        finder.see(chunk);
        yield chunk;
      }
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof JobError) throw error;
      const { message, code } = error as NodeJS.ErrnoException;
      throw new JobError('download-failed', `${shown(target)} could not be fetched: ${message || code}.`, pointer);
    } finally {
      response?.destroy();
    }
  }

  /** Answers with the file's sidecars. */
  async function download(reference: FileReference): Promise<FileReference[]> {
    const { name, target, pointer } = reference;
    budget.addFile();
    const [finder, origin] = [new SidecarFinder(), { url: target }];
    downloads.files.push([name, await keep(contentOf(reference, finder, origin), shown(target))]);
    return finder
      .uris()
      .filter((uri) => URL.canParse(uri, origin.url))
      .map((uri) => ({ name: sidecarName(name, uri), target: new URL(uri, origin.url).href, pointer }))
      .filter((sidecar) => isWebUrl(sidecar.target));
  }

  const sidecars = new Map((await mapLimited(references, AT_ONCE, download)).flat().map((one) => [one.name, one]));
  for (const { name } of references) sidecars.delete(name);
  await mapLimited([...sidecars.values()], AT_ONCE, (sidecar) =>
    download(sidecar).catch((error) => {
      // Whether the model can do without it is for the renderer to say.
      if (!(error instanceof JobError) || error.code === 'limit-exceeded') throw error;
      downloads.warnings.push({ code: error.code, message: error.message });
    }),
  );
  return downloads;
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
