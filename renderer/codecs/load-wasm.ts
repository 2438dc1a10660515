import { readFileSync } from 'node:fs';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: { memory: { buffer: ArrayBuffer; grow(pages: number): void } } };
};

const PAGE_BYTES = 65536;

export interface Wasm<Functions> {
  functions: Functions;
  /** Its whole memory, grown to at least this size. The view lasts until the next call. */
  memory(bytes: number): Uint8Array;
}

/** Loads what the build has assembled from a `.wat` file beside a module. */
export function loadWasm<Functions>(moduleUrl: string, name: string): Wasm<Functions> {
  const code = new WebAssembly.Module(readFileSync(new URL(`${name}.wasm`, moduleUrl)));
  const { exports } = new WebAssembly.Instance(code);
  return {
    functions: exports as Functions,
    memory(bytes) {
      const lacking = bytes - exports.memory.buffer.byteLength;
      if (lacking > 0) exports.memory.grow(Math.ceil(lacking / PAGE_BYTES));
      return new Uint8Array(exports.memory.buffer);
    },
  };
}
