import type { FastifyRequest } from 'fastify';
import { FileBudget } from '../../jobs/inputs/file-budget.js';
import { assetId, type Asset } from '../../jobs/storage/assets.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { JobError } from '../../renderer/problems.js';
import type { ApiContext } from '../api-context.js';
import { checkSize, collect, type Chunks } from './body-stream.js';
import { HttpProblem } from './problems.js';

/** What a request's body held. Its files are in storage already. */
export interface Upload {
  document: unknown;
  /** Asset ids by the names that a job may use. */
  files: Map<string, string>;
  hashes: Set<string>;
}

interface Form extends Upload {
  /** One name for each file. */
  filenames: string[];
}

/** Tells a file that came with no file name from a job field such as `camera.fov`. */
const FILE_NAME = /\.(glb|gltf|zip|bin|png|jpe?g|webp|avif|ktx2|hdr|exr|ply|bvox|raw)$/i;

export const collectJson = (chunks: Chunks, { settings }: ApiContext): Promise<Buffer> =>
  collect(chunks, (size) => checkSize(size, settings.maxJobBytes, 'jobBytes', 'the JSON'));

/** Refuses a body by its declared length, before any of it is read. */
export function checkDeclaredSize({ headers }: FastifyRequest, limit: number, name: string): void {
  checkSize(Number(headers['content-length'] ?? 0), limit, name, 'the body');
}

async function* counted(chunks: Chunks, budget: FileBudget): Chunks {
  try {
    for await (const chunk of chunks) {
      budget.addBytes(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw error instanceof JobError ? error : brokenForm(error);
  }
}

const brokenForm = (error: unknown): HttpProblem =>
  new HttpProblem('invalid-request', `The multipart body could not be read: ${(error as Error).message}.`);

async function* partsOf(
  request: FastifyRequest,
): AsyncGenerator<{ field: string; filename?: string; content: Chunks }> {
  try {
    for await (const part of request.files())
      yield { field: part.fieldname, filename: part.filename, content: part.file };
  } catch (error) {
    throw brokenForm(error);
  }
}

interface FilePart {
  field: string;
  name: string;
  asset: Asset;
}

/** A file goes by its file name, and by its field's name too, wherever that name means only one content. */
function nameFiles(parts: FilePart[]): Pick<Form, 'files' | 'filenames'> {
  function isUnambiguous(key: 'name' | 'field'): (part: FilePart) => boolean {
    const contents = new Map<string, Set<string>>();
    for (const part of parts)
      contents.set(part[key], (contents.get(part[key]) ?? new Set<string>()).add(part.asset.hash));
    return (part) => contents.get(part[key])!.size === 1;
  }
  const [hasOwnName, hasOwnField] = [isUnambiguous('name'), isUnambiguous('field')];
  const nameless = parts.find((part) => !hasOwnName(part) && !hasOwnField(part));
  if (nameless) throw new HttpProblem('invalid-request', `Two different files are named "${nameless.name}".`);
  const files = new Map<string, string>();
  for (const part of parts.filter(hasOwnField)) files.set(part.field, assetId(part.asset.hash));
  for (const part of parts.filter(hasOwnName)) files.set(part.name, assetId(part.asset.hash));
  return { files, filenames: [...new Set(parts.map((part) => (hasOwnName(part) ? part.name : part.field)))] };
}

/** Streams each file of a form into storage. Its other fields join the request's query parameters. */
export async function readForm(request: FastifyRequest, context: ApiContext, documentField?: string): Promise<Form> {
  const { backend, settings } = context;
  checkDeclaredSize(request, settings.maxTotalFileBytes, 'totalFileBytes');
  const budget = new FileBudget(settings);
  const parts: FilePart[] = [];
  let document: unknown;
  for await (const { field, filename, content } of partsOf(request)) {
    const chunks = counted(content, budget);
    if (field === documentField) {
      document = parseJsonText(await collectJson(chunks, context), `The "${field}" part`, settings.renderer.limits);
      continue;
    }
    budget.addFile();
    if (filename || FILE_NAME.test(field)) {
      const name = filename || field;
      parts.push({ field, name, asset: await backend.assets.put(chunks, name) });
    } else {
      const value = String(await collectJson(chunks, context));
      // A browser sends an empty part for each input that was left blank.
      if (value !== '') request.query = { [field]: value, ...(request.query as object) };
    }
  }
  return { document, ...nameFiles(parts), hashes: new Set(parts.map((part) => part.asset.hash)) };
}
