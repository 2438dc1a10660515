import { promisify } from 'node:util';
import zlib from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { checkLimit, type Limits } from '../document/limits.js';
import { JobError } from '../problems.js';
import type { JobFile } from './job-files.js';
import type { TableEntry } from './sources.js';
import { cleanPath } from './uri-paths.js';

const STORED = 0;
const DEFLATED = 8;
/** Empty entries would pass the size limit, but each takes memory to list. */
const MAX_ENTRIES = 100_000;
const inflateRaw = promisify(zlib.inflateRaw);

/** Whether an entry is a folder, or a resource fork that macOS has added under a real file's name. */
const isLitter = (name: string): boolean => /\/$|(^|\/)(__MACOSX\/|\._)/.test(name);

function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  // macOS and Linux write UTF-8 without setting the flag that says so.
  const utf8 = fileNameRaw.toString('utf8');
  if (!utf8.includes('\uFFFD')) return cleanPath(utf8);
  return cleanPath(yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false));
}

async function readDirectory(bytes: Buffer, name: string): Promise<{ zip: ZipFile; entries: Entry[] }> {
  try {
    const zip = await yauzl.fromBufferPromise(bytes, { decodeStrings: false });
    if (zip.entryCount > MAX_ENTRIES) {
      throw new JobError(
        'limit-exceeded',
        `${name}: the zip lists ${zip.entryCount} files; the most is ${MAX_ENTRIES}.`,
      );
    }
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    return { zip, entries };
  } catch (error) {
    if (error instanceof JobError) throw error;
    throw new JobError('invalid-zip', `${name}: the zip is cut short or damaged; its directory cannot be read.`);
  }
}

async function extract(bytes: Buffer, zip: ZipFile, entry: Entry): Promise<Uint8Array> {
  const { compressionMethod, compressedSize, uncompressedSize } = entry;
  if (entry.isEncrypted()) throw new Error('it is protected by a password');
  if (compressionMethod !== STORED && compressionMethod !== DEFLATED) {
    throw new Error(`it uses compression method ${compressionMethod}, and only Deflate is supported`);
  }
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const packed = bytes.subarray(fileDataStart, fileDataStart + compressedSize);
  // Inflating stops at the declared size, which is what the limit was checked against. A single chunk avoids a copy.
  const options = { maxOutputLength: uncompressedSize + 1, chunkSize: Math.max(uncompressedSize + 1, 64) };
  const content = compressionMethod === STORED ? packed : await inflateRaw(packed, options);
  // Node has had `crc32` since 20.15.
  if (content.length !== uncompressedSize || (zlib.crc32?.(content) ?? entry.crc32) !== entry.crc32) {
    throw new Error('it is damaged');
  }
  return content;
}

/** The files of a zip by path. Each is inflated in memory when it is read; no entry's name ever reaches a disk. */
export async function zipEntries(file: JobFile, content: Uint8Array, limits: Limits): Promise<Map<string, TableEntry>> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const { zip, entries } = await readDirectory(bytes, file.name);
  const total = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  checkLimit(limits, 'unzippedBytes', total, `The unzipped size of ${file.name}`);

  const table = new Map<string, TableEntry>();
  for (const [index, entry] of entries.entries()) {
    const name = nameOf(entry);
    if (isLitter(name)) continue;
    const fail = (error: NodeJS.ErrnoException): never => {
      const cause = error.code === 'ERR_BUFFER_TOO_LARGE' ? 'it is larger than the zip declares' : error.message;
      throw new JobError('invalid-zip', `${file.name}: "${name}" cannot be unzipped: ${cause}.`);
    };
    // An entry is inflated only once, however many URIs name it.
    let extracted: Promise<Uint8Array> | undefined;
    table.set(name, {
      hash: `${file.hash}/${index}`,
      read: () => (extracted ??= extract(bytes, zip, entry).catch(fail)),
    });
  }
  return table;
}
