import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import type { Moment } from './animation/moments.js';

/** A job with its files loaded: it can put its scene into any moment and layer. */
export interface SceneEvaluator {
  readonly scene: Scene;
  /** False if every moment gives the same scene and cameras. */
  readonly animated: boolean;
  /** Like `animated`, but true also for a still with no `time` whose curves, traits or particles would move it. */
  readonly changes: boolean;
  readonly hasModelLights: boolean;
  /**
   * Brings the scene to a moment and a layer (an index into `job.layers`), and returns one camera for each view.
   * The result depends on the arguments alone, and a node that is the same as before keeps its identity.
   */
  show(moment: Moment, layer: number): Camera[];
  /** Ends the traits' life cycle. */
  close(): void;
}
