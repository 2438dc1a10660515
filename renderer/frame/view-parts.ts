import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { VisibleParts } from '../gpu-scene/occlusion-culling.js';
import type { ShaderFeature } from '../gpu/feature.js';
import type { Vec3 } from '../math/vector.js';
import type { FragmentLists } from '../transparency/fragment-lists.js';
import type { SceneTarget } from '../view/scene-pass.js';

/** What lights and surrounds the surfaces of a view. */
export interface ViewParts {
  surfaces: GpuScene;
  /** Draw the view within its `fit`. */
  lists: FragmentLists;
  /** Lights, shadows and probes. */
  lighting: ShaderFeature;
  /** The fragment stage of surfaces, with the world's occlusion. */
  shading: ShaderFeature;
  /** The opaque instances to draw, if not all. */
  opaque?: Uint32Array;
  /** The target holds the depth of the solid ones already. */
  hasDepth?: boolean;
  /** All else is hidden behind solid surfaces. */
  visible?: VisibleParts;
  background?: ShaderFeature;
  ground?: ShaderFeature;
  drawVolumes?(target: SceneTarget): void;
  /** What glass is tinted against where nothing is behind it. */
  behindGlass: Vec3;
  /** What glass shows, for a view that is one tile of a picture. */
  backdrop?: GPUTexture;
}
