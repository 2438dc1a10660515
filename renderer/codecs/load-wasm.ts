import { readFileSync } from 'node:fs';

export interface WasmMemory {
  buffer: ArrayBufferLike;
  grow(pages: number): number;
}

/** Node's types leave WebAssembly out. */
export const Wasm = (globalThis as Record<string, unknown>).WebAssembly as {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => WasmMemory;
  Instance: new <Exports>(module: object, imports?: object) => { exports: Exports };
};

export const PAGE_BYTES = 65536;
export const MOST_PAGES = 65536;

export interface Wasm<Functions> {
  functions: Functions;
  /** Its whole memory, grown to at least this size. The view lasts until the next call. */
  memory(bytes: number): Uint8Array;
}

function withMemory<Functions>(functions: Functions, memory: WasmMemory): Wasm<Functions> {
  let view = new Uint8Array(memory.buffer);
  return {
    functions,
    memory(bytes) {
      if (bytes <= view.length) return view;
      memory.grow(Math.ceil((bytes - view.length) / PAGE_BYTES));
      return (view = new Uint8Array(memory.buffer));
    },
  };
}

const compile = (url: URL): object => new Wasm.Module(readFileSync(url));

/** Loads what the build has assembled from a `.wat` file beside a module. */
export function loadWasm<Functions>(moduleUrl: string, name: string): Wasm<Functions> {
  const { exports } = new Wasm.Instance<Functions & { memory: WasmMemory }>(
    compile(new URL(`${name}.wasm`, moduleUrl)),
  );
  return withMemory(exports, exports.memory);
}

/** The same for the AssemblyScript in the folder `kernel` beside a module. */
export function loadKernel<Functions>(moduleUrl: string): Wasm<Functions> {
  const memory = new Wasm.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  const code = compile(new URL('kernel/index.wasm', moduleUrl));
  return withMemory(new Wasm.Instance<Functions>(code, { env: { memory } }).exports, memory);
}
