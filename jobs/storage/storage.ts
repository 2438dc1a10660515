import type { Readable } from 'node:stream';

export interface ByteRange {
  start: number;
  /** The last byte, which is included. */
  end: number;
}

/** Files by key, such as `assets/<sha256>`. A key appears whole or not at all. */
export interface Storage {
  /** Takes over a finished file of the scratch folder. It is readable at once, and safe from power loss after `sync`. */
  adopt(key: string, scratchFile: string): Promise<void>;
  sync(key: string): Promise<void>;
  /** Undefined if there is no such key. */
  size(key: string): Promise<number | undefined>;
  read(key: string, range?: ByteRange): Promise<Readable | undefined>;
  /** A path on this machine with the key's content, which must never change. It stays valid until `signal` aborts. */
  localPath(key: string, signal: AbortSignal): Promise<string | undefined>;
  /** The names directly under a folder, of files and folders alike. */
  list(folder: string): AsyncIterable<string>;
  remove(key: string): Promise<void>;
  removeFolder(folder: string): Promise<void>;
  close(): void;
}

export const assetKey = (hash: string): string => `assets/${hash}`;
export const outputFolder = (folder: string): string => `outputs/${folder}`;
export const outputKey = (folder: string, name: string): string => `${outputFolder(folder)}/${name}`;
/** No output's name starts with a dot. */
export const previewKey = (folder: string): string => outputKey(folder, '.preview.png');
