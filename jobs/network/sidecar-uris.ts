// The files that a downloaded model names, and where on its server to look for them.
import type { Limits } from '../../renderer/document/limits.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { formatOfContent, SNIFFED_BYTES, type ModelFormat } from '../../renderer/files/model-formats.js';
import { isWebUrl, pathsOfUri, tailsOfPath } from '../../renderer/files/uri-paths.js';
import { readerOf, type Reference } from '../../renderer/import/registry.js';

const GLB_HEADER_BYTES = 20;
/** How much of a file is read to find its references. A larger file nearly always embeds its images. */
const SEARCHED_BYTES: Record<ModelFormat, number> = {
  gltf: 256 * 2 ** 20,
  fbx: 256 * 2 ** 20,
  dae: 64 * 2 ** 20,
  usd: 64 * 2 ** 20,
  obj: 16 * 2 ** 20,
  ply: SNIFFED_BYTES,
  '3mf': 0,
  stl: 0,
};

export interface Sidecar extends Reference {
  /** Where it may be, the likeliest first. */
  urls: string[];
  /** That of the model that needs it. */
  format: ModelFormat;
}

/** This needs only the JSON, where the reader wants a GLB whole. */
function gltfReferences(bytes: Buffer): Reference[] {
  const isBinary = bytes.toString('latin1', 0, 4) === 'glTF';
  const text = isBinary ? bytes.subarray(GLB_HEADER_BYTES, GLB_HEADER_BYTES + bytes.readUInt32LE(12)) : bytes;
  const { buffers = [], images = [] } = parseJsonText(text, 'The glTF') as Record<string, { uri?: unknown }[]>;
  const uris = new Set([...buffers, ...images].map(({ uri }) => uri));
  return [...uris].flatMap((uri) => (typeof uri === 'string' && !/^data:/i.test(uri) ? { uri } : []));
}

/** Other formats hold paths of their author's disk, and a server cannot be listed, so the likely spellings are tried. */
function spellingsOf(uri: string, format: ModelFormat): string[] {
  if (format === 'gltf' || isWebUrl(uri)) return [uri];
  const [path] = pathsOfUri(uri);
  const tails = tailsOfPath(path).slice(-2);
  const name = tails.at(-1) ?? '';
  const relative = /^(\/|[a-z]:)/i.test(path) ? [] : [path];
  const paths = [...relative, ...tails, name.toLowerCase(), `textures/${name}`];
  return paths.map((one) => one.split('/').map(encodeURIComponent).join('/'));
}

/** A file that has been downloaded. */
export interface Downloaded {
  name: string;
  /** Where it was found, after redirects. */
  url: string;
  /** The format of the model that named it, if it is a sidecar itself. */
  parent?: ModelFormat;
}

/** How much of a file `findSidecars` needs, told from its first `SNIFFED_BYTES`. */
export function bytesToSearch(head: Buffer, { parent }: Downloaded): number {
  const format = parent ?? formatOfContent(head);
  const isGlb = head.length >= GLB_HEADER_BYTES && head.toString('latin1', 0, 4) === 'glTF';
  return Math.min(format ? SEARCHED_BYTES[format] : 0, isGlb ? GLB_HEADER_BYTES + head.readUInt32LE(12) : Infinity);
}

async function referencesOf(
  bytes: Buffer,
  format: ModelFormat,
  file: Downloaded,
  limits: Limits,
): Promise<Reference[]> {
  if (format === 'gltf') return gltfReferences(bytes);
  if (SEARCHED_BYTES[format] === 0) return [];
  const reader = await readerOf(format);
  if (file.parent) return (await reader.linkedReferences?.(bytes, file.name, limits)) ?? [];
  return (await reader.open(bytes, file.name, limits)).references;
}

/** None for a file that is no model, or for a broken one, which the renderer will explain. */
export async function findSidecars(content: Buffer, file: Downloaded, limits: Limits): Promise<Sidecar[]> {
  const { url, parent } = file;
  const bytes = content.subarray(0, bytesToSearch(content.subarray(0, SNIFFED_BYTES), file));
  const format = parent ?? formatOfContent(bytes);
  if (!format) return [];
  const references = await referencesOf(bytes, format, file, limits).catch((): Reference[] => []);
  const urlsOf = (uri: string): string[] =>
    spellingsOf(uri, format)
      .flatMap((one) => (URL.canParse(one, url) ? new URL(one, url).href : []))
      .filter(isWebUrl);
  // An optional file stands in for one that is needed, and is not asked for if that is there.
  const needed = references.filter(({ isOptional }) => !isOptional);
  const standIns = needed.length === 1 ? references.filter(({ isOptional }) => isOptional) : [];
  return (needed.length > 0 ? needed : references)
    .map((one) => ({ ...one, format, urls: [...new Set([one, ...standIns].flatMap(({ uri }) => urlsOf(uri)))] }))
    .filter(({ urls }) => urls.length > 0);
}
