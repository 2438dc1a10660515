// Reads and writes where an owner of traits is. Objects are in the scene's frame, which the scene's own traits move.
import { mat4d } from 'wgpu-matrix';
import { column, type Mat4 } from '../../math/matrix.js';
import { compose, quaternionOf, rigidPart, rotateVector, rotationOfFrame } from '../../math/transform.js';
import { add, subtract, type Vec3 } from '../../math/vector.js';
import type { Draft } from '../animation/draft.js';
import type { FramedScene } from '../animation/timeline.js';
import { lightFrame } from '../pose/light-nodes.js';
import { nodeFrameIn } from '../pose/poser.js';
import type { Rig } from '../pose/rig.js';
import type { Placement, State } from '../pose/state.js';
import type { OwnerId } from './trait-bindings.js';

const placementOfFrame = (rigid: Mat4): Placement => ({ position: column(rigid, 3), rotation: rotationOfFrame(rigid) });

export const withoutSceneMove = (state: State): State => ({ ...state, placed: { ...state.placed, scene: undefined } });

export function placementOf(
  state: State,
  { kind, index, node }: OwnerId,
  framed: FramedScene,
  rigs: readonly Rig[],
): Placement {
  const { job, placed } = state;
  if (kind === 'light') return placed.lights[index] ?? placementOfFrame(lightFrame(job.lights[index]));
  if (kind === 'camera') return placed.cameras[index] ?? placementOfFrame(framed.cameras[index].frameIn(state));
  if (kind === 'scene') {
    // The scene's position is its centre, so that it turns about that point.
    const { position, rotation }: Placement = placed.scene ?? { position: [0, 0, 0], rotation: [0, 0, 0, 1] };
    return { position: add(position, rotateVector(rotation, framed.center())), rotation };
  }
  if (node !== undefined) return placementOfFrame(rigidPart(nodeFrameIn(withoutSceneMove(state), rigs, index, node)));
  return { position: job.objects[index].position, rotation: quaternionOf(job.objects[index].rotation) };
}

export function place(
  draft: Draft<State>,
  { kind, index }: OwnerId,
  { position, rotation }: Placement,
  framed: FramedScene,
): void {
  if (kind === 'object') {
    draft.set(['job', 'objects', index, 'position'], position);
    draft.set(['job', 'objects', index, 'rotation'], rotation);
  } else if (kind === 'scene') {
    draft.set(['placed', 'scene'], {
      position: subtract(position, rotateVector(rotation, framed.center())),
      rotation,
    });
  } else draft.set(['placed', `${kind}s`, index], { position, rotation });
}

export function pivotOf(state: State, { kind, index }: OwnerId, framed: FramedScene): Vec3 {
  if (kind === 'camera') return framed.cameras[index].pivot(state);
  return (kind === 'light' && state.job.lights[index].target) || [0, 0, 0];
}

/** The placement of `seen`, in the frame that `viewer` is placed in. */
export function asSeenBy(
  viewer: OwnerId,
  seen: OwnerId,
  placement: Placement,
  { placed: { scene } }: State,
): Placement {
  if (!scene || (viewer.kind === 'object') === (seen.kind === 'object')) return placement;
  const worldFromScene = compose(scene.position, scene.rotation);
  const change = seen.kind === 'object' ? worldFromScene : mat4d.inverse(worldFromScene);
  return placementOfFrame(mat4d.multiply(change, compose(placement.position, placement.rotation)));
}
