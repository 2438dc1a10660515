// Where `render -o OUT` puts its files.
import { existsSync, mkdirSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { Job } from '../../renderer/document/schema/job.js';
import type { Output, OutputInfo } from '../../renderer/render-types.js';
import { UsageError } from './command.js';

export type SavedOutput = OutputInfo & { path: string; bytes: number };

const FORMATS: Record<string, Job['format']> = {
  '.png': 'png',
  '.exr': 'exr',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.webp': 'webp',
  '.mp4': 'mp4',
  '.webm': 'webm',
};
/** A name such as "a.tiff" or "a.pgn" is meant as a file, so it is refused and not taken for a folder. */
const FILE_EXTENSION = /^\.[a-z][a-z0-9]{1,3}$/;

/** The format that OUT's extension picks, or undefined if OUT is a folder. */
export async function formatOfPath(out: string): Promise<Job['format'] | undefined> {
  const existing = await fs.stat(out).catch(() => undefined);
  if (existing?.isDirectory() || out.endsWith('/') || out.endsWith(path.sep)) return undefined;
  const extension = path.extname(out).toLowerCase();
  if (extension in FORMATS || !(existing || out === '-' || FILE_EXTENSION.test(extension))) return FORMATS[extension];
  const endings = Object.keys(FORMATS).join(', ');
  throw new UsageError(`-o ${out}: name a file that ends in ${endings}, or a folder, with "/" at its end.`);
}

/** Node's own recursive `mkdir` never returns where a folder exists but takes no new ones, as under /proc. */
export function makeFolder(folder: string): void {
  if (existsSync(folder) || folder === path.dirname(folder)) return;
  makeFolder(path.dirname(folder));
  try {
    mkdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** Writes a file whole or not at all, so that an interrupted command leaves no partial picture. */
export async function writeWhole(file: string, bytes: Uint8Array): Promise<void> {
  const temporary = path.join(path.dirname(file), `.firstlight-${process.pid}-${Math.random().toString(36).slice(2)}`);
  try {
    makeFolder(path.dirname(file));
    await fs.writeFile(temporary, bytes);
    await fs.rename(temporary, file);
  } catch (error) {
    await fs.rm(temporary, { force: true }).catch(() => {});
    const cause = (error as Error).message.split(',')[0];
    throw Object.assign(new Error(`${JSON.stringify(file)} cannot be written (${cause}).`, { cause: error }), {
      code: 'unwritable-file',
    });
  }
}

/**
 * If OUT is a folder, each output keeps its own name. If OUT is a file, a single output takes that name, and several
 * are named after it: chair.png, chair-depth.png, chair-night-0007.png.
 */
export class Destination {
  readonly saved: SavedOutput[] = [];
  /** The first output for a file waits here until it is known whether more follow. */
  private held: Output | undefined;
  /** Throws for a path that must not be written. */
  protect?: (file: string) => Promise<void>;

  constructor(
    readonly out: string,
    /** Undefined for a folder. */
    readonly format: Job['format'] | undefined,
  ) {}

  async add(output: Output): Promise<void> {
    if (!this.format) return this.save(output, path.join(this.out, output.name));
    if (this.saved.length === 0 && !this.held) {
      this.held = output;
      return;
    }
    const outputs = this.held ? [this.held, output] : [output];
    this.held = undefined;
    for (const each of outputs) await this.save(each, this.beside(each.name));
  }

  async finish(): Promise<void> {
    if (this.held) await this.save(this.held, this.out);
    this.held = undefined;
  }

  private beside(name: string): string {
    const [out, output] = [path.parse(this.out), path.parse(name)];
    const suffix = /^image(-|$)/.test(output.name) ? output.name.slice('image'.length) : `-${output.name}`;
    const extension = FORMATS[output.ext] === FORMATS[out.ext.toLowerCase()] ? out.ext : output.ext;
    return path.join(out.dir, out.name + suffix + extension);
  }

  private async save({ bytes, ...info }: Output, file: string): Promise<void> {
    if (this.saved.some((saved) => saved.path === file)) {
      throw new Error(`Two outputs would be called ${JSON.stringify(file)}. Give -o a folder.`);
    }
    await this.protect?.(file);
    await writeWhole(file, bytes);
    this.saved.push({ ...info, path: file, bytes: bytes.length });
  }
}
