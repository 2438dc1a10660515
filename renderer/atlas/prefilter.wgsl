// Writes one area of the probe atlas from a cube, blurred by a lobe.
@bind(pass) var cube: texture_cube<f32>;
@bind(pass) var<uniform> lobe: Lobe;

// The direction of a texel. One in the border continues over the fold: the octahedron's edges mirror about their middle.
fn texelDirection(uv: vec2f) -> vec3f {
  var p = (uv * lobe.side - AREA_INSET) / (lobe.side - AREA_MARGIN) * 2.0 - 1.0;
  if (abs(p.x) > 1.0) {
    p = vec2f(sign(p.x) * 2.0 - p.x, -p.y);
  }
  if (abs(p.y) > 1.0) {
    p = vec2f(-p.x, sign(p.y) * 2.0 - p.y);
  }
  let up = 1.0 - abs(p.x) - abs(p.y);
  let around = select(p, (1.0 - abs(p.yx)) * select(vec2f(-1.0), vec2f(1.0), p >= vec2f(0.0)), up < 0.0);
  return normalize(vec3f(around.x, up, around.y));
}

// The cube's faces are drawn by right-handed cameras, and a cube texture is left-handed.
fn radianceTowards(direction: vec3f, solidAngle: f32) -> vec4f {
  let texelAngle = 4.0 * PI / (6.0 * square(f32(textureDimensions(cube).x)));
  let level = max(0.5 * log2(solidAngle / texelAngle), 0.0);
  return textureSampleLevel(cube, trilinear, direction * vec3f(1.0, 1.0, -1.0), level);
}

// 0 if the probe sees no sky at all, and 1 as soon as it sees a little.
fn openness() -> f32 {
  var open = 0.0;
  for (var face = 0u; face < 6u; face++) {
    let axis = vec3f(vec3u(face >> 1u) == vec3u(0u, 1u, 2u)) * select(1.0, -1.0, (face & 1u) == 1u);
    open += 1.0 - textureSampleLevel(cube, trilinear, axis, 16.0).a;
  }
  return saturate(open * 100.0);
}

fn withAlpha(color: vec4f) -> vec4f {
  return vec4f(color.rgb, select(openness(), color.a, lobe.keepsCoverage != 0u));
}

// Each sample reads a level as coarse as the angle that it stands for (Křivánek and Colbert 2008).
@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let axis = texelDirection(in.uv);
  let texelAngle = 4.0 * PI / square(lobe.side);
  if (lobe.samples == 0.0) {
    return withAlpha(radianceTowards(axis, texelAngle * 0.5));
  }
  let basis = basisAround(axis);
  let a2 = square(lobe.alpha);
  // At alpha 1, GGX around its own axis is the cosine lobe. Halves past this share would reflect below the horizon.
  let useful = 1.0 / (1.0 + a2);
  var sum = vec4f(0.0);
  var weight = 0.0;
  var around = vec2f(1.0, 0.0);
  for (var i = 0.5; i < lobe.samples; i += 1.0) {
    let share = useful * i / lobe.samples;
    let cosHalfSquared = (1.0 - share) / (1.0 + (a2 - 1.0) * share);
    let cosLight = 2.0 * cosHalfSquared - 1.0;
    let density = a2 / (4.0 * PI * square(cosHalfSquared * (a2 - 1.0) + 1.0));
    let direction = basis * vec3f(around * sqrt(saturate(1.0 - square(cosLight))), cosLight);
    sum += radianceTowards(direction, 2.0 * useful / (lobe.samples * density)) * cosLight;
    weight += cosLight;
    around = turn2(around, GOLDEN_TURN);
  }
  return withAlpha(sum / weight);
}
