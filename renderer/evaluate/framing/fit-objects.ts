// `normalize` and `onGround`. Both are measured once, at rest, so that an animation still moves the object.
import { mat4d } from 'wgpu-matrix';
import { boxCenter, boxSize, isEmptyBox } from '../../math/box.js';
import { compose, IDENTITY } from '../../math/transform.js';
import { scale } from '../../math/vector.js';
import type { Warn } from '../../problems.js';
import { partsBounds } from '../../scene/objects.js';
import { Poser } from '../pose/poser.js';
import type { Rig } from '../pose/rig.js';
import { modelField, type State } from '../pose/state.js';
import { Subject } from './subject.js';

/** Sets `fit` on the rigs of the objects that ask for it. */
export function fitObjects(rest: State, rigs: Rig[], warn: Warn): void {
  const poser = new Poser(rigs, true);
  for (const [object, rig] of rigs.entries()) {
    const [normalize, onGround] = (['normalize', 'onGround'] as const).map((key) => modelField(rest.job, object, key));
    if (!normalize && !onGround) continue;
    const pose = poser.pose(object, { ...rest.job.objects[object], visible: true }, rest.models[object]);
    const subject = new Subject(rest, () => pose, warn);
    const parts = subject.partsOf(rest, object, pose);
    subject.warnOfGuesses(object);
    const bounds = partsBounds(parts);
    if (isEmptyBox(bounds)) continue;
    const factor = 1 / (Math.max(...boxSize(bounds)) || 1);
    const normalized = normalize ? compose(scale(boxCenter(bounds), -factor), [0, 0, 0], factor) : IDENTITY;
    const lift = onGround ? -partsBounds(parts, mat4d.multiply(pose.worldFromObject, normalized)).min[1] : 0;
    rig.fit = { normalized, lift };
  }
}
