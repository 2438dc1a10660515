const PI = 3.14159265359;
const GOLDEN_ANGLE = 2.39996322973;
const GOLDEN_TURN = vec2f(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE));
// The largest finite half float: more would become infinity in a render target.
const HALF_MAX = 65504.0;

fn square(x: f32) -> f32 {
  return x * x;
}

fn maxOf(v: vec3f) -> f32 {
  return max(v.x, max(v.y, v.z));
}

fn minOf(v: vec3f) -> f32 {
  return min(v.x, min(v.y, v.z));
}

// Unlike `normalize`, leaves a zero vector finite.
fn unit(v: vec3f) -> vec3f {
  return v * inverseSqrt(max(dot(v, v), 1e-36));
}

// Rounds down, and gives zero for what is negative. These are exact below 2^23, where adding that leaves the whole part in
// the float's low bits. Mesa's software adapter converts with `u32()` one pixel at a time, in fifty instructions.
fn floorToU32(x: f32) -> u32 {
  return bitcast<u32>(floor(max(x, 0.0)) + 0x1p23) - 0x4b000000u;
}

fn floorToVec2u(v: vec2f) -> vec2u {
  return vec2u(floorToU32(v.x), floorToU32(v.y));
}

fn floorToVec3u(v: vec3f) -> vec3u {
  return vec3u(floorToVec2u(v.xy), floorToU32(v.z));
}

// An orthonormal basis whose third column is `z`. Duff et al. 2017, "Building an Orthonormal Basis, Revisited".
fn basisAround(z: vec3f) -> mat3x3f {
  let side = select(-1.0, 1.0, z.z >= 0.0);
  let a = -1.0 / (side + z.z);
  let b = z.x * z.y * a;
  return mat3x3f(vec3f(1.0 + side * z.x * z.x * a, side * b, -side * z.x), vec3f(b, side + z.y * z.y * a, -z.y), z);
}

// A value in [0, 1) that differs as much as it can between neighbours. Jimenez 2014, interleaved gradient noise.
fn pixelNoise(pixel: vec2f) -> f32 {
  return fract(52.9829189 * fract(dot(floor(pixel), vec2f(0.06711056, 0.00583715))));
}

fn turn2(v: vec2f, cosSin: vec2f) -> vec2f {
  return vec2f(v.x * cosSin.x - v.y * cosSin.y, v.x * cosSin.y + v.y * cosSin.x);
}
