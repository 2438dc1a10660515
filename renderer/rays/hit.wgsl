// The hit buffer holds three vectors for each ray (layout.ts), and then three of values for each material and for
// each hit that the material pass has evaluated.
#if WRITES_HITS
@bind(pass) var<storage, read_write> rayHits: array<vec4u>;
#else
@bind(pass) var<storage> rayHits: array<vec4u>;
#endif

// A shadow ray sets only `found` and `transmittance`.
struct Hit {
  found: bool,
  distance: f32,
  // Of the glass that the ray has passed through.
  transmittance: vec3f,
  // In the instance table.
  instance: u32,
  triangle: u32,
  // Both are unit vectors on the ray's side. `normal` is the one to shade with.
  faceNormal: vec3f,
  normal: vec3f,
  front: bool,
  baseColor: vec3f,
  // An unlit material's colour is here, and its base colour is black.
  emission: vec3f,
  unlit: bool,
  metallic: f32,
  roughness: f32,
  ior: f32,
  specular: f32,
  clearcoat: f32,
  clearcoatRoughness: f32,
  transmission: f32,
  dispersion: f32,
  // The surface bounds a volume, and is not a thin sheet.
  solid: bool,
  // Of that volume, for each unit of length.
  absorption: vec3f,
}

fn unpackHitNormal(words: vec2u) -> vec3f {
  let v = vec3f(unpack2x16snorm(words.x), unpack2x16snorm(words.y).x);
  return v * inverseSqrt(max(dot(v, v), 1e-12));
}

// The compiler drops the loads of the fields that a caller does not read.
fn hitAt(index: u32) -> Hit {
  let head = rayHits[3u * index];
  let normals = rayHits[3u * index + 1u];
  let tint = rayHits[3u * index + 2u].w;
  var hit: Hit;
  hit.found = (head.w & STATE_FOUND) != 0u;
  hit.distance = bitcast<f32>(head.x);
  hit.transmittance = vec3f(vec3u(tint, tint >> 10u, tint >> 20u) & vec3u(1023u)) / 1023.0;
  hit.instance = head.y;
  hit.triangle = head.z;
  hit.faceNormal = unpackHitNormal(normals.xy);
  hit.normal = unpackHitNormal(normals.zw);
  hit.front = (head.w & STATE_FRONT) != 0u;

  let values = head.w >> STATE_BITS;
  let fractions = rayHits[values];
  let glow = rayHits[values + 1u];
  let inside = rayHits[values + 2u];
  hit.baseColor = vec3f(unpack2x16unorm(fractions.x), unpack2x16unorm(fractions.y).x);
  hit.metallic = unpack2x16unorm(fractions.y).y;
  hit.roughness = unpack2x16unorm(fractions.z).x;
  hit.specular = unpack2x16unorm(fractions.z).y;
  hit.transmission = unpack2x16unorm(fractions.w).x;
  hit.unlit = (fractions.w & 0x10000u) != 0u;
  hit.solid = (fractions.w & 0x20000u) != 0u;
  hit.emission = bitcast<vec3f>(glow.xyz);
  hit.ior = bitcast<f32>(glow.w);
  hit.absorption = bitcast<vec3f>(inside.xyz);
  hit.clearcoat = unpack4x8unorm(inside.w).x;
  hit.clearcoatRoughness = unpack4x8unorm(inside.w).y;
  hit.dispersion = unpack2x16float(inside.w).y;
  return hit;
}
