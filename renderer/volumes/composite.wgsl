// Marches the media at full resolution, and lays them over the picture. Only the light that they receive comes from
// the smaller buffer, so their own detail stays sharp.
@bind(pass, unfiltered) var incident: texture_2d<f32>;

struct Passage {
  // What would be scattered to the camera in a light of radiance 1 from all sides.
  weight: vec3f,
  emission: vec3f,
  transmittance: f32,
}

fn passThrough(out: ptr<function, Passage>, medium: Medium, length: f32, cutoff: f32) {
  let depth = medium.density * length;
  let visible = (*out).transmittance * meanTransmittance(depth) * length;
  let left = (*out).transmittance * exp(-depth);
  (*out).weight += medium.scattering * visible;
  (*out).emission += medium.emission * visible;
  (*out).transmittance = select(left, 0.0, left < cutoff);
}

// Behind this little transmittance, steps twice as long do not show.
const MOSTLY_HIDDEN = 0.05;

// The ray begins where the stretch does.
fn marchStretch(out: ptr<function, Passage>, stretch: Stretch, ray: ViewRay, length: f32, jitter: f32) {
  let step = stretch.step;
  var at = 0.0;
  var inMatter = false;
  while (at < length && (*out).transmittance > 0.0) {
    // Empty space has a loop of its own, so that pixels that run in lockstep arrive at the dear part together.
    // Whole steps are skipped, and the samples after them lie where they would have anyway.
    let start = at;
    while (!inMatter && at < length) {
      let clearance = clearanceAt(stretch, ray.origin + ray.direction * min(at + step * jitter, length), ray.direction);
      at += ceil(min(clearance, length) / step) * step;
      inMatter = clearance == 0.0;
    }
    passThrough(out, stretch.constant, min(at, length) - start, stretch.cutoff);
    if (at < length) {
      let piece = min(step * select(1.0, 2.0, (*out).transmittance < MOSTLY_HIDDEN), length - at);
      let medium = mediumAt(stretch, ray.origin + ray.direction * (at + piece * jitter));
      passThrough(out, medium, piece, stretch.cutoff);
      inMatter = medium.density > stretch.constant.density || any(medium.emission > stretch.constant.emission);
      at += max(piece, step);
    }
  }
}

fn marchMedia(ray: ViewRay, hull: vec2f, jitter: f32) -> Passage {
  var out = Passage(vec3f(0.0), vec3f(0.0), 1.0);
  let inner = ViewRay(ray.origin + ray.direction * hull.x, ray.direction);
  let length = hull.y - hull.x;
  var at = 0.0;
  while (at < length && out.transmittance > 0.0) {
    let stretch = stretchFrom(inner, at, length);
    if (stretch.last == 0u) {
      passThrough(&out, stretch.constant, stretch.end - at, select(0.0, stretch.cutoff, stretch.occupied));
    } else {
#if VARYING_MEDIA
      marchStretch(&out, stretch, ViewRay(inner.origin + ray.direction * at, ray.direction), stretch.end - at, jitter);
#endif
    }
    at = stretch.end;
  }
  return out;
}

// Bilinear, among the texels whose rays ended at about the same depth.
fn incidentAt(pixel: vec2f, depth: f32) -> vec3f {
  let place = pixel * lightBuffer.scale - 0.5;
  let last = vec2i(textureDimensions(incident)) - 1;
  var sum = vec4f(0.0);
  for (var i = 0; i < 4; i++) {
    let corner = vec2i(i & 1, i >> 1u);
    let tap = textureLoad(incident, min(vec2i(floorToVec2u(place + vec2f(corner))), last), 0);
    // The floor lets a texel of the right depth win even where its bilinear weight is nil.
    let nearness = max(1.0 - abs(vec2f(corner) - fract(place)), vec2f(0.01));
    sum += vec4f(tap.rgb, 1.0) * nearness.x * nearness.y * depthLikeness(depth, tap.w);
  }
  return sum.rgb / max(sum.w, 1e-30);
}

struct Composited {
  @location(0) color: vec4f,
#if MULTISAMPLED
  @builtin(sample_mask) samples: u32,
#endif
}

#if MULTISAMPLED
struct SampleGroup {
  mask: u32,
  depth: f32,
}

// A pixel on a silhouette is marched twice: once for its further samples, and in a second draw for its nearer ones.
fn sampleGroup(pixel: vec2f) -> SampleGroup {
  var depths: vec4f;
  var reach: vec4f;
  for (var i = 0; i < 4; i++) {
    depths[i] = textureLoad(sceneDepth, floorToVec2u(pixel), i);
    reach[i] = lightDepth(depths[i]);
  }
  let nearest = min(minOf(reach.xyz), reach.w);
  let furthest = max(maxOf(reach.xyz), reach.w);
  let split = furthest - nearest > 8.0 * select(1.0, nearest, view.perspective > 0.0) / view.focal.x;
  let nearer = vec4<bool>(split) & (reach < vec4f(0.5 * (nearest + furthest)));
  let members = vec4f(nearer == vec4<bool>(lightBuffer.nearerSamples != 0u));
  let depth = dot(members, depths) / max(dot(members, vec4f(1.0)), 1.0);
  return SampleGroup(u32(dot(members, vec4f(1.0, 2.0, 4.0, 8.0))), depth);
}
#endif

@fragment
fn fragmentMain(in: Fullscreen) -> Composited {
  var out: Composited;
  let pixel = in.pixel.xy;
#if MULTISAMPLED
  let group = sampleGroup(pixel);
  let depth = group.depth;
  out.samples = group.mask;
  if (group.mask == 0u) {
    return out;
  }
#else
  let depth = textureLoad(sceneDepth, floorToVec2u(pixel), 0);
#endif
  let ray = viewRay(pixel);
  let hull = volumeHull(ray, distanceToDepth(ray, 1.0), distanceToDepth(ray, depth));
  let passage = marchMedia(ray, hull, sampleNoise(pixel));
  var radiance = passage.emission * view.preExposure;
  if (maxOf(passage.weight) > 0.0) {
    radiance += passage.weight * incidentAt(pixel, lightDepth(depth));
  }
  out.color = vec4f(min(radiance, vec3f(lightBuffer.brightest)), 1.0 - passage.transmittance);
  return out;
}
