// The look of a 3MF triangle. Its property is a material, a colour or a place in a texture for each corner, or several
// of those in layers. Layers that one material cannot express become copies of the triangle, each blended over the last.
import type { Vec4 } from '../../math/vector.js';
import type { Wrap } from '../../scene/material.js';
import type { ImageOrigin } from '../build/images.js';
import { WHITE, type MapData, type MaterialData } from '../build/materials.js';
import type { ModelBuilder } from '../build/model-builder.js';
import { colorOf, type Part, type PropertyGroup } from './parse-part.js';

/** One coat of a triangle. Its lists have an entry for each corner. */
export interface Layer {
  /** The entry of `basematerials` that it is made of. */
  base?: { group: PropertyGroup; index: number };
  texture?: PropertyGroup;
  colors?: Vec4[];
  uvs?: number[][];
}

const WRAPS: Record<string, Wrap | undefined> = {
  mirror: 'mirror-repeat',
  clamp: 'clamp-to-edge',
  none: 'clamp-to-edge',
};
const OPAQUE_WHITE: Vec4 = [1, 1, 1, 1];

const numbersIn = (text = ''): number[] => text.split(/\s+/).filter(Boolean).map(Number);
const mix = (under: Vec4, over: Vec4): Vec4 =>
  under.map((value, i) => (i < 3 ? value + (over[i] - value) * over[3] : value + (1 - value) * over[3])) as Vec4;
const multiply = (a: Vec4, b: Vec4): Vec4 => a.map((value, i) => value * b[i]) as Vec4;

export class Properties {
  /** @param imageOf Finds a texture by its path in the package. */
  constructor(
    private readonly builder: ModelBuilder,
    private readonly part: Part,
    private readonly imageOf: (path: string) => ImageOrigin,
  ) {}

  /** From the bottom up. Empty if the property is unknown. */
  layersOf(id: number, indices: number[]): Layer[] {
    const group = this.part.groups.get(id);
    if (group?.kind !== 'multiproperties') return [this.layerOf(id, indices) ?? []].flat();
    const methods = group.attributes.blendmethods?.trim().split(/\s+/) ?? [];
    const layers: Layer[] = [];
    for (const [place, inner] of numbersIn(group.attributes.pids).entries()) {
      const layer = this.layerOf(
        inner,
        indices.map((index) => numbersIn(group.entries[index]?.pindices)[place] ?? 0),
      );
      const [top, isProduct] = [layers.at(-1), methods[place - 1] === 'multiply'];
      if (!layer) continue;
      if (!top || (top.texture && !isProduct) || (layer.texture && (top.texture || !isProduct))) {
        if (top && isProduct) this.builder.leaveOut('the product of two textures, of which the upper is shown');
        layers.push(layer);
        continue;
      }
      const [under, over] = [this.colorsOf(top), this.colorsOf(layer)];
      const colors = under.map((color, corner) => (isProduct ? multiply : mix)(color, over[corner]));
      layers[layers.length - 1] = { texture: top.texture ?? layer.texture, uvs: top.uvs ?? layer.uvs, colors };
    }
    return layers;
  }

  /** @param isCoat It lies on another layer, and so its alpha lets that show. A bottom layer's colour is opaque. */
  materialOf({ base, texture, colors }: Layer, isCoat: boolean): Promise<number> {
    const { builder } = this;
    if (base) return builder.material(base.group.entries[base.index], () => this.describeBase(base.group, base.index));
    if (!texture && !isCoat) return builder.defaultMaterial(colors !== undefined);
    const { id, path = '', tilestyleu = '', tilestylev = '', filter } = texture?.attributes ?? {};
    return builder.material(`${isCoat} ${id} ${path}`, () => {
      const wrap: MapData['wrap'] = [WRAPS[tilestyleu] ?? 'repeat', WRAPS[tilestylev] ?? 'repeat'];
      const color = texture && { image: this.imageOf(path), wrap, isNearest: filter === 'nearest' };
      const maps = color && { color, ...(isCoat && { opacity: color }) };
      return { name: path.split('/').at(-1) ?? '', values: { baseColor: WHITE }, maps, isBlended: isCoat && !texture };
    });
  }

  private describeBase({ attributes, entries }: PropertyGroup, index: number): MaterialData {
    const { name = '', displaycolor } = entries[index];
    const [r, g, b, alpha] = colorOf(displaycolor) ?? [];
    const display = this.part.groups.get(Number(attributes.displaypropertiesid))?.entries[index] ?? {};
    const [metallic, roughness] = [
      Number(display.metallicness),
      Number(display.roughness ?? 1 - Number(display.glossiness)),
    ];
    return { name, values: { baseColor: r === undefined ? undefined : [r, g!, b!], alpha, metallic, roughness } };
  }

  private colorsOf({ base, colors }: Layer): Vec4[] {
    const color = colorOf(base?.group.entries[base.index].displaycolor) ?? OPAQUE_WHITE;
    return colors ?? [color, color, color];
  }

  private layerOf(id: number, indices: number[]): Layer | undefined {
    const group = this.part.groups.get(id);
    const entries = indices.map((index) => group?.entries[index]);
    if (group && entries.every((entry) => entry !== undefined)) {
      if (group.kind === 'basematerials') return { base: { group, index: indices[0] } };
      if (group.kind === 'colorgroup') return { colors: entries.map(({ color }) => colorOf(color) ?? OPAQUE_WHITE) };
      if (group.kind === 'compositematerials')
        return { colors: entries.map(({ values }) => this.composite(group, values)) };
      const texture = group.kind === 'texture2dgroup' && this.part.groups.get(Number(group.attributes.texid));
      if (texture) return { texture, uvs: entries.map(({ u, v }) => [Number(u), Number(v)]) };
    }
    const { source } = this.builder;
    if (id >= 0)
      source.warn('missing-material', `${source.name}: triangles name a property that group ${id} does not have.`);
    return undefined;
  }

  /** The mean of some base materials' colours, by their shares. */
  private composite({ attributes }: PropertyGroup, shares: string | undefined): Vec4 {
    const bases = this.part.groups.get(Number(attributes.matid))?.entries ?? [];
    const weights = numbersIn(shares);
    const total = weights.reduce((sum, weight) => sum + weight, 0) || 1;
    const mean: Vec4 = [0, 0, 0, 1];
    for (const [place, index] of numbersIn(attributes.matindices).entries()) {
      const color = colorOf(bases[index]?.displaycolor) ?? OPAQUE_WHITE;
      for (let c = 0; c < 3; c++) mean[c] += (color[c] * (weights[place] || 0)) / total;
    }
    return mean;
  }
}
