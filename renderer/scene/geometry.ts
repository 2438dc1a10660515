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
  /** Identifies the content, so that uploads are kept between jobs. Posed geometry has none. */
  key?: string;
  topology: 'triangles' | 'lines' | 'points';
  /** Always present; strips, fans and loops are expanded to lists. */
  indices: Uint32Array;
  positions: Float32Array;
  /** Without normals, triangles are shaded flat, lines are shaded as if they faced the camera, and points are unlit. */
  normals?: Float32Array;
  /** Four numbers for each vertex. Without them, tangents are derived for each pixel from the texture coordinates. */
  tangents?: Float32Array;
  uv0?: Float32Array;
  uv1?: Float32Array;
  /** Linear RGBA. */
  colors?: Float32Array;
  /** Custom attributes by their glTF name, such as `_TEMPERATURE`. */
  custom: Record<string, VertexAttribute>;
  /** The box around the vertices that `indices` use. */
  bounds: Box;
  /** Levels of detail, from fine to coarse. Shapes bring their own, and the renderer makes them for other geometry. */
  details?: DetailLevel[];
}
