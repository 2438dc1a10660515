import { wgsl, type ShaderBuilder } from '../gpu/shader-builder.js';
import type { Geometry } from '../scene/geometry.js';
import { VIEW_CODE } from '../view/view.js';
import { INSTANCE } from './instance-table.js';
import { cornerCount, POLYGON_SIZES } from './lines-and-points.js';

const SURFACE_POINT = wgsl(import.meta.url, '../shading/surface-point.wgsl');
const SURFACE = wgsl(import.meta.url, 'surface.wgsl');
const CORNERS = wgsl(import.meta.url, 'lines-and-points.wgsl');

/** In the order of `Vertex` in surface.wgsl. */
const STREAMS = [
  { name: 'positions', floats: 3, flag: 'POSITIONS' },
  { name: 'normals', floats: 3, flag: 'NORMALS' },
  { name: 'tangents', floats: 4, flag: 'TANGENTS' },
  { name: 'uv0', floats: 2, flag: 'UV0' },
  { name: 'uv1', floats: 2, flag: 'UV1' },
  { name: 'colors', floats: 4, flag: 'COLORS' },
] as const;

const TOPOLOGIES = { triangles: 'triangle-list', lines: 'line-list', points: 'point-list' } as const;

export type StreamName = (typeof STREAMS)[number]['name'];
export const ALL_STREAMS = STREAMS.map(({ name }) => name);

export interface VertexLayout {
  key: string;
  streams: StreamName[];
  otherEnds: boolean;
  topology: GPUPrimitiveTopology;
  /** The instance indices, then `streams`, the other ends of lines, and the custom attributes in one buffer. */
  buffers: GPUVertexBufferLayout[];
  addTo(shader: ShaderBuilder): void;
}

/** How a draw reads the `wanted` streams of a geometry. */
export function vertexLayout(geometry: Geometry, wanted: readonly StreamName[], customCount: number): VertexLayout {
  const { topology } = geometry;
  const corners = cornerCount(geometry);
  const otherEnds = topology === 'lines' && corners > 0;
  // A draw may have only eight buffers, so a line's other end takes the place of its tangent.
  const streams = STREAMS.filter(({ name }) => wanted.includes(name) && !(otherEnds && name === 'tangents'));
  let shaderLocation = 0;
  const buffer = (format: string, bytes: number, count = 1): GPUVertexBufferLayout => ({
    arrayStride: bytes * count,
    attributes: Array.from({ length: count }, (_, i) => ({
      format: format as GPUVertexFormat,
      offset: bytes * i,
      shaderLocation: shaderLocation++,
    })),
  });
  return {
    key: `${streams.map(({ name }) => name)} ${customCount} ${topology} ${corners}`,
    otherEnds,
    topology: TOPOLOGIES[corners > 0 ? 'triangles' : topology],
    streams: streams.map(({ name }) => name),
    buffers: [
      { ...buffer('uint32', 4), stepMode: 'instance' },
      ...streams.map(({ floats }) => buffer(`float32x${floats}`, floats * 4)),
      ...(otherEnds ? [buffer('float32x3', 12)] : []),
      ...(customCount > 0 ? [buffer('float32x4', 16, customCount)] : []),
    ],
    addTo(shader) {
      const repeat = (line: string): string =>
        Array.from({ length: customCount }, (_, i) => line.replaceAll('$N', String(i))).join('\n');
      shader.include(...VIEW_CODE, INSTANCE, SURFACE_POINT, SURFACE.replace(/^.*\$N.*$/gm, repeat));
      shader.constant('CUSTOM_SLOTS', Math.max(customCount, 1)).define('TRIANGLES', topology === 'triangles');
      shader.define('LINES', topology === 'lines').define('LINE_CORNERS', otherEnds);
      if (corners > 0)
        shader.include(POLYGON_SIZES, CORNERS).constant('CORNERS', corners).define('POINT_CORNERS', !otherEnds);
      for (const { flag } of streams) shader.define(flag);
    },
  };
}

/** Several attributes of four floats a vertex, as one buffer. */
export function interleave(attributes: Float32Array[]): Float32Array {
  const packed = new Float32Array(attributes[0].length * attributes.length);
  attributes.forEach((values, slot) => {
    for (let i = 0; i < values.length; i++) packed[((i >> 2) * attributes.length + slot) * 4 + (i & 3)] = values[i];
  });
  return packed;
}
