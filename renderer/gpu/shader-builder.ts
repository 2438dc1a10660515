// Assembles a shader from pieces, each taken once. The pieces are WGSL with three additions:
//
//   #if NAME, #if !NAME, #if A || B, #if A && B, #else, #endif    on flags that some feature declares
//   @bind(group, options...) var ...;    a binding that is numbered here, and whose resource is found by name
//   @location(next)                      the next free location of its struct
import { preprocess, type SourceLine } from './preprocess.js';
import type { Struct } from './struct.js';

/** From the least to the most often changed within a pass. */
export const BIND_GROUPS = ['pass', 'view', 'draw'] as const;
export type BindGroupName = (typeof BIND_GROUPS)[number];

export interface ShaderBinding {
  name: string;
  group: BindGroupName;
  layout: GPUBindGroupLayoutEntry;
}

export interface ShaderSource {
  /** The file that holds the last stage's entry point. */
  label: string;
  code: string;
  /** Where each line of `code` was written. */
  lines: SourceLine[];
  bindings: ShaderBinding[];
}

export { wgsl } from './preprocess.js';

export class ShaderBuilder {
  private readonly pieces = new Set<string>();
  private readonly flags = new Map<string, boolean>();
  private change = (code: string): string => code;

  /** Adds WGSL text or struct declarations. Order does not matter, and repeats are ignored. */
  include(...pieces: (string | Pick<Struct, 'wgsl'>)[]): this {
    for (const piece of pieces) this.pieces.add(typeof piece === 'string' ? piece : piece.wgsl);
    return this;
  }

  /** Declares a flag. It is on if any caller turns it on. */
  define(flag: string, on = true): this {
    this.flags.set(flag, on || (this.flags.get(flag) ?? false));
    return this;
  }

  constant(name: string, value: number): this {
    return this.include(`const ${name} = ${value};`);
  }

  /** Changes the whole text once its conditions are resolved. */
  rewrite(change: (code: string) => string): this {
    this.change = change;
    return this;
  }

  build(): ShaderSource {
    const lines = [...this.pieces].flatMap((piece) => preprocess(piece, this.flags));
    const text = this.change(lines.map((line) => line.text).join('\n'));
    const stage = text.includes('@compute') ? GPUShaderStage.COMPUTE : GPUShaderStage.FRAGMENT;
    const bindings: ShaderBinding[] = [];
    const code = text
      .replace(/struct \w+ \{[^}]*\}/g, (body) => {
        let next = 0;
        return body.replaceAll('@location(next)', () => `@location(${next++})`);
      })
      .replace(
        /@bind\(([^)]*)\)(\s*var(?:<([^>]*)>)?\s+(\w+)\s*:\s*([^;]+);)/g,
        (_, list: string, declaration: string, space: string | undefined, name: string, type: string) => {
          const [group, ...options] = list.split(',').map((word) => word.trim()) as [BindGroupName, ...string[]];
          const binding = bindings.filter((other) => other.group === group).length;
          const visibility = stage | (options.includes('vertex') ? GPUShaderStage.VERTEX : 0);
          bindings.push({ name, group, layout: { binding, visibility, ...layoutOf(space, type, options) } });
          return `@group(${BIND_GROUPS.indexOf(group)}) @binding(${binding})${declaration}`;
        },
      );
    // Materials take derivatives after branches that vary only from draw to draw, which WGSL cannot prove.
    const directives = ['diagnostic(off, derivative_uniformity);'];
    if (code.includes('subgroupAny(')) directives.push('enable subgroups;');
    const entry = (name: RegExp): string | undefined => lines.find((line) => name.test(line.text))?.file;
    const label = entry(/fn (fragment|compute)Main/) ?? entry(/fn vertexMain/) ?? 'generated shader';
    // The directives share the first line, so that line numbers in the compiler's messages index `lines`.
    return { label, code: [...directives, code].join(' '), lines, bindings };
  }
}

/** Options: `dynamic` for a buffer with an offset; `unfiltered` for a texture or sampler that never interpolates. */
function layoutOf(space: string | undefined, type: string, options: string[]): Partial<GPUBindGroupLayoutEntry> {
  const unfiltered = options.includes('unfiltered');
  if (space) {
    const kind = space === 'uniform' ? 'uniform' : space.includes('read_write') ? 'storage' : 'read-only-storage';
    return { buffer: { type: kind, hasDynamicOffset: options.includes('dynamic') } };
  }
  if (type === 'sampler') return { sampler: { type: unfiltered ? 'non-filtering' : 'filtering' } };
  if (type === 'sampler_comparison') return { sampler: { type: 'comparison' } };
  const viewDimension = /2d_array|cube|2d|3d/.exec(type)![0].replace('_', '-') as GPUTextureViewDimension;
  if (type.startsWith('texture_storage')) {
    const format = /<(\w+)/.exec(type)![1] as GPUTextureFormat;
    return { storageTexture: { format, access: type.endsWith('read>') ? 'read-only' : 'write-only', viewDimension } };
  }
  const multisampled = type.includes('multisampled');
  const float = unfiltered || multisampled ? 'unfilterable-float' : 'float';
  const sampleType = type.includes('depth') ? 'depth' : type.includes('<u32>') ? 'uint' : float;
  return { texture: { sampleType, viewDimension, multisampled } };
}
