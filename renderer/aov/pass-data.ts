import type { Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import type { MeshNode } from '../scene/nodes.js';
import type { CoverageSamples } from './coverage-samples.js';
import type { ObjectIds } from './object-ids.js';
import type { PixelCenters } from './pixel-centers.js';

/** All that was read back for one picture. It refers to nothing that a later frame changes. */
export interface PassData {
  camera: Camera;
  /** `Scene.origin` */
  origin: Vec3;
  nodes: readonly MeshNode[];
  /** With any pass but Cryptomatte. */
  centers?: PixelCenters;
  /** With the `objectId` pass. */
  objectIds?: ObjectIds;
  /** With Cryptomatte. */
  coverage?: CoverageSamples;
}
