// The ground is black, with the share of its light that it loses as its alpha.
@bind(pass) var<uniform> ground: Ground;
#if SKY_SHADOW
@bind(pass) var skyShadow: texture_2d<f32>;
#endif
#if SOFTENED
@bind(pass) var softenedGround: texture_2d<f32>;
#endif

const UP = vec3f(0.0, 1.0, 0.0);
const LUMINANCE = vec3f(0.2126, 0.7152, 0.0722);
// Fainter shadow than this is cut, so that the picture's empty parts are wholly clear.
const FAINTEST = 0.005;
// The share of the picture's size over which shadows fade before its edge, so that no page shows a cut.
const EDGE_FADE = 0.06;
const SOFTENING_TAPS = 32u;

#if SKY_SHADOW
// grid.ts lays out the texels.
fn skyVisibilityAt(position: vec2f) -> vec2f {
  let steps = (position - ground.gridCenter) / ground.gridStep;
  let beyond = max(abs(steps) - ground.gridEven, vec2f(0.0));
  let index = sign(steps) * (abs(steps) - beyond + log(1.0 + ground.gridGrowth * beyond) / ground.gridGrowth);
  return textureSampleLevel(skyShadow, bilinear, 0.5 + index / vec2f(textureDimensions(skyShadow)), 0.0).xy;
}
#endif

// Irradiance: what arrives, and what would with nothing in the way.
fn lampLightAt(position: vec3f, perPixel: mat2x3f, noise: f32) -> vec2f {
  var light = vec2f(0.0);
#if SUNS || LOCAL_LIGHTS
  let receiver = Receiver(position, position, UP, UP, UP, perPixel, noise, false);
  let span = lightsAt(position);
  for (var i = 0u; i < span.count; i++) {
    let incident = incidentLight(span, i, receiver);
    let full = incident.irradiance * max(incident.direction.y, 0.0);
    var passed = mix(incident.shadowColor, vec3f(1.0), incident.visibility);
#if VOLUMES
    passed *= volumeTransmittance(position, incident.direction, incident.distance);
#endif
    light += vec2f(dot(full * passed, LUMINANCE), dot(full, LUMINANCE));
  }
#endif
  return light;
}

fn lostAt(position: vec3f, perPixel: mat2x3f, pixel: vec2f) -> f32 {
  let noise = sampleNoise(pixel);
  var light = vec2f(PI * dot(worldIrradiance(UP), LUMINANCE));
#if SKY_SHADOW
  // The wide part of the shadow fades toward the rim, so that it ends in a round outline and not along the frame.
  let outward = pow(abs(2.0 * pictureUv(pixel) - 1.0) + 1e-6, vec2f(2.6));
  let rim = ground.fadesAtEdges * smoothstep(0.55, 1.08, pow(outward.x + outward.y, 1.0 / 2.6));
  let sky = skyVisibilityAt(position.xz);
  light.x *= sky.x * mix(sky.y, 1.0, rim);
#endif
#if VOLUMES
  light.x *= dot(volumeWorldTransmittance(position, UP), LUMINANCE);
#endif
#if SOFTENS
  // A golden spiral with the density of a Gaussian.
  for (var tap = 0u; tap < SOFTENING_TAPS; tap++) {
    let radius = ground.softening * sqrt(-2.0 * log(1.0 - (f32(tap) + noise) / f32(SOFTENING_TAPS + 1u)));
    let turn = GOLDEN_ANGLE * f32(tap) + 2.0 * PI * noise;
    light += lampLightAt(position + radius * vec3f(cos(turn), 0.0, sin(turn)), perPixel, noise) / f32(SOFTENING_TAPS);
  }
#else
  light += lampLightAt(position, perPixel, noise);
#endif
  return saturate((light.y - light.x) / max(light.y, 1e-30));
}

#if SOFTENED
// Nine taps a texel apart hide the spiral's noise.
fn softenedAt(uv: vec2f) -> f32 {
  var sum = 0.0;
  for (var tap = 0; tap < 9; tap++) {
    let offset = vec2f(vec2i(tap % 3, tap / 3) - 1) / vec2f(textureDimensions(softenedGround));
    sum += textureSampleLevel(softenedGround, bilinear, uv + offset, 0.0).x;
  }
  return sum / 9.0;
}
#endif

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let ray = viewRay(in.pixel.xy);
  let position = ray.origin + ray.direction * (ground.height - ray.origin.y) / min(ray.direction.y, -1e-6);
  let perPixel = mat2x3f(dpdx(position), dpdy(position));
  let reach = 1.0 - smoothstep(0.6, 1.0, distance(position.xz, ground.center) / ground.radius);
  if (ray.direction.y >= 0.0 || ray.origin.y <= ground.height || reach <= 0.0) {
    return vec4f(0.0);
  }
#if SOFTENED
  let lost = softenedAt(in.uv);
#else
  let lost = lostAt(position, perPixel, in.pixel.xy);
#endif
#if SOFTENS
  return vec4f(lost);
#else
  let uv = pictureUv(in.pixel.xy);
  let edges = smoothstep(vec2f(0.0), vec2f(EDGE_FADE), min(uv, 1.0 - uv) + vec2f(1.0 - ground.fadesAtEdges));
  let kept = lost * smoothstep(FAINTEST, 2.2 * FAINTEST, lost);
  return vec4f(0.0, 0.0, 0.0, saturate(kept * ground.strength) * reach * edges.x * edges.y);
#endif
}
