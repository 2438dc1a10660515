import { mat4d, quatd } from 'wgpu-matrix';
import type { ModelNode } from '../../scene/model.js';
import { TRANSFORM_FLOATS } from '../../scene/nodes.js';
import { decompose, unitQuaternion, type Transform } from '../decompose.js';
import type { Accessors } from './accessors.js';
import { Attributes } from './attributes.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

export function readTransform(node: Field): Transform {
  const matrix = node.get('matrix').exists ? node.get('matrix').numbers([...mat4d.identity()]) : undefined;
  // Some exporters write an identity matrix beside the real transform.
  if (matrix?.some((value, i) => value !== (i % 5 === 0 ? 1 : 0))) return decompose(Float64Array.from(matrix));
  return {
    translation: node.get('translation').numbers([0, 0, 0]),
    rotation: unitQuaternion(node.get('rotation').numbers([0, 0, 0, 1])),
    scale: node.get('scale').numbers([1, 1, 1]),
  };
}

const instanceFields = (node: Field): Field => node.extension('EXT_mesh_gpu_instancing').get('attributes');

/** Undefined for a node without EXT_mesh_gpu_instancing. Reads no data. */
export function instanceCount(node: Field, accessors: Accessors): number | undefined {
  const first = instanceFields(node).entries().at(0);
  return first && accessors.layout(first[1]).count;
}

export function readInstances(file: GltfFile, accessors: Accessors, node: Field): ModelNode['instances'] {
  const count = instanceCount(node, accessors);
  if (count === undefined) return undefined;
  const transforms = file.allocate(Float32Array, count * TRANSFORM_FLOATS);
  const attributes = new Attributes(file, accessors, instanceFields(node), count);
  const translations = attributes.finite('TRANSLATION', { widths: [3] })?.values;
  const rotations = attributes.finite('ROTATION', { widths: [4], fractions: true })?.values;
  const scales = attributes.finite('SCALE', { widths: [3] })?.values;

  const [turn, rotation] = [mat4d.identity(), quatd.identity()];
  for (let i = 0, to = 0; i < count; i++) {
    if (rotations) {
      for (let c = 0; c < 4; c++) rotation[c] = rotations[i * 4 + c];
      mat4d.fromQuat(quatd.normalize(rotation, rotation), turn);
    }
    for (let row = 0; row < 3; row++) {
      for (let axis = 0; axis < 3; axis++) transforms[to++] = turn[axis * 4 + row] * (scales?.[i * 3 + axis] ?? 1);
      transforms[to++] = translations?.[i * 3 + row] ?? 0;
    }
  }
  return { transforms, attributes: attributes.custom() };
}
