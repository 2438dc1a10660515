import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { boxAround, boxCenter, boxRadius, type Box } from '../math/box.js';

const GROUND = struct('Ground', { center: 'vec2f', height: 'f32', radius: 'f32', fadesAtEdges: 'f32' });
const SHADOWS = wgsl(import.meta.url, 'ground.wgsl');
/** In radii of the scene. Shadows fade out towards it. */
const REACH = 5;

/** The invisible floor that catches shadows. */
export class Ground {
  readonly box: Box;

  constructor(
    private readonly gpu: Gpu,
    scene: Box,
    height: number,
    private readonly fadesAtEdges: boolean,
  ) {
    const [x, y, z] = boxCenter(scene);
    const radius = (boxRadius(scene) + Math.abs(y - height) / 2) * REACH;
    this.box = boxAround([x, height, z], [radius, 0, radius]);
  }

  /** Declares `ground`. Valid until the next submit. */
  get plane(): ShaderFeature {
    const [x, height, z] = boxCenter(this.box);
    const values = { center: [x, z], height, radius: this.box.max[0] - x, fadesAtEdges: Number(this.fadesAtEdges) };
    const code = [GROUND, '@bind(pass) var<uniform> ground: Ground;'];
    return shaderFeature('ground plane', { code, resources: { ground: this.gpu.uniforms(GROUND.pack(values)) } });
  }

  /** The fragment stage. Combine it with the view and the lighting. */
  shadows(groundOcclusion?: GPUTexture): ShaderFeature {
    const flags = { GROUND_OCCLUSION: Boolean(groundOcclusion) };
    return combineFeatures(
      this.plane,
      shaderFeature('ground', { code: [SHADOWS], flags, resources: { groundOcclusion } }),
    );
  }
}
