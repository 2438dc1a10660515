import { createHash } from 'node:crypto';
import { readsOf, texturesOf, type Program } from '../../expressions/program.js';
import { toWgsl, type WgslProgram } from '../../expressions/to-wgsl.js';
import { flexibleValue } from '../../expressions/types.js';
import type { ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import { wgsl, type BindGroupName } from '../../gpu/shader-builder.js';
import type { Attributes } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';
import { attributeIn } from './attribute-names.js';
import type { JobTexture, JobTextures } from './job-textures.js';

const GRAPH = wgsl(import.meta.url, 'graph.wgsl');

type Path = readonly string[];

/** Numbers past these are printed in the code, which leaves most of the buffer to attributes. */
const MOST_NUMBERS = 512;

/** What keeps one graph's names apart from another's in a shader, and where its bindings go. */
export interface GraphPlace {
  prefix: string;
  group: BindGroupName;
}

/** Where the values come from that are the same for a whole draw. */
export interface UniformSources {
  scene: Scene;
  /** By the first key of a path, such as `layer`. */
  groups: Record<string, Attributes>;
}

export const digest = (...parts: string[]): string => createHash('sha1').update(JSON.stringify(parts)).digest('base64');

function uniformValue([first, name]: Path, { scene, groups }: UniformSources): number[] {
  if (first === 'time' || first === 'frame') return flexibleValue([scene[first]]);
  return flexibleValue(first === 'position' ? scene.origin : attributeIn(groups[first], name));
}

/**
 * What materials and volumes have in common: a program's WGSL, one buffer of the values that it reads, and its
 * textures. Slots and textures are numbered in order of use, so programs that differ only in names and numbers have equal code.
 */
export class GraphBindings {
  readonly wgsl: WgslProgram;
  readonly textureNames: string[];
  private readonly slots = new Map<string, { path: Path; index: number; fixed?: number[] }>();
  private textures = new Map<string, JobTexture>();
  private values = new Float32Array();
  private buffer?: GPUBuffer;

  /** @param read Gives the WGSL for a name, or undefined for one that is the same for a whole draw. */
  constructor(
    private readonly gpu: Gpu,
    program: Program,
    private readonly place: GraphPlace,
    read: (path: Path) => string | undefined,
  ) {
    this.textureNames = texturesOf(program);
    this.wgsl = toWgsl(program, {
      read: (path) => {
        const own = read(path);
        if (path[0] === 'position') return `${own} + ${this.slot(path)}.xyz`;
        return own ?? this.slot(path) + (path.length === 1 ? '.x' : '');
      },
      written: (values) => {
        if (this.slots.size >= MOST_NUMBERS) return undefined;
        const slot = this.slot(['number', String(this.slots.size)], [...values, 0, 0, 0].slice(0, 4));
        return `${slot}.${'xyzw'.slice(0, values.length)}`;
      },
      sample: (name, at) => `${this.textureId(name)}(${at})`,
    });
  }

  /** Makes room in the buffer for a value, and returns the WGSL that reads it as a vec4f. */
  slot(path: Path, fixed?: number[]): string {
    const index = this.slots.size;
    this.slots.set(JSON.stringify(path), { path, index, fixed });
    return `${this.place.prefix}Values[${index}]`;
  }

  /** Brings values and textures up to date. `code` is the function that is made of `wgsl`. */
  async update(code: string, sources: UniformSources, textures: JobTextures): Promise<ShaderFeature> {
    const values = Float32Array.from(
      [...this.slots.values()].flatMap(({ path, fixed }) => fixed ?? uniformValue(path, sources)),
    );
    if (values.some((value, index) => value !== this.values[index])) {
      this.gpu.retire(this.buffer);
      this.buffer = this.gpu.buffer(values, GPUBufferUsage.UNIFORM);
      this.values = values;
    }
    this.textures = new Map();
    for (const name of this.textureNames) this.textures.set(name, await textures.get(sources.scene, name));

    const { prefix, group } = this.place;
    const bound = [...this.textures].map(([name, texture]) => ({ texture, id: this.textureId(name) }));
    return {
      key: digest(code, group, ...bound.map(({ texture }) => texture.code)),
      addTo: (shader) => {
        shader.include(GRAPH, ...this.wgsl.libraries, code);
        if (this.buffer)
          shader.include(`@bind(${group}) var<uniform> ${prefix}Values: array<vec4f, ${this.slots.size}>;`);
        for (const { texture, id } of bound) texture.addTo(shader, id, group);
      },
      resources: Object.assign(
        { [`${prefix}Values`]: this.buffer },
        ...bound.map(({ texture, id }) => texture.resources(id)),
      ),
    };
  }

  /** Changes when a value or a texture changes that `part` of the program reads; by default, any of it. */
  cacheKey(part?: Program): string {
    const slots = part
      ? readsOf(part).flatMap((path) => this.slots.get(JSON.stringify(path)) ?? [])
      : [...this.slots.values()];
    return digest(
      ...slots.map(({ index }) => this.values.subarray(4 * index, 4 * index + 4).join()),
      ...(part ? texturesOf(part) : this.textureNames).map((name) => this.textures.get(name)!.cacheKey),
    );
  }

  destroy(): void {
    this.gpu.retire(this.buffer);
  }

  private textureId(name: string): string {
    return `${this.place.prefix}Texture${this.textureNames.indexOf(name)}`;
  }
}
