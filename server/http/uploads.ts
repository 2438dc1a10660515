import type { FastifyRequest } from 'fastify';
import { FileBudget } from '../../jobs/file-budget.js';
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

/** Streams each file of a form into storage. A file goes by its file name, and by its field's name if that is free. */
export async function readForm(
  request: FastifyRequest,
  context: ApiContext,
  documentFields: string[],
): Promise<Upload & { filenames: string[] }> {
  const { backend, settings } = context;
  checkDeclaredSize(request, settings.maxTotalFileBytes + settings.maxJobBytes, 'totalFileBytes');
  const budget = new FileBudget(settings);
  const parts: { field: string; name: string; asset: Asset }[] = [];
  let document: unknown;
  for await (const { field, filename, content } of partsOf(request)) {
    if (documentFields.includes(field)) {
      const text = await collectJson(counted(content, budget), context);
      document = parseJsonText(text, `The "${field}" part`, settings.renderer.limits);
    } else {
      budget.addFile();
      const name = filename || field;
      parts.push({ field, name, asset: await backend.assets.put(counted(content, budget), name) });
    }
  }

  const files = new Map<string, string>();
  const isOnly = (key: 'name' | 'field'): ((part: (typeof parts)[number]) => boolean) => {
    const contents = new Map<string, Set<string>>();
    for (const part of parts)
      contents.set(part[key], (contents.get(part[key]) ?? new Set<string>()).add(part.asset.hash));
    return (part) => contents.get(part[key])!.size === 1;
  };
  const [hasOwnName, hasOwnField] = [isOnly('name'), isOnly('field')];
  for (const part of parts.filter(hasOwnField)) files.set(part.field, assetId(part.asset.hash));
  for (const part of parts.filter(hasOwnName)) files.set(part.name, assetId(part.asset.hash));
  const nameless = parts.find((part) => !hasOwnName(part) && !hasOwnField(part));
  if (nameless) throw new HttpProblem('invalid-request', `Two different files are named "${nameless.name}".`);
  const filenames = parts.map((part) => (hasOwnName(part) ? part.name : part.field));
  return { document, files, filenames, hashes: new Set(parts.map((part) => part.asset.hash)) };
}
