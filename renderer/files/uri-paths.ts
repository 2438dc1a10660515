// Exporters write URIs as their own file system would take them, so one URI has several plausible meanings.
import { posix } from 'node:path';

/** Makes names equal if they differ only in letter case or Unicode composition, as Windows and macOS do. */
export const foldName = (name: string): string => name.normalize('NFC').toLowerCase();

export const cleanPath = (path: string): string => posix.normalize(path.replaceAll('\\', '/'));

export const isWebUrl = (uri: string): boolean => /^https?:\/\//i.test(uri);

/**
 * Decodes each run of percent escapes separately, since a name such as "100%.png" has a percent sign that is not one.
 */
function decodeEscapes(uri: string): string {
  return uri.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    const text = bytes.toString('utf8');
    return text.includes('\uFFFD') ? bytes.toString('latin1') : text;
  });
}

/** The paths that a URI may mean, the standard reading first. */
export function pathsOfUri(uri: string): string[] {
  const path = uri.replace(/^file:(\/\/)?/i, '');
  const readings = [decodeEscapes(path), path, decodeEscapes(path.replace(/[?#].*/s, ''))];
  return [...new Set(readings.map(cleanPath))];
}

/** The folders where stores and exporters keep a model's images, when the model names them by some other path. */
export const inTextureFolders = (path: string): string[] =>
  ['textures', '../textures'].map((folder) => posix.join(folder, posix.basename(path)));

/**
 * The endings of a path, longest first. Only an ending still means something once a model has left its author's
 * machine.
 */
export function tailsOfPath(path: string): string[] {
  const parts = path.split('/').filter((part) => part !== '' && part !== '..');
  const kept = parts.slice(-4);
  return kept.map((_, start) => kept.slice(start).join('/'));
}
