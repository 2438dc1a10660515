import { mat4d } from 'wgpu-matrix';
import type { Model } from '../../scene/model.js';
import type { Accessors } from './accessors.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

export function readSkin(file: GltfFile, accessors: Accessors, skin: Field): Model['skins'][number] {
  const nodes = file.root.get('nodes');
  const joints = skin
    .get('joints')
    .items()
    .map((joint) => joint.indexIn(nodes));
  const reference = skin.get('inverseBindMatrices');
  if (!reference.exists) return { joints, inverseBindMatrices: joints.map(() => mat4d.identity()) };
  const { values, count } = accessors.finiteFloats(reference, { widths: [16] });
  if (count < joints.length) reference.fail(`has ${count} matrices for ${joints.length} joints`);
  return { joints, inverseBindMatrices: joints.map((_, i) => Float64Array.from(values.subarray(i * 16, i * 16 + 16))) };
}
