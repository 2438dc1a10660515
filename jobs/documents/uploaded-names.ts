import { posix } from 'node:path';
import { fileFields, renameFiles } from '../../renderer/document/file-fields.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import { cleanPath, foldName } from '../../renderer/files/uri-paths.js';

/** Neither an `asset:` id, a URL nor an absolute path. */
const isRelativePath = (name: string): boolean => !/^([a-z][a-z0-9+.-]*:|[/\\])/i.test(name);
const spelling = (name: string): string => foldName(cleanPath(name));

/**
 * curl and browsers drop the folders of the files in a form, so a job's "models/chair.glb" is taken to mean the upload
 * "chair.glb". Where the job has two paths that end alike, neither is guessed at.
 */
export function withUploadedNames(document: unknown, uploads: string[]): unknown {
  if (uploads.length === 0 || !isRecord(document)) return document;
  const uploaded = new Map(uploads.map((name) => [spelling(name), name]));
  const given = new Set(Object.keys(isRecord(document.files) ? document.files : {}).map(spelling));
  const paths = new Set(fileFields(document).flatMap(({ name }) => (isRelativePath(name) ? spelling(name) : [])));
  const namesakes = new Map<string, number>();
  for (const path of paths) namesakes.set(posix.basename(path), (namesakes.get(posix.basename(path)) ?? 0) + 1);

  return renameFiles(document, ({ name }) => {
    const path = spelling(name);
    if (!isRelativePath(name) || uploaded.has(path) || given.has(path)) return name;
    const bare = posix.basename(path);
    return (namesakes.get(bare) === 1 && uploaded.get(bare)) || name;
  });
}
