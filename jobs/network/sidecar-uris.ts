// The files that a downloaded model names, and where on its server to look for them.
import type { Limits } from '../../renderer/document/limits.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { formatOfContent, SNIFFED_BYTES, type ModelFormat } from '../../renderer/files/model-formats.js';
import { isWebUrl, pathsOfUri, tailsOfPath } from '../../renderer/files/uri-paths.js';
import { readerOf, type Reference } from '../../renderer/import/registry.js';

const GLB_HEADER_BYTES = 20;
/** How much of a file is kept in memory to find its references. A larger file nearly always embeds its images. */
const KEPT_BYTES: Record<ModelFormat, number> = {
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

/** Watches a download go by, and keeps as much of it as finding its sidecars takes. */
export class SidecarFinder {
  private readonly chunks: Uint8Array[] = [];
  private kept = 0;
  private wanted?: number;

  /** @param parent The format of the model that named this file, if it is a sidecar. */
  constructor(private readonly parent?: ModelFormat) {}

  see(chunk: Uint8Array): void {
    if (this.kept >= (this.wanted ?? Infinity)) return;
    this.chunks.push(chunk);
    this.kept += chunk.length;
    if (this.wanted !== undefined || this.kept < SNIFFED_BYTES) return;
    const head = Buffer.concat(this.chunks, SNIFFED_BYTES);
    const format = this.parent ?? formatOfContent(head);
    const isGlb = head.toString('latin1', 0, 4) === 'glTF';
    this.wanted = Math.min(
      format ? KEPT_BYTES[format] : 0,
      isGlb ? GLB_HEADER_BYTES + head.readUInt32LE(12) : Infinity,
    );
  }

  /**
   * None for a file that is no model, or for a broken one, which the renderer will explain.
   * @param url Where the file was found, after redirects.
   */
  async sidecars(name: string, url: string, limits: Limits): Promise<Sidecar[]> {
    const bytes = Buffer.concat(this.chunks);
    const format = this.parent ?? formatOfContent(bytes);
    if (!format) return [];
    const references = await this.references(bytes, format, name, limits).catch((): Reference[] => []);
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

  private async references(bytes: Buffer, format: ModelFormat, name: string, limits: Limits): Promise<Reference[]> {
    if (format === 'gltf') return gltfReferences(bytes);
    if (KEPT_BYTES[format] === 0) return [];
    const reader = await readerOf(format);
    if (this.parent) return (await reader.linkedReferences?.(bytes, name, limits)) ?? [];
    return (await reader.open(bytes, name, limits)).references;
  }
}
