import fs from 'node:fs/promises';
import { SMALL_DOCUMENT_BYTES } from '../../jobs/documents/documents.js';
import type { JsonText } from '../../jobs/documents/json-text.js';
import type { ApiContext } from '../api-context.js';
import { checkSize, peek, type Chunks } from './body-stream.js';

/** Takes in JSON without parsing it. */
export type ReceiveJson = (chunks: Chunks) => Promise<JsonText>;

/** Large JSON waits on the disk until `work` is over, so that many such requests at once take no memory. */
export async function withRequestJson<T>(
  { backend, settings }: ApiContext,
  work: (receive: ReceiveJson) => Promise<T>,
): Promise<T> {
  const files: string[] = [];
  async function receive(chunks: Chunks): Promise<JsonText> {
    let size = 0;
    async function* measured(): Chunks {
      for await (const chunk of chunks) {
        checkSize((size += chunk.length), settings.maxJobBytes, 'jobBytes', 'the JSON');
        yield chunk;
      }
    }
    const { head, all } = await peek(measured(), SMALL_DOCUMENT_BYTES + 1);
    if (head.length <= SMALL_DOCUMENT_BYTES) return { bytes: head, size };
    return backend.scratch.lend(all, async (file) => {
      const path = `${file}.json`;
      await fs.rename(file, path);
      files.push(path);
      return { path, size };
    });
  }
  try {
    return await work(receive);
  } finally {
    for (const file of files) fs.unlink(file).catch(() => {});
  }
}
