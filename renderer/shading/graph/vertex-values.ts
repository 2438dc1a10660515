import { flexibleValue } from '../../expressions/types.js';
import type { Geometry, VertexAttribute } from '../../scene/geometry.js';
import { columnIn } from './attribute-names.js';

const widened = new WeakMap<VertexAttribute, Float32Array>();

/** `geometry.<name>` as four floats a vertex. */
export function vertexValues(geometry: Geometry, name: string): Float32Array {
  const attribute = columnIn(geometry.custom, name);
  const count = geometry.positions.length / 3;
  if (!attribute) return new Float32Array(4 * count);
  if (!widened.has(attribute)) {
    const { values, components } = attribute;
    const wide = new Float32Array(4 * count);
    for (let vertex = 0; vertex < count; vertex++) {
      wide.set(flexibleValue(values.subarray(vertex * components, (vertex + 1) * components)), 4 * vertex);
    }
    widened.set(attribute, wide);
  }
  return widened.get(attribute)!;
}
