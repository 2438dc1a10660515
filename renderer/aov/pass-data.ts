import type { Vec3 } from '../math/vector.js';
import type { Sighting } from './annotations.js';
import type { Snapshot } from './correspondence.js';
import type { CoverageSamples } from './coverage-samples.js';
import type { InstanceIds } from './instance-ids.js';
import type { ObjectIds } from './object-ids.js';
import type { PixelCenters } from './pixel-centers.js';

/** All that was read back for one picture, as far as its passes need it. It refers to nothing that a later frame changes. */
export interface PassData {
  now: Snapshot;
  /** `Scene.origin` */
  origin: Vec3;
  depthScale?: number;
  centers?: PixelCenters;
  objectIds?: ObjectIds;
  /** `pixels` holds the id at each pixel. */
  instances?: { ids: InstanceIds; pixels: Uint32Array; sightings: Sighting[] };
  /** The next frame and the last one. */
  neighbours?: [Snapshot, Snapshot];
  coverage?: CoverageSamples;
}
