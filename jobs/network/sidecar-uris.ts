import { parseJsonText } from '../../renderer/document/text.js';

const GLB_HEADER_BYTES = 20;
/** More JSON than this is a glTF with its files embedded. */
const MAX_JSON_BYTES = 256 * 1024 ** 2;

/** Watches a download go by and keeps only its JSON, to find the files that a glTF refers to. */
export class SidecarFinder {
  private chunks: Uint8Array[] = [];
  private kept = 0;
  private span?: { start: number; end: number };

  see(chunk: Uint8Array): void {
    if (this.kept >= (this.span?.end ?? Infinity)) return;
    this.chunks.push(chunk);
    this.kept += chunk.length;
    if (this.span || this.kept < GLB_HEADER_BYTES) return;
    const head = Buffer.concat(this.chunks, GLB_HEADER_BYTES);
    const text = head.toString('latin1').replaceAll('\0', '');
    if (text.startsWith('glTF')) {
      this.span = { start: GLB_HEADER_BYTES, end: GLB_HEADER_BYTES + Math.min(head.readUInt32LE(12), MAX_JSON_BYTES) };
    } else {
      this.span = { start: 0, end: /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(\{|$)/.test(text) ? MAX_JSON_BYTES : 0 };
    }
  }

  /** As written in the file. None for other kinds of file, or for a broken one, which the renderer will explain. */
  uris(): string[] {
    if (!this.span?.end) return [];
    try {
      const text = Buffer.concat(this.chunks).subarray(this.span.start, this.span.end);
      const { buffers = [], images = [] } = parseJsonText(text, 'The glTF') as Record<string, { uri?: unknown }[]>;
      const uris = [...buffers, ...images].map(({ uri }) => uri);
      return [...new Set(uris.filter((uri): uri is string => typeof uri === 'string' && !/^data:/i.test(uri)))];
    } catch {
      return [];
    }
  }
}
