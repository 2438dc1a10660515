// The vertex stage of every mesh, and the point on its surface that a fragment stands for.
// A line that holds a dollar sign and an N is repeated for each custom attribute.
@bind(pass, vertex) var<storage> instances: array<Instance>;

struct Vertex {
  @location(next) instance: u32,
  @location(next) position: vec3f,
#if NORMALS
  @location(next) normal: vec3f,
#endif
#if TANGENTS
  @location(next) tangent: vec4f,
#endif
#if UV0
  @location(next) uv0: vec2f,
#endif
#if UV1
  @location(next) uv1: vec2f,
#endif
#if COLORS
  @location(next) color: vec4f,
#endif
#if LINE_CORNERS
  @location(next) otherEnd: vec3f,
#endif
#if LINE_CORNERS || POINT_CORNERS || DISPLACEMENTS
  @builtin(vertex_index) corner: u32,
#endif
  @location(next) custom$N: vec4f,
}

struct Varyings {
  @builtin(position) @invariant pixel: vec4f,
#if NORMALS
  @location(next) normal: vec3f,
#endif
#if !DEPTH_ONLY
  @location(next) position: vec3f,
  // With multisampling a pixel's centre can miss the triangle, and `position` then lies far off its edge.
  @location(next) @interpolate(perspective, centroid) coveredPosition: vec4f,
#endif
#if GRAPH
  @location(next) localPosition: vec3f,
#endif
#if GRAPH || TRANSMISSION || IDS
  @location(next) @interpolate(flat) ids: vec3u,
#endif
#if TANGENTS
  @location(next) tangent: vec4f,
#endif
#if UV0
  @location(next) uv0: vec2f,
#endif
#if UV1
  @location(next) uv1: vec2f,
#endif
#if COLORS
  @location(next) color: vec4f,
#endif
#if DISPLACEMENTS
  // How far a skin or morph moves the vertex by the next frame and by the last, for flow.
  @location(next) later: vec3f,
  @location(next) earlier: vec3f,
#endif
  @location(next) custom$N: vec4f,
}

@vertex
fn vertexMain(in: Vertex) -> Varyings {
  let rows = instances[in.instance].rows;
  var position = vec4f(in.position, 1.0) * mat3x4f(rows[0], rows[1], rows[2]);
#if LINE_CORNERS
  let otherEnd = vec4f(in.otherEnd, 1.0) * mat3x4f(rows[0], rows[1], rows[2]);
  position = visibleEnd(position, otherEnd);
#endif
#if POINT_CORNERS
  let reach = pointCorner(position, instances[in.instance].pointRadius, in.corner);
  position += reach;
#endif
  var out: Varyings;
  out.pixel = view.clipFromWorld * vec4f(position, 1.0);
#if POINT_CORNERS
  // As far as a ball would stand out, so that a face through the point does not cut it in half.
  out.pixel = drawnNearer(out.pixel, length(reach) / pixelSizeAt(position));
#endif
#if LINE_CORNERS
  out.pixel = lineCorner(out.pixel, view.clipFromWorld * vec4f(otherEnd, 1.0), in.corner);
#endif
#if !DEPTH_ONLY
  out.position = position;
  // Mesa corrects a centroid's perspective with the centre's w. Dividing by a 1 that it cannot fold away undoes that.
  out.coveredPosition = vec4f(position, 1.0 + 1e-30 * in.position.x);
#endif
#if GRAPH
  out.localPosition = in.position;
#endif
#if GRAPH || TRANSMISSION || IDS
  out.ids = vec3u(instances[in.instance].node, instances[in.instance].element, in.instance);
#endif
  let x = rows[0].xyz;
  let y = rows[1].xyz;
  let z = rows[2].xyz;
  let handedness = select(-1.0, 1.0, dot(x, cross(y, z)) >= 0.0);
#if NORMALS
  out.normal = unit(in.normal * mat3x3f(cross(y, z), cross(z, x), cross(x, y))) * handedness;
#endif
#if TANGENTS
  out.tangent = vec4f(unit(in.tangent.xyz * mat3x3f(x, y, z)), in.tangent.w * handedness);
#endif
#if UV0
  out.uv0 = in.uv0;
#endif
#if UV1
  out.uv1 = in.uv1;
#endif
#if COLORS
  out.color = in.color;
#endif
#if DISPLACEMENTS
  out.later = displacementOf(instances[in.instance].node, in.corner, 0u);
  out.earlier = displacementOf(instances[in.instance].node, in.corner, 1u);
#endif
  out.custom$N = in.custom$N;
  return out;
}

#if !DEPTH_ONLY
fn surfacePoint(in: Varyings, frontFacing: bool) -> SurfacePoint {
  var point: SurfacePoint;
  point.pixel = in.pixel.xy;
  point.position = in.position;
  point.coveredPosition = in.coveredPosition.xyz / in.coveredPosition.w;
#if GRAPH
  point.localPosition = in.localPosition;
#endif
#if GRAPH || TRANSMISSION || IDS
  point.node = in.ids.x;
  point.element = in.ids.y;
  point.instance = in.ids.z;
#endif
  point.toCamera = unit(select(-view.forward, view.origin - in.position, view.perspective > 0.0));
#if TRIANGLES
  point.side = select(-1.0, 1.0, frontFacing);
  point.faceNormal = unit(cross(unit(dpdy(in.position)), unit(dpdx(in.position))));
#else
  point.side = 1.0;
  point.faceNormal = point.toCamera;
#endif
#if NORMALS
  point.normal = select(point.faceNormal, unit(in.normal) * point.side, dot(in.normal, in.normal) > 1e-12);
#else
  point.normal = point.faceNormal;
#endif
#if TANGENTS
  point.tangent = in.tangent;
#endif
#if UV0
  point.uv0 = in.uv0;
#endif
#if UV1
  point.uv1 = in.uv1;
#endif
#if COLORS
  // With multisampling, a pixel's centre can lie outside the triangle, where colours overshoot.
  // Interpolating ones can give just under one, which a half float would round down a whole step.
  point.color = select(max(in.color, vec4f(0.0)), vec4f(1.0), abs(in.color - 1.0) < vec4f(1e-6));
#else
  point.color = vec4f(1.0);
#endif
  point.custom[$N] = in.custom$N;
  return point;
}
#endif
