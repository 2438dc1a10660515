import { checkLimit, type Limits } from '../../document/limits.js';
import type { JobFile } from '../../files/job-files.js';
import type { Warn, Warning } from '../../problems.js';
import type { Container } from './container.js';
import type { Field } from './field.js';

/** One fault is often repeated for every mesh of a file. */
const WARNINGS_PER_CODE = 50;

/** One glTF while it is being read: its JSON, the files that it names, and what it has cost so far. */
export class GltfFile {
  readonly root: Field;
  readonly binary?: Uint8Array;
  /** Of the files that were read and of everything decoded from them. */
  heldBytes = 0;
  private decodedBytes = 0;
  private readonly messages = new Map<string, Set<string>>();
  private readonly contents = new Map<string, Promise<Uint8Array>>();

  /**
   * @param key Names the content of the glTF and of every file that it names.
   * @param linked Those files by URI, as far as they were found.
   */
  constructor(
    container: Container,
    readonly key: string,
    readonly linked: ReadonlyMap<string, JobFile | undefined>,
    readonly limits: Limits,
  ) {
    this.root = container.root;
    this.binary = container.binary;
    if (container.garbled) {
      this.warn('invalid-text', this.root.describe('is not all Unicode, so some names are garbled. Save it as UTF-8'));
    }
  }

  readonly warn: Warn = (code, message) => {
    this.messages.set(code, (this.messages.get(code) ?? new Set<string>()).add(message));
  };

  /** Sorted, since files are read side by side and finish in any order. */
  get warnings(): Warning[] {
    return [...this.messages.keys()].sort().flatMap((code) => {
      const all = [...this.messages.get(code)!].sort();
      const kept = all.slice(0, WARNINGS_PER_CODE);
      if (all.length > kept.length) kept.push(`${this.root.fileName}: ${all.length - kept.length} more of this kind.`);
      return kept.map((message) => ({ code, message }));
    });
  }

  /** However many URIs lead to a file, it takes its memory once. */
  read(file: JobFile): Promise<Uint8Array> {
    if (!this.contents.has(file.hash)) {
      const reading = file.read().then((bytes) => {
        this.heldBytes += bytes.length;
        return bytes;
      });
      this.contents.set(file.hash, reading);
    }
    return this.contents.get(file.hash)!;
  }

  /** Comes before every allocation whose size the file decides: a few bytes of JSON can ask for terabytes. */
  reserve(bytes: number): void {
    this.decodedBytes += bytes;
    this.heldBytes += bytes;
    checkLimit(this.limits, 'geometryBytes', this.decodedBytes, `The decoded size of ${this.root.fileName}`);
  }

  /** Zeroed, and counted against the limit. */
  allocate<T>(type: { new (length: number): T; BYTES_PER_ELEMENT: number }, length: number): T {
    this.reserve(length * type.BYTES_PER_ELEMENT);
    return new type(length);
  }
}
