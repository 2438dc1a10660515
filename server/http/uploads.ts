import type { FastifyRequest } from 'fastify';
import type { Submitted } from '../../jobs/documents/job-document.js';
import { FileBudget } from '../../jobs/inputs/file-budget.js';
import { assetId, type Asset } from '../../jobs/storage/assets.js';
import { isModelName } from '../../renderer/files/model-formats.js';
import { JobError } from '../../renderer/problems.js';
import type { ApiContext } from '../api-context.js';
import { checkSize, collect, type Chunks } from './body-stream.js';
import { HttpProblem } from './problems.js';
import type { ReceiveJson } from './request-json.js';

interface Form extends Omit<Submitted, 'mayBeModel'> {
  /** The hashes of its files. */
  hashes: Set<string>;
}

/** A form's plain fields are held in memory. Anything larger belongs in its JSON part. */
const MOST_FIELD_BYTES = 4 * 1024 ** 2;
/** Tells a file that came with no file name from a job field such as `camera.fov`. */
const FILE_NAME = /\.(bin|mtl|png|jpe?g|webp|avif|ktx2|tga|bmp|tiff?|hdr|exr|bvox|raw)$/i;

/** Query parameters as job fields. One that is given twice is a list. */
export const queryFields = ({ query }: FastifyRequest): Record<string, string> =>
  Object.fromEntries(Object.entries(query as object).map(([name, value]) => [name, String(value)]));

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

/** A job may name a file by its file name or by its field's name, as long as no different file has that name. */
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

/** Streams each file of a form into storage. Its plain fields act as query parameters, and the real ones win. */
export async function readForm(
  request: FastifyRequest,
  { backend, settings }: ApiContext,
  json?: { field: string; receive: ReceiveJson },
): Promise<Form> {
  checkDeclaredSize(request, settings.maxTotalFileBytes, 'totalFileBytes');
  const budget = new FileBudget(settings);
  const parts: FilePart[] = [];
  const fields = new Map<string, string>();
  let fieldBytes = 0;
  let text: Form['text'];
  for await (const { field, filename, content } of partsOf(request)) {
    const chunks = counted(content, budget);
    // The JSON part does not count as a file, but repeats of it do.
    if (field !== json?.field || text) budget.addFile();
    if (field === json?.field) text = await json.receive(chunks);
    else if (filename || FILE_NAME.test(field) || isModelName(field)) {
      const name = filename || field;
      parts.push({ field, name, asset: await backend.assets.put(chunks, name) });
    } else {
      const most = Math.min(MOST_FIELD_BYTES, settings.maxJobBytes);
      const value = await collect(chunks, (size) => checkSize(fieldBytes + size, most, 'jobBytes', 'the plain fields'));
      fieldBytes += value.length;
      // A browser sends an empty part for each input that was left blank.
      if (value.length > 0 && !fields.has(field)) fields.set(field, String(value));
    }
  }
  const query = { ...Object.fromEntries(fields), ...queryFields(request) };
  const hashes = new Set(parts.map((part) => part.asset.hash));
  return { text, subject: `The "${json?.field}" part`, query, ...nameFiles(parts), hashes };
}
