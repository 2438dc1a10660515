// Where a wall meets a ceiling, any bias either lets light through the joint or draws a dark line along it. So there
// the other surface is fitted with a plane, and the receiver is in shadow if it lies behind that plane.
#if SUNS || LOCAL_LIGHTS
// In texels: a surface that is higher than this over the receiver does not meet it near by.
const CREASE_HEIGHT = 16.0;

fn mayBeCrease(quad: Quad, point: TilePoint) -> bool {
  let highest = greatest(quad.heights);
  return highest > -0.5 && highest < CREASE_HEIGHT && (highest - least(quad.heights)) * max(point.aspect.x, point.aspect.y) > 0.4;
}

// A plane is its change in height with each texel, and its height amid the four texels around the receiver.
fn heightsOn(plane: vec3f, offset: vec2f) -> vec4f {
  return plane.z + dot(plane.xy, offset) + vec4f(-0.5, 0.5, 0.5, -0.5) * plane.x + vec4f(0.5, 0.5, -0.5, -0.5) * plane.y;
}

// Where the plane is over the receiver: whether the texels lie on it, and whether they show any blocker at all.
fn fitOf(heights: vec4f, plane: vec3f, offset: vec2f) -> vec2<bool> {
  let expected = heightsOn(plane, offset);
  let slack = 0.1 * min(length(plane.xy), 1.0);
  let onPlane = (expected < vec4f(slack)) | (abs(heights - expected) < slack + 0.1 * expected);
  return vec2(all(onPlane), all((expected < vec4f(1.0)) | (heights > vec4f(0.05))));
}

// Negative if the receiver is behind the other plane. If it is in front, the light that passes all other blockers.
// Zero if there is no such plane.
fn sideOfCrease(atlas: texture_depth_2d, point: TilePoint) -> f32 {
  let middle = quadAt(atlas, point, vec2f(0.0));
  var around: mat4x4f;
  var plane = vec3f(0.0);
  var lowest = 0.0;
  var corner = vec2f(2.0);
  for (var i = 0u; i < 4u; i++) {
    let quad = quadAt(atlas, point, corner);
    let h = quad.heights;
    let gradient = vec2f(h.y + h.z - h.x - h.w, h.x + h.y - h.z - h.w) / 2.0;
    if (least(h) > lowest && least(quad.depths) > 0.0 && abs(h.x + h.z - h.y - h.w) < 0.1 * length(gradient)) {
      lowest = least(h);
      plane = vec3f(gradient, dot(h, vec4f(0.25)) - dot(gradient, corner));
    }
    around = mat4x4f(around[1], around[2], around[3], h);
    corner = vec2f(-corner.y, corner.x);
  }
  let steepness = length(plane.xy);
  let height = plane.z + dot(plane.xy, middle.toReceiver);
  // In texels, how far the receiver is past the line where the planes meet.
  let behind = height / max(steepness, 1e-9);
  if (length(plane.xy * point.aspect) < 0.5 || (abs(behind) > 4.0 && abs(height) > 3.0) || !fitOf(middle.heights, plane, vec2f(0.0)).x) {
    return 0.0;
  }
  // Both hold along a joint, the second also where three walls meet, and neither at a post.
  let wide = fitOf(around[0], plane, vec2f(2.0, 2.0)) & fitOf(around[1], plane, vec2f(-2.0, 2.0))
    & fitOf(around[2], plane, vec2f(-2.0, -2.0)) & fitOf(around[3], plane, vec2f(2.0, -2.0));

  // Within a pixel of the joint, the receiver may be inside the other wall. What shows of it is on the camera's side.
  let isClose = abs(behind) < 0.02 + 0.6 * dot(abs(plane.xy * point.perPixel), vec2f(1.0)) / steepness;
  let cameraIsBehind = dot(point.slope + plane.xy * point.rise, point.toCamera.xy) > point.toCamera.z;
  let isBehind = select(behind > 0.0, cameraIsBehind, isClose);
  if (wide.x) {
    return select(dot(middle.weights, vec4f(middle.heights < vec4f(max(plane.z + 2.0 * steepness, SHADOW_LIFT)))), -1.0, isBehind);
  }
  return select(0.0, -1.0, wide.y && isBehind && behind > 0.0 && point.isFlat);
}
#endif
