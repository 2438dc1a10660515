// USD's materials: UsdPreviewSurface, and the like inputs of MaterialX's Standard Surface and OpenPBR. They are read from
// the stage and not from three's, which lose the channel that an input takes from its texture.
import { radians, type Vec3 } from '../../../math/vector.js';
import type { Wrap } from '../../../scene/material.js';
import type { ImageOrigin } from '../../build/images.js';
import type { MapData, MaterialData } from '../../build/materials.js';
import type { UsdSpecs } from '../three-types.js';

const WRAPS: Record<string, Wrap | undefined> = {
  clamp: 'clamp-to-edge',
  black: 'clamp-to-edge',
  mirror: 'mirror-repeat',
};
const SURFACES = /UsdPreviewSurface|standard_surface|open_?pbr_surface/;
const MOST_CONNECTIONS = 32;

/** Where an input's connections end: at a plain value, or at an output of a shader. */
interface Input {
  value?: unknown;
  shader?: string;
  output?: string;
}

export class UsdMaterials {
  /** @param isSecondUvSet Tells by a primvar's name whether meshes have it as their second set. */
  constructor(
    private readonly specs: UsdSpecs,
    private readonly isSecondUvSet: (name: string) => boolean,
    private readonly leaveOut: (what: string) => void,
  ) {}

  /** Undefined if the material has no surface that is understood. */
  describe(path: string): MaterialData | undefined {
    const name = path.split('/').at(-1)!;
    const connected = ['surface', 'mtlx:surface'].flatMap(
      (output) => this.follow(`${path}.outputs:${output}`).shader ?? [],
    );
    const isSurface = (shader: string): boolean => SURFACES.test(this.idOf(shader));
    const surface =
      connected.find(isSurface) ?? Object.keys(this.specs).find((one) => one.startsWith(`${path}/`) && isSurface(one));
    if (!surface) return void this.leaveOut(`the material "${name}", which has no UsdPreviewSurface`);

    const input = (...names: string[]): Input =>
      names
        .map((one) => this.follow(`${surface}.inputs:${one}`))
        .find(({ value, shader }) => (value ?? shader) !== undefined) ?? {};
    const inputs = {
      color: input('diffuseColor', 'base_color'),
      emission: input('emissiveColor'),
      opacity: input('opacity', 'geometry_opacity'),
      roughness: input('roughness', 'specular_roughness'),
      metallic: input('metallic', 'metalness', 'base_metalness'),
      normal: input('normal', 'geometry_normal'),
      occlusion: input('occlusion'),
    };
    const number = ({ value }: Input): number | undefined =>
      value === undefined ? undefined : Number([value].flat()[0]);
    const alphaCutoff = number(input('opacityThreshold')) ?? 0;
    const maps = Object.entries(inputs).map(([slot, one]) => [slot, this.mapOf(one, slot, name)]);
    return {
      name,
      isCutOut: alphaCutoff > 0,
      maps: Object.fromEntries(maps),
      values: {
        baseColor: (inputs.color.value as Vec3 | undefined) ?? [0.18, 0.18, 0.18],
        emission: inputs.emission.value as Vec3 | undefined,
        alpha: number(inputs.opacity),
        alphaCutoff,
        roughness: number(inputs.roughness),
        metallic: number(inputs.metallic),
        ior: number(input('ior', 'specular_IOR', 'specular_ior')),
        transmission: number(input('transmission', 'transmission_weight')),
        clearcoat: number(input('clearcoat', 'coat', 'coat_weight')),
        clearcoatRoughness: number(input('clearcoatRoughness', 'coat_roughness')) ?? 0.01,
      },
    };
  }

  private idOf(shader: string): string {
    return String(this.specs[`${shader}.info:id`]?.fields.default ?? '');
  }

  /** Connections pass through the inputs and outputs of materials and node graphs. */
  private follow(path: string, steps = 0): Input {
    const { fields } = this.specs[path] ?? {};
    const next = (fields?.connectionPaths as string[] | null | undefined)?.[0];
    const value = fields?.default ?? (fields?.timeSamples as { values?: unknown[] } | undefined)?.values?.[0];
    if (next === undefined || steps === MOST_CONNECTIONS) return { value };
    const [prim, output] = next.split('.outputs:');
    if (output !== undefined && this.specs[prim]?.fields.typeName === 'Shader') return { value, shader: prim, output };
    const found = this.follow(next, steps + 1);
    return { ...found, value: found.value ?? value };
  }

  private mapOf({ shader, output = '' }: Input, slot: string, material: string): MapData | undefined {
    if (shader === undefined) return undefined;
    const input = (node: string | undefined, name: string): Input => this.follow(`${node}.inputs:${name}`);
    // MaterialX decodes a normal map in a node of its own.
    const node = this.idOf(shader).startsWith('ND_normalmap') ? input(shader, 'in').shader : shader;
    const image = input(node, 'file').value as ImageOrigin | undefined;
    if (typeof image !== 'object') {
      const isDisplayColor = input(shader, 'varname').value === 'displayColor';
      return isDisplayColor
        ? undefined
        : void this.leaveOut(`the ${this.idOf(shader)} node of the material "${material}"`);
    }
    const coordinates = input(node, 'st').shader;
    const placement = coordinates && this.idOf(coordinates) === 'UsdTransform2d' ? coordinates : undefined;
    const primvar = input(placement ? input(placement, 'in').shader : coordinates, 'varname').value;
    const pair = (name: string, fallback: number): [number, number] => {
      const [x, y] = (input(placement, name).value as number[] | undefined) ?? [fallback, fallback];
      return [x, y];
    };
    const channel = output.length === 1 && 'rgba'.includes(output) ? 'rgba'.indexOf(output) : undefined;
    const scale = input(node, 'scale').value as number[] | undefined;
    const isColor = slot === 'color' || slot === 'emission';
    return {
      image,
      channel,
      uvSet: this.isSecondUvSet(String(primvar)) ? 1 : 0,
      wrap: [
        WRAPS[String(input(node, 'wrapS').value)] ?? 'repeat',
        WRAPS[String(input(node, 'wrapT').value)] ?? 'repeat',
      ],
      transform: {
        offset: pair('translation', 0),
        rotation: radians(Number(input(placement, 'rotation').value ?? 0)),
        scale: pair('scale', 1),
      },
      // A normal map's scale and bias only take it from 0…1 to -1…1.
      factor:
        slot === 'normal' ? undefined : isColor ? (scale?.slice(0, 3) as Vec3 | undefined) : scale?.[channel ?? 0],
    };
  }
}
