// The twins of quaternions.ts.

const X_NO_TURN = vec4f(0.0, 0.0, 0.0, 1.0);
// The cosine above which slerp's sines lose more than a straight blend does.
const X_NEARLY_PARALLEL = 0.9995;
// Below this, 1 + cosine is rounding error and the cross product has no direction.
const X_NEARLY_OPPOSITE = 1e-6;
// The cosine of the pitch below which roll and yaw turn about one axis and cannot be told apart.
const X_NEARLY_LOCKED = 1e-3;

fn xUnit(v: vec3f) -> vec3f {
  return select(vec3f(), normalize(v), dot(v, v) > 0.0);
}

fn xRotation(q: vec4f) -> vec4f {
  return select(X_NO_TURN, normalize(q), dot(q, q) > 0.0);
}

fn xQuat(axis: vec3f, angle: f32) -> vec4f {
  return select(X_NO_TURN, vec4f(xUnit(axis) * sin(0.5 * angle), cos(0.5 * angle)), dot(axis, axis) > 0.0);
}

fn xQuatMultiply(a: vec4f, b: vec4f) -> vec4f {
  return vec4f(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

fn xQuatInverse(q: vec4f) -> vec4f {
  return select(vec4f(), vec4f(-q.xyz, q.w) / dot(q, q), dot(q, q) > 0.0);
}

fn xQuatFromEuler(angles: vec3f) -> vec4f {
  let s = sin(0.5 * angles);
  let c = cos(0.5 * angles);
  let aboutXThenY = xQuatMultiply(vec4f(0.0, s.y, 0.0, c.y), vec4f(s.x, 0.0, 0.0, c.x));
  return xQuatMultiply(vec4f(0.0, 0.0, s.z, c.z), aboutXThenY);
}

fn xQuatToEuler(given: vec4f) -> vec3f {
  let q = xRotation(given);
  let roll = vec2f(2.0 * (q.w * q.x + q.y * q.z), 1.0 - 2.0 * dot(q.xy, q.xy));
  let pitch = xAtan2(2.0 * (q.w * q.y - q.z * q.x), length(roll));
  if (length(roll) < X_NEARLY_LOCKED) {
    return vec3f(xAtan2(2.0 * (q.w * q.x - q.y * q.z), 1.0 - 2.0 * dot(q.xz, q.xz)), pitch, 0.0);
  }
  return vec3f(xAtan2(roll.x, roll.y), pitch, xAtan2(2.0 * (q.w * q.z + q.x * q.y), 1.0 - 2.0 * dot(q.yz, q.yz)));
}

fn xQuatBetween(start: vec3f, end: vec3f) -> vec4f {
  let a = xUnit(start);
  let b = xUnit(end);
  let w = 1.0 + dot(a, b);
  let across = cross(a, select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(a.x) < 0.7));
  return xRotation(select(vec4f(across, 0.0), vec4f(cross(a, b), w), w >= X_NEARLY_OPPOSITE));
}

// Shoemake 1985, by the shorter way round.
fn xSlerp(start: vec4f, end: vec4f, t: f32) -> vec4f {
  let a = xRotation(start);
  let b = xRotation(end);
  let cosine = abs(dot(a, b));
  let straight = vec2f(1.0 - t, t);
  // WGSL's acos may be off by 7e-5, which is much beside a small angle.
  let angle = atan2(sqrt(max(1.0 - cosine * cosine, 0.0)), cosine);
  let weights = select(sin(straight * angle), straight, cosine > X_NEARLY_PARALLEL);
  return xRotation(a * weights.x + b * select(weights.y, -weights.y, dot(a, b) < 0.0));
}

fn xRotate(given: vec4f, v: vec3f) -> vec3f {
  let q = xRotation(given);
  return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

fn xQuatAxis(q: vec4f) -> vec3f {
  return select(vec3f(1.0, 0.0, 0.0), xUnit(select(q.xyz, -q.xyz, q.w < 0.0)), dot(q.xyz, q.xyz) > 0.0);
}

fn xQuatAngle(q: vec4f) -> f32 {
  return 2.0 * xAtan2(length(q.xyz), abs(q.w));
}
