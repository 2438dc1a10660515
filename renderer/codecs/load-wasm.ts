import { readFileSync } from 'node:fs';

export interface WasmMemory {
  buffer: ArrayBufferLike;
  grow(pages: number): number;
}

/** Node's types leave WebAssembly out. */
export const WebAssembly = (globalThis as Record<string, unknown>).WebAssembly as {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => WasmMemory;
  Instance: new <Exports>(module: object, imports?: object) => { exports: Exports };
};

export const PAGE_BYTES = 65536;

export interface Wasm<Functions> {
  functions: Functions;
  /** Its whole memory, grown to at least this size. The view lasts until it grows again. */
  memory(bytes: number): Uint8Array;
}

/** Loads what the build has made of a `.wat` file beside a module, or as `kernel/index` of the AssemblyScript there. */
export function loadWasm<Functions>(moduleUrl: string, name: string): Wasm<Functions> {
  const code = new WebAssembly.Module(readFileSync(new URL(`${name}.wasm`, moduleUrl)));
  const { exports } = new WebAssembly.Instance<Functions & { memory: WasmMemory }>(code);
  let view = new Uint8Array(exports.memory.buffer);
  return {
    functions: exports,
    memory(bytes) {
      if (bytes <= view.length) return view;
      exports.memory.grow(Math.ceil((bytes - view.length) / PAGE_BYTES));
      return (view = new Uint8Array(exports.memory.buffer));
    },
  };
}
