import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Resources } from '../gpu/program.js';
import type { ShaderBuilder } from '../gpu/shader-builder.js';
import { wgsl } from '../gpu/shader-builder.js';
import type { Vec3 } from '../math/vector.js';
import type { Emitters } from './emitters.js';

/** Where light comes from. Each function gives a feature that is valid until the next submit. */
export interface Sources {
  /** `worldRadiance` and `worldIrradiance`. */
  world(): ShaderFeature;
  /** `sampleLight` and `emittedAlong`. */
  lamps(): ShaderFeature;
  emitters: Emitters;
  /** The world's mean radiance. */
  sky: Vec3;
}

/** A kernel from shader files of this folder, named after the first. */
export function kernel(
  files: string[],
  declarations: Parameters<ShaderBuilder['include']> = [],
): (resources?: Resources) => ShaderFeature {
  const code = [...declarations, ...files.map((name) => wgsl(import.meta.url, `${name}.wgsl`))];
  return (resources) => shaderFeature(files[0], { code, resources });
}
