// Where KHR_animation_pointer's JSON pointers lead in a decoded model.
import { MATERIAL_INPUTS, type MaterialInput } from '../../document/material-inputs.js';
import type { Path } from '../../document/schema-node.js';
import { GLOSSY_TEXTURES, INPUT_PATHS, METALLIC_TEXTURES } from '../../import/gltf/material-fields.js';
import { degrees } from '../../math/transform.js';
import type { Material, TextureSlot } from '../../scene/material.js';
import type { Model } from '../../scene/model.js';
import type { Property } from './property.js';

export interface PointerTarget {
  /** Its keys start at the model. */
  property: Property;
  /** How many numbers the file has in each value. */
  width: number;
  /** From the file's value to the property's. */
  convert?(value: number[]): number[];
}

function target(
  keys: Path,
  width: number,
  details: Partial<Property> = {},
  convert?: PointerTarget['convert'],
): PointerTarget {
  return { property: { keys, kind: 'numbers', widths: [width], ...details }, width, convert };
}

function inNode({ nodes }: Model, index: number, field: string): PointerTarget[] {
  const { weights, matrix } = nodes[index];
  const at = (key: string): Path => ['nodes', index, key];
  if (!matrix && (field === 'translation' || field === 'scale')) return [target(at(field), 3)];
  if (!matrix && field === 'rotation') return [target(at(field), 4, { kind: 'rotation', widths: [3, 4] })];
  if (field === 'extensions/KHR_node_visibility/visible')
    return [target(at('visible'), 1, { kind: 'flag' }, ([on]) => [Number(on !== 0)])];
  if (field === 'weights') return [target(at(field), weights.length, { kind: 'list' })];
  const component = Number(/^weights\/(\d+)$/.exec(field)?.[1]);
  return component < weights.length
    ? [target(at('weights'), 1, { kind: 'list', widths: [weights.length], component })]
    : [];
}

function inTextureTransform(material: Material, index: number, field: string): PointerTarget[] {
  const [, texture, part] = /^(.*)\/extensions\/KHR_texture_transform\/(offset|rotation|scale)$/.exec(field) ?? [];
  const paths = Object.entries(material.specularGlossiness ? GLOSSY_TEXTURES : METALLIC_TEXTURES);
  const slot = paths.find(([, path]) => path.join('/') === texture)?.[0] as TextureSlot | undefined;
  if (!slot || !material.textures[slot]) return [];
  return [target(['materials', index, 'textures', slot, 'transform', part], part === 'rotation' ? 1 : 2)];
}

const GLOSSY = 'extensions/KHR_materials_pbrSpecularGlossiness';

function inMaterial({ materials }: Model, index: number, field: string): PointerTarget[] {
  const input = (name: MaterialInput, convert?: PointerTarget['convert'], width?: number): PointerTarget => {
    const declared = MATERIAL_INPUTS[name];
    const own = 'range' in declared ? 1 : 3;
    const range = 'range' in declared ? declared.range : { minimum: 0 };
    return target(['materials', index, 'values', name], width ?? own, { widths: [own], ...range }, convert);
  };
  if (
    field === (materials[index].specularGlossiness ? `${GLOSSY}/diffuseFactor` : 'pbrMetallicRoughness/baseColorFactor')
  ) {
    return [input('baseColor', (rgba) => rgba.slice(0, 3), 4), input('alpha', (rgba) => [rgba[3]], 4)];
  }
  if (field === `${GLOSSY}/specularFactor`) return [input('specularColor')];
  if (field === `${GLOSSY}/glossinessFactor`) return [input('roughness', ([glossiness]) => [1 - glossiness])];
  if (field === 'emissiveFactor') return [target(['materials', index, 'emissive', 'factor'], 3, { minimum: 0 })];
  if (field === 'extensions/KHR_materials_emissive_strength/emissiveStrength') {
    return [target(['materials', index, 'emissive', 'strength'], 1, { minimum: 0 })];
  }
  const name = Object.entries(INPUT_PATHS).find(([, path]) => path.join('/') === field)?.[0] as
    MaterialInput | undefined;
  if (name) return [input(name, name === 'anisotropyRotation' ? (angle) => angle.map(degrees) : undefined)];
  return inTextureTransform(materials[index], index, field);
}

function inCamera({ cameras }: Model, index: number, field: string): PointerTarget[] {
  const [type, name] = field.split('/');
  const known = type === cameras[index].type && ['yfov', 'xmag', 'ymag', 'znear', 'zfar', 'aspectRatio'].includes(name);
  return known ? [target(['cameras', index, name], 1, { minimum: 1e-6 })] : [];
}

function inLight(_: Model, index: number, field: string): PointerTarget[] {
  const known = ['color', 'intensity', 'range', 'spot/innerConeAngle', 'spot/outerConeAngle'].includes(field);
  const minimum = field === 'range' ? 1e-6 : 0;
  return known ? [target(['lights', index, field.replace('spot/', '')], field === 'color' ? 3 : 1, { minimum })] : [];
}

const OWNERS = { nodes: inNode, materials: inMaterial, cameras: inCamera, lights: inLight };

/** Empty if the pointer leads to nothing that is rendered. */
export function pointerTargets(model: Model, pointer: string): PointerTarget[] {
  const match = /^(?:\/extensions\/KHR_lights_punctual)?\/(nodes|materials|cameras|lights)\/(\d+)\/(.+)$/.exec(pointer);
  if (!match) return [];
  const [owner, index] = [match[1] as keyof typeof OWNERS, Number(match[2])];
  return index < model[owner].length ? OWNERS[owner](model, index, match[3]) : [];
}
