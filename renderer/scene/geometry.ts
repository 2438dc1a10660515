import type { Box } from '../math/box.js';

export interface VertexAttribute {
  values: Float32Array;
  components: 1 | 2 | 3 | 4;
}

/** A coarser set of triangles over the same vertices. */
export interface DetailLevel {
  indices: Uint32Array;
  /** The furthest that it strays from the full surface, in the geometry's units. */
  error: number;
}

/** One primitive, decoded and tightly packed. Immutable: a posed mesh is a new geometry that shares unchanged arrays. */
export interface Geometry {
  /** Equal for equal content, so that uploads are kept between jobs. Absent on posed geometry. */
  key?: string;
  topology: 'triangles' | 'lines' | 'points';
  /** Always present; strips, fans and loops are expanded to lists. */
  indices: Uint32Array;
  positions: Float32Array;
  /** Absent: triangles are shaded flat, lines as if they faced the camera, and points are unlit. */
  normals?: Float32Array;
  /** xyzw. Absent: derived for each pixel from the texture coordinates. */
  tangents?: Float32Array;
  uv0?: Float32Array;
  uv1?: Float32Array;
  /** Linear RGBA. */
  colors?: Float32Array;
  /** Custom attributes by their glTF name, such as `_TEMPERATURE`. */
  custom: Record<string, VertexAttribute>;
  /** Of the vertices that `indices` use. */
  bounds: Box;
  /** From fine to coarse. Shapes bring their own; for other geometry the renderer makes them on demand. */
  details?: DetailLevel[];
}
