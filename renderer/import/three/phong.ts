// The Phong and Lambert materials that three's loaders make of FBX and DAE.
import { srgbFromLinear } from '../../math/color.js';
import { scale, type Vec3 } from '../../math/vector.js';
import type { Wrap } from '../../scene/material.js';
import type { ImageOrigin } from '../build/images.js';
import { roughnessOfShininess, type MapData, type MaterialData } from '../build/materials.js';
import type { Material, Texture } from './three-types.js';

const CLAMP_TO_EDGE = 1001;
const MATTE_ROUGHNESS = 0.9;

export function mapOf({ wrapS, wrapT, offset, repeat }: Texture, image: ImageOrigin): MapData {
  const wrapOf = (mode: number | undefined): Wrap => (mode === CLAMP_TO_EDGE ? 'clamp-to-edge' : 'repeat');
  const transform: MapData['transform'] = { offset: [offset.x, offset.y], rotation: 0, scale: [repeat.x, repeat.y] };
  return { image, wrap: [wrapOf(wrapS), wrapOf(wrapT)], transform };
}

/** @param isLinear The file's colours are linear, as Blender's are. The loaders take all of them for sRGB. */
export function phongValues(material: Material, isLinear: boolean): NonNullable<MaterialData['values']> {
  const { color, emissive, emissiveIntensity = 1, specular, shininess, opacity } = material;
  const restored = (values: number[]): Vec3 => (isLinear ? values.map(srgbFromLinear) : values) as Vec3;
  const isGlossy = shininess !== undefined && specular?.toArray().some(Boolean);
  return {
    baseColor: restored(color.toArray()),
    emission: emissive && scale(restored(emissive.toArray()), emissiveIntensity),
    alpha: opacity,
    roughness: isGlossy ? roughnessOfShininess(shininess) : MATTE_ROUGHNESS,
  };
}
