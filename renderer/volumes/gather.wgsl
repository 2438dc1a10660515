// Single scattering along a view ray. The ray is cut into steps that shorten near lights, where the inverse square
// changes fastest. In each, light is gathered at one point, drawn in proportion to how much of it the camera would see.
#if GATHER_LIGHT || ALPHA_BLEND || TRANSMISSION
@bind(pass) var<uniform> gathering: Gathering;

// Stratified numbers in [0, 1).
struct Dither {
  alongRay: f32,
  towardsLight: f32,
  worldDirection: vec2f,
  // Added to that at each step.
  worldTurn: vec2f,
}

struct Gathered {
  // Radiance scattered to the camera, and what that would be in a light of radiance 1 from all sides.
  radiance: vec3f,
  weight: vec3f,
  emission: vec3f,
  transmittance: f32,
}

// Roberts 2018, "The Unreasonable Effectiveness of Quasirandom Sequences".
const VOLUME_R2 = vec2f(0.7548777, 0.5698403);

// For a pixel that has only its own samples to average.
fn pixelDither(pixel: vec2f) -> Dither {
  let whole = floor(pixel + view.pixelOffset);
  let sample = f32(view.sampleIndex);
  let other = fract(dot(whole, VOLUME_R2));
  let direction = fract(vec2f(other, pixelNoise(whole.yx)) + sample * VOLUME_R2);
  return Dither(sampleNoise(pixel), fract(other + sample * 0.4142136), direction, vec2f(0.618034, 0.2928932));
}

// Henyey and Greenstein 1941.
fn volumePhase(g: f32, cosine: f32) -> f32 {
  let base = 1.0 + g * (g - 2.0 * cosine);
  return (1.0 - g * g) * inverseSqrt(base) / (4.0 * PI * base);
}

fn drawFromPhase(g: f32, direction: vec3f, random: vec2f) -> vec3f {
  let even = 2.0 * random.x - 1.0;
  // The inverse of its distribution, in a form that holds at g = 0.
  let bent = (even + g) / (1.0 + g * even);
  let cosine = clamp(bent + 0.5 * g * (1.0 - bent * bent), -1.0, 1.0);
  let angle = 2.0 * PI * random.y;
  // Unlike `basisAround`, this frame turns smoothly across the picture.
  let across = unit(cross(direction, view.down));
  let aside = across * cos(angle) + cross(direction, across) * sin(angle);
  return direction * cosine + aside * sqrt(1.0 - cosine * cosine);
}

// From a point in the media. Samples crowd towards the start, where they decide the shading of small puffs.
fn shadowWithin(position: vec3f, direction: vec3f, distance: f32, jitter: f32) -> f32 {
  var depth = 0.0;
  for (var i = 0u; i < volumes.count; i++) {
    let crossing = crossVolume(i, position, direction, distance);
    let length = crossing.leave - crossing.enter;
    if (length <= 0.0 || volumeOf(i).castsShadow == 0u) {
      continue;
    }
    depth += volumeOf(i).density * length;
#if BAKED_MEDIA
    if (volumeOf(i).varies != 0u) {
      let steps = gathering.shadowSteps;
      for (var k = jitter; k < steps && depth < OPAQUE_DEPTH; k += 1.0) {
        let share = k / steps;
        let local = crossing.origin + crossing.direction * (crossing.enter + length * share * share);
        depth += bakedAt(i, bakedCell(i, local, 0.5)).a * length * 2.0 * share / steps;
      }
    }
#endif
  }
  return select(exp(-depth), 0.0, depth >= OPAQUE_DEPTH);
}

// Radiance from all sides times the phase function. Where volumes overlap, that is a mix of the most backward and
// the most forward one that has their mean anisotropy, which is exact for two.
fn lightScatteredAt(position: vec3f, ray: ViewRay, pixel: vec2f, g: f32, lobes: vec2f, dither: Dither) -> vec3f {
  let forwardShare = saturate((g - lobes.x) / max(lobes.y - lobes.x, 1e-6));
  let span = lightsAt(position);
  var sum = vec3f(0.0);
  // The world is the last light.
  for (var i = 0u; i <= span.count; i++) {
    var direction: vec3f;
    var distance = VOLUME_FAR;
    var arriving: vec3f;
    if (i < span.count) {
      let light = incidentLight(span, i, pointReceiver(position, pixel));
      let cosine = dot(light.direction, ray.direction);
      let phase = mix(volumePhase(lobes.x, cosine), volumePhase(lobes.y, cosine), forwardShare);
      direction = light.direction;
      distance = light.distance;
      arriving = light.irradiance * mix(light.shadowColor, vec3f(1.0), light.visibility) * phase;
    } else {
      direction = drawFromPhase(g, ray.direction, dither.worldDirection);
      // Each of the few directions stands for the part of the lobe around it.
      arriving = worldRadiance(direction, 0.6 * (1.0 - abs(g)));
#if TRACED_FOG
      arriving = tracedFogLight(position, pixel, arriving);
#endif
    }
    if (maxOf(arriving) > 0.0) {
      sum += arriving * shadowWithin(position, direction, distance, dither.towardsLight);
    }
  }
  return sum;
}

