import type { FileField } from '../../renderer/document/file-fields.js';
import { cleanPath, foldName } from '../../renderer/files/uri-paths.js';

/** Up to this many, every job of a batch is given all the files, which is cheaper than finding out which it needs. */
export const FEW_SHARED_FILES = 64;

const spelling = (name: string): string => foldName(cleanPath(name));

/** The files that all jobs of a batch may name: its uploads, and the assets among the `files` of its defaults. */
export class SharedFiles {
  private readonly bySpelling: Map<string, string>;

  /** @param ids Asset ids by name. */
  constructor(readonly ids: ReadonlyMap<string, string>) {
    this.bySpelling = new Map([...ids.keys()].map((name) => [spelling(name), name]));
  }

  /** At least those that `fields` name. */
  namedBy(fields: FileField[]): ReadonlyMap<string, string> {
    if (this.ids.size <= FEW_SHARED_FILES) return this.ids;
    const names = fields.flatMap(({ name }) =>
      this.ids.has(name) ? name : (this.bySpelling.get(spelling(name)) ?? []),
    );
    return new Map(names.map((name) => [name, this.ids.get(name)!]));
  }
}
