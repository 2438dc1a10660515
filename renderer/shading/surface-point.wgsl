// A point on a surface, as a fragment or a ray's hit gives it to the material.
struct SurfacePoint {
  pixel: vec2f,
  // In scene space.
  position: vec3f,
  coveredPosition: vec3f,
  localPosition: vec3f,
  // Both are unit vectors on the side that is seen.
  normal: vec3f,
  faceNormal: vec3f,
  // Zero if the mesh has none.
  tangent: vec4f,
  // 1 on the front of a triangle, -1 on its back.
  side: f32,
  toCamera: vec3f,
  uv0: vec2f,
  uv1: vec2f,
  color: vec4f,
  // The index of the mesh node in the scene, of the instance in that node, and of the instance in `instances`.
  // A technique that reads them defines `IDS`.
  node: u32,
  element: u32,
  instance: u32,
  custom: array<vec4f, CUSTOM_SLOTS>,
}
