import { checkLimit, type Limits } from '../document/limits.js';
import type { JobFile } from '../files/job-files.js';
import { JobError, type Warn, type Warning } from '../problems.js';
import type { LinkedFiles } from './linked-files.js';

/** One fault is often repeated for every mesh of a file. */
const WARNINGS_PER_CODE = 50;

export interface SourceOptions {
  /** The file's name, for messages. */
  name: string;
  /** Names the content of the file and of every file that it names. */
  key: string;
  /** The only other files that its reader can open. */
  linked: LinkedFiles;
  limits: Limits;
  /** The job's `repair`: whether rules may guess at what the author meant. */
  mayGuess: boolean;
}

/** One model while it is being read, in any format: the files that it names, its warnings and its cost so far. */
export class ModelSource implements SourceOptions {
  readonly name: string;
  readonly key: string;
  readonly linked: LinkedFiles;
  readonly limits: Limits;
  readonly mayGuess: boolean;
  /** Shared with a subclass that is made from this source. */
  private readonly ledger: {
    fileBytes: number;
    decodedBytes: number;
    messages: Map<string, Set<string>>;
    contents: Map<string, Promise<Uint8Array>>;
  };

  constructor(options: SourceOptions | ModelSource) {
    ({ name: this.name, key: this.key, linked: this.linked, limits: this.limits, mayGuess: this.mayGuess } = options);
    this.ledger =
      options instanceof ModelSource
        ? options.ledger
        : { fileBytes: 0, decodedBytes: 0, messages: new Map(), contents: new Map() };
  }

  readonly warn: Warn = (code, message) => {
    const { messages } = this.ledger;
    messages.set(code, (messages.get(code) ?? new Set<string>()).add(message));
  };

  /** Warns of a guess at what the author meant. `sentence` has no full stop. */
  warnOfGuess(code: string, sentence: string): void {
    this.warn(code, `${sentence}. Set "repair": false to turn this off.`);
  }

  /** @param fault A sentence with no full stop. */
  fail(fault: string): never {
    throw new JobError('invalid-model', `${this.name}: ${fault}.`);
  }

  /** Sorted, since files are read side by side and finish in any order. */
  get warnings(): Warning[] {
    const { messages } = this.ledger;
    return [...messages.keys()].sort().flatMap((code) => {
      const all = [...messages.get(code)!].sort();
      const kept = all.slice(0, WARNINGS_PER_CODE);
      if (all.length > kept.length) kept.push(`${this.name}: ${all.length - kept.length} more of this kind.`);
      return kept.map((message) => ({ code, message }));
    });
  }

  /** The size of the linked files that were read, and of everything that was decoded. */
  get heldBytes(): number {
    return this.ledger.fileBytes + this.ledger.decodedBytes;
  }

  /** However many URIs lead to a file, it takes its memory once. */
  read(file: JobFile): Promise<Uint8Array> {
    const { contents } = this.ledger;
    if (!contents.has(file.hash)) {
      const reading = file.read().then((bytes) => {
        this.ledger.fileBytes += bytes.length;
        return bytes;
      });
      contents.set(file.hash, reading);
    }
    return contents.get(file.hash)!;
  }

  /** Comes before every allocation whose size the file decides, since a few bytes can ask for terabytes. */
  reserve(bytes: number): void {
    this.ledger.decodedBytes += bytes;
    checkLimit(this.limits, 'geometryBytes', this.ledger.decodedBytes, `The decoded size of ${this.name}`);
  }

  /** Zeroed, and counted against the limit. */
  allocate<T>(type: { new (length: number): T; BYTES_PER_ELEMENT: number }, length: number): T {
    this.reserve(length * type.BYTES_PER_ELEMENT);
    return new type(length);
  }

  checkTriangles(count: number): void {
    checkLimit(this.limits, 'triangles', count, `The triangles of ${this.name}`);
  }
}
