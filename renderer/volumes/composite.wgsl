// Marches the media at full resolution, and lays them over the picture. Only the light that they receive comes from
// the smaller buffer, so their own detail stays sharp.
@bind(pass, unfiltered) var incident: texture_2d<f32>;

struct Passage {
  // What would be scattered to the camera in a light of radiance 1 from all sides.
  weight: vec3f,
  emission: vec3f,
  transmittance: f32,
}

fn marchMedia(ray: Ray, hull: vec2f, jitter: f32) -> Passage {
  var out = Passage(vec3f(0.0), vec3f(0.0), 1.0);
  let inner = Ray(ray.origin + ray.direction * hull.x, ray.direction);
  let length = hull.y - hull.x;
  var start = 0.0;
  while (start < length && out.transmittance > 0.0) {
    let stretch = stretchFrom(inner, start, length);
    // Uniform media take one step, which is exact.
    let span = stretch.end - start;
    let step = min(stretch.step, span);
    for (var k = 0.0; k * step < span && out.transmittance > 0.0; k += 1.0) {
      let piece = min(step, span - k * step);
      let position = inner.origin + ray.direction * (start + k * step + piece * jitter);
      var medium = stretch.constant;
#if VARYING_MEDIA
      medium = mediumAt(stretch, position);
      // Whole steps are skipped, so the samples after them lie where they would have anyway.
      if (isEmptyMedium(medium)) {
        k += floor(min(clearanceAt(stretch, position, ray.direction), span) / step);
      }
#endif
      let depth = medium.density * piece;
      let visible = out.transmittance * meanTransmittance(depth) * piece;
      out.weight += medium.scattering * visible;
      out.emission += medium.emission * visible;
      out.transmittance *= exp(-depth);
      if (stretch.occupied && out.transmittance < stretch.cutoff) {
        out.transmittance = 0.0;
      }
    }
    start = stretch.end;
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
    let tap = textureLoad(incident, clamp(vec2i(floor(place)) + corner, vec2i(0), last), 0);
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
    depths[i] = textureLoad(sceneDepth, vec2u(pixel), i);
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
  let depth = textureLoad(sceneDepth, vec2u(pixel), 0);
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