// The longest step that resolves a light: a share of the distance to it, or more if its cone is further than that.
fn stepNearLight(index: u32, position: vec3f) -> f32 {
  let light = gathering.lights[3u * index];
  let offset = position - light.xyz;
  let apart = length(offset);
  let along = dot(offset, gathering.lights[3u * index + 1u].xyz);
  let cone = gathering.lights[3u * index + 2u];
  let outside = sqrt(max(apart * apart - along * along, 0.0)) * cone.x - along * cone.y;
  return max(apart * light.w, outside);
}

// `even` is the step that would cross all the volumes in `gathering.steps`.
fn gatherStep(stretch: Stretch, position: vec3f, travelled: f32, even: f32) -> f32 {
  // What is close to the camera fills more of the picture.
  var step = clamp(0.4 * travelled + even * (1.0 - view.perspective), even / 4.0, even);
  if (stretch.last > 0u) {
    step = max(step, 3.0 * stretch.cell);
  }
  for (var i = 0u; i < gathering.lightCount; i++) {
    step = min(step, max(stepNearLight(i, position), even / 256.0));
  }
  // Longer steps add noise but no bias, so many samples can afford them.
  step *= clamp(f32(view.sampleCount) / 24.0, 1.0, 2.5);
  // A filtered cell is two cells wide, so quarters of 1.5 cells miss nothing.
  return min(step, 6.0 * stretch.cell);
}

// The share of a uniform stretch at which `random` of all its scattering has been seen.
fn drawFreeFlight(depth: f32, random: f32) -> f32 {
  return select(-log(1.0 - random * (1.0 - exp(-depth))) / depth, random, depth < 0.02);
}

// A step is taken as this many uniform parts.
#if BAKED_MEDIA
const STEP_PARTS = 4;
#else
const STEP_PARTS = 1;
#endif

fn gatherLight(ray: ViewRay, hull: vec2f, pixel: vec2f, given: Dither) -> Gathered {
  var out = Gathered(vec3f(0.0), vec3f(0.0), vec3f(0.0), 1.0);
  var dither = given;
  var stretch: Stretch;
  // Distances count from the hull, so that a short step is not rounded away far from the camera.
  let inner = ViewRay(ray.origin + ray.direction * hull.x, ray.direction);
  let length = hull.y - hull.x;
  // Surfaces are left out of this, so that neighbouring rays take the same steps whatever they end on.
  let even = (volumeHull(ray, hull.x, VOLUME_FAR).y - hull.x) / gathering.steps;
  var at = 0.0;
  while (at < length && out.transmittance > 0.0) {
    if (at >= stretch.end) {
      stretch = stretchFrom(inner, at, length);
    }
    if (!stretch.occupied) {
      at = stretch.end;
      continue;
    }
    let start = inner.origin + ray.direction * at;
#if BAKED_MEDIA
    if (stretch.last > 0u && isEmptyMedium(stretch.constant)) {
      let clearance = clearanceAt(stretch, start, ray.direction);
      if (clearance > 0.0) {
        at = min(at + max(clearance + 0.05 * stretch.cell, 1e-6 * at), stretch.end);
        continue;
      }
    }
#endif
    let end = min(at + max(gatherStep(stretch, start, hull.x + at, even), 1e-6 * at), stretch.end);
    let part = (end - at) / STEP_PARTS;
    at = end;

    var media: array<Medium, STEP_PARTS>;
    var seen: array<vec3f, STEP_PARTS>;
    var total = 0.0;
    for (var k = 0; k < STEP_PARTS; k++) {
      media[k] = mediumAt(stretch, start + ray.direction * part * (f32(k) + dither.towardsLight));
      let depth = media[k].density * part;
      let visible = out.transmittance * meanTransmittance(depth) * part;
      // The floor gives even a black medium a light, for its neighbours to blend with.
      seen[k] = max(media[k].scattering, vec3f(1e-4 * media[k].density)) * visible;
      total += maxOf(seen[k]);
      out.emission += media[k].emission * visible;
      out.transmittance *= exp(-depth);
    }
    if (out.transmittance < stretch.cutoff) {
      out.transmittance = 0.0;
    }
    if (total <= 0.0) {
      continue;
    }

    var left = dither.alongRay * total;
    var weight: vec3f;
    var chosen: Medium;
    var place: vec2f;
    for (var k = 0; k < STEP_PARTS; k++) {
      let share = maxOf(seen[k]);
      if (left >= 0.0 && share > 0.0) {
        weight = seen[k] / share * total;
        chosen = media[k];
        place = vec2f(f32(k), min(left / share, 0.9999));
      }
      left -= share;
    }
    let position = start + ray.direction * part * (place.x + drawFreeFlight(chosen.density * part, place.y));
    let g = chosen.forwards / max(dot(chosen.scattering, vec3f(1.0)), 1e-30);
    out.radiance += weight * lightScatteredAt(position, ray, pixel, g, stretch.anisotropy, dither);
    out.weight += weight;
    dither.worldDirection = fract(dither.worldDirection + dither.worldTurn);
  }
  return out;
}
#endif
