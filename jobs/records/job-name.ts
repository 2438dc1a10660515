import querystring from 'node:querystring';
import type { Job } from '../../renderer/document/schema/job.js';
import { isWebUrl } from '../../renderer/files/uri-paths.js';

const NAMED_PARTS = 3;
const LONGEST_NAME = 120;

/** A URL's query is left out, since it is often secret. */
function fileName(file: string): string {
  if (file.startsWith('asset:')) return file.slice(0, 'asset:'.length + 8);
  const path = isWebUrl(file) && URL.canParse(file) ? querystring.unescape(new URL(file).pathname) : file;
  return path.split(/[/\\]/).findLast(Boolean) ?? 'model';
}

/** A few words by which a person knows a job in a list, such as "chair.glb" or "3 × sphere, particles". */
export function nameOf({ model, objects, particles, volumes }: Job): string {
  const parts = [
    ...(model === undefined ? [] : [fileName(model)]),
    ...objects.map((one) => (one.model === undefined ? (one.name ?? one.shape ?? 'object') : fileName(one.model))),
    ...particles.map(() => 'particles'),
    ...volumes.map(() => 'volume'),
  ];
  const counts = new Map<string, number>();
  for (const part of parts) counts.set(part, (counts.get(part) ?? 0) + 1);
  const named = [...counts].slice(0, NAMED_PARTS).map(([part, count]) => (count > 1 ? `${count} × ${part}` : part));
  return [...named, ...(counts.size > NAMED_PARTS ? ['…'] : [])].join(', ').slice(0, LONGEST_NAME) || 'world';
}
