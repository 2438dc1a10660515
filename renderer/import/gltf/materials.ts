import type { Vec3 } from '../../math/vector.js';
import type { ModelNode } from '../../scene/model.js';
import { defaultMaterial, type Material, type TextureSlot } from '../../scene/material.js';
import type { BufferViews } from './buffer-views.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';
import { GLOSSY_TEXTURES, METALLIC_TEXTURES, type Path } from './material-fields.js';
import { hasColorInEmission, knowsOfMetal, withEmissionAsColor, withoutMetalByOmission } from './material-guesses.js';
import { fieldAt, readMaterialValues } from './material-values.js';
import { Textures } from './textures.js';

/** The TEXCOORD attribute that each of the renderer's two UV sets must hold, where a texture reads it. */
type UvSets = [number | undefined, number | undefined];

const ALPHA_MODES = { OPAQUE: 'opaque', MASK: 'mask', BLEND: 'blend' } as const;

/** Sets 0 and 1 keep their places, and a higher one takes a place that is free. */
function placeUvSets(texCoords: number[]): UvSets {
  const sets = [0, 1].map((set) => (texCoords.includes(set) ? set : undefined)) as UvSets;
  for (const texCoord of new Set(texCoords)) {
    const free = sets.lastIndexOf(undefined);
    if (texCoord > 1 && free >= 0) sets[free] = texCoord;
  }
  return sets;
}

async function readMaterial(file: GltfFile, textures: Textures, field: Field): Promise<[Material, UvSets]> {
  const material: Material = {
    name: field.name,
    values: readMaterialValues(field, file.warn),
    textures: {},
    alphaMode: field.get('alphaMode').choice(ALPHA_MODES, 'OPAQUE'),
    doubleSided: field.get('doubleSided').boolean(false),
    unlit: field.extension('KHR_materials_unlit').exists,
    specularGlossiness: field.extension('KHR_materials_pbrSpecularGlossiness').exists,
  };
  const strength = field.extension('KHR_materials_emissive_strength').get('emissiveStrength').number(1);
  if (strength !== 1) material.emissive = { factor: field.get('emissiveFactor').numbers([0, 0, 0]) as Vec3, strength };
  const showsEmission = hasColorInEmission(file, material);
  const paths = Object.entries(material.specularGlossiness ? GLOSSY_TEXTURES : METALLIC_TEXTURES);
  const slots = (paths as [TextureSlot, Path][])
    .map(([slot, path]) => ({ slot, info: fieldAt(field, path) }))
    .filter(
      ({ slot, info }) =>
        info.exists && (!material.unlit || slot === 'baseColor' || (slot === 'emission' && showsEmission)),
    );
  const found = await Promise.all(slots.map(({ info }) => textures.read(info)));
  const uvSets = placeUvSets(found.flatMap((texture) => texture?.texCoord ?? []));

  for (const [index, { slot, info }] of slots.entries()) {
    const texture = found[index];
    if (texture && uvSets.includes(texture.texCoord)) {
      const { texCoord, ...use } = texture;
      material.textures[slot] = { ...use, uvSet: uvSets[0] === texCoord ? 0 : 1 };
      continue;
    }
    if (texture) file.warn('too-many-uv-sets', info.describe('needs a third UV set in one material, and was left out'));
    // The factor alone, usually white, would make the whole surface glow.
    if (slot === 'emission') material.values.emission = [0, 0, 0];
  }
  return [showsEmission ? withEmissionAsColor(file, material, field) : material, uvSets];
}

/** A file's materials, and the texture coordinates that they need from their primitives. */
export class Materials {
  private defaultIndex?: number;

  private constructor(
    private readonly file: GltfFile,
    readonly list: Material[],
    private readonly uvSets: UvSets[],
  ) {}

  static async read(file: GltfFile, views: BufferViews): Promise<Materials> {
    const textures = new Textures(file, views);
    const fields = file.root.get('materials').items();
    const read = await Promise.all(fields.map((field) => readMaterial(file, textures, field)));
    const list = read.map(([material], index) => ({ ...material, name: material.name || `material ${index}` }));
    const uvSets = read.map(([, sets]) => sets);
    return new Materials(file, list, uvSets);
  }

  /** @param reference A primitive's `material`. If it is absent, glTF's default material joins the list. */
  indexOf(reference: Field): number {
    if (reference.exists) return reference.indexIn(this.file.root.get('materials'));
    return (this.defaultIndex ??= this.list.push(defaultMaterial('default')) - 1);
  }

  /** Mends the materials that are metal only by omission. It takes the nodes to know which have vertex colours. */
  guessNonMetals(nodes: ModelNode[]): void {
    const { file, list } = this;
    if (!file.mayGuess || knowsOfMetal(file.root)) return;
    const faces = nodes
      .flatMap(({ primitives }) => primitives)
      .filter(({ geometry }) => geometry.topology === 'triangles');
    const colored = new Set(faces.filter(({ geometry }) => geometry.colors).map(({ material }) => material));
    for (const index of new Set(faces.flatMap(({ material, variants }) => [material, ...variants.values()]))) {
      const field = index === this.defaultIndex ? undefined : file.root.get('materials').at(index);
      list[index] = withoutMetalByOmission(file, list[index], field, colored.has(index));
    }
  }

  /** The TEXCOORD attributes that become `uv0` and `uv1` of a primitive that may have any of these materials. */
  uvSetsOf(materials: number[], primitive: Field): number[] {
    return [0, 1].map((place) => {
      const [set, ...others] = new Set(materials.flatMap((index) => this.uvSets[index]?.[place] ?? []));
      if (others.length > 0) {
        const fault = `has variants that need more than two UV sets, so TEXCOORD_${set} stands in for ${others[0]}`;
        this.file.warn('too-many-uv-sets', primitive.describe(fault));
      }
      if (set !== undefined && !primitive.get('attributes').get(`TEXCOORD_${set}`).exists) {
        this.file.warn('missing-uvs', primitive.describe(`has no TEXCOORD_${set}, so a texture shows as one colour`));
      }
      return set ?? place;
    });
  }
}
