import fs from 'node:fs/promises';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import type { Logger } from 'pino';
import { FORMAT, isReadableFormat } from '../service/format.js';
import type { ServiceOptions } from '../service/service-options.js';
import { StartError } from '../service/start-error.js';
import { FolderStorage } from './folder-storage.js';
import { Scratch } from './scratch.js';
import type { Storage } from './storage.js';

const MARKER = 'firstlight.json';

/** Marks new or older storage with the present format, and refuses storage of a later one. */
async function checkFormat(storage: Storage, scratchFolder: string): Promise<void> {
  const marker = await storage.read(MARKER);
  if (marker) {
    const { format } = (await json(marker)) as { format: unknown };
    if (!isReadableFormat(format)) throw new Error(`it has format ${format}, and this version reads format ${FORMAT}`);
    if (format === FORMAT) return;
  }
  const content = Buffer.from(`${JSON.stringify({ format: FORMAT })}\n`);
  await new Scratch(scratchFolder, 0).lend(content, (file) => storage.adopt(MARKER, file));
  await storage.sync(MARKER);
}

export async function openStorage(
  options: ServiceOptions,
  log: Logger,
): Promise<{ storage: Storage; scratch: Scratch }> {
  const scratch = new Scratch(path.join(options.data, '.scratch'), options.minFreeBytes);
  let place = `The data folder ${options.data}`;
  let storage: Storage = new FolderStorage(options.data);
  try {
    await fs.mkdir(scratch.folder, { recursive: true });
    await checkFormat(storage, scratch.folder);
    if (options.storage) {
      place = `The storage ${options.storage}`;
      const { S3Storage } = await import('./s3-storage.js');
      storage = new S3Storage(options.storage, options, scratch, log);
      await checkFormat(storage, scratch.folder);
    }
    return { storage, scratch };
  } catch (error) {
    storage.close();
    throw new StartError(`${place} cannot be used: ${(error as Error).message.replace(/\.$/, '')}.`);
  }
}
