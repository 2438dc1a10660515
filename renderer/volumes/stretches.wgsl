// A ray is cut wherever it enters or leaves a volume. Over each stretch the same volumes apply, and they add up.

// All per metre.
struct Medium {
  scattering: vec3f,
  density: f32,
  emission: vec3f,
  // The sum of each volume's anisotropy times its scattering, over all three channels.
  forwards: f32,
}

struct Stretch {
  end: f32,
  occupied: bool,
  // The sum of the uniform volumes.
  constant: Medium,
  // The varying ones have indices in [first, last).
  first: u32,
  last: u32,
  // The finest of those volumes' steps and baked cells, in metres along the ray.
  step: f32,
  cell: f32,
  cutoff: f32,
  // The least and the greatest.
  anisotropy: vec2f,
}

fn addMedium(sum: ptr<function, Medium>, index: u32, scattering: vec3f, density: f32, emission: vec3f) {
  (*sum).scattering += scattering;
  (*sum).density += density;
  (*sum).emission += emission;
  (*sum).forwards += volumeOf(index).anisotropy * dot(scattering, vec3f(1.0));
}

// The stretch that begins `start` metres along a ray.
fn stretchFrom(ray: ViewRay, start: f32, limit: f32) -> Stretch {
  var constant: Medium;
  var stretch = Stretch(limit, false, constant, volumes.count, 0u, VOLUME_FAR, VOLUME_FAR, 1.0, vec2f(1.0, -1.0));
  for (var i = 0u; i < volumes.count; i++) {
    let crossing = crossVolume(i, ray.origin, ray.direction, limit);
    if (crossing.leave <= max(crossing.enter, start)) {
      continue;
    }
    if (crossing.enter > start) {
      stretch.end = min(stretch.end, crossing.enter);
      continue;
    }
    let volume = volumeOf(i);
    stretch.end = min(stretch.end, crossing.leave);
    stretch.occupied = true;
    stretch.cutoff = min(stretch.cutoff, volume.cutoff);
    stretch.anisotropy = vec2f(min(stretch.anisotropy.x, volume.anisotropy), max(stretch.anisotropy.y, volume.anisotropy));
    if (volume.varies == 0u) {
      addMedium(&constant, i, volume.scattering, volume.density, volume.emission);
    } else {
      stretch.first = min(stretch.first, i);
      stretch.last = i + 1u;
      stretch.step = min(stretch.step, 1.0 / length(crossing.direction * volume.steps));
      stretch.cell = min(stretch.cell, 1.0 / length(crossing.direction * volume.cells));
    }
  }
  stretch.constant = constant;
  return stretch;
}

fn variesOver(stretch: Stretch, index: u32) -> bool {
  return index >= stretch.first && index < stretch.last && volumeOf(index).varies != 0u;
}

fn mediumAt(stretch: Stretch, position: vec3f) -> Medium {
  var medium = stretch.constant;
#if EXACT_MEDIA || BAKED_MEDIA
  for (var i = 0u; i < volumes.count; i++) {
    let local = intoVolume(i, vec4f(position, 1.0));
    if (!variesOver(stretch, i) || !isInVolume(i, local)) {
      continue;
    }
#if EXACT_MEDIA
    if (volumeOf(i).graph != 0u) {
      let inputs = exactInputs(volumeOf(i).graph, position, local);
      addMedium(&medium, i, inputs.color * inputs.density, inputs.density, inputs.emission);
      continue;
    }
#endif
#if BAKED_MEDIA
    let cell = bakedCell(i, local, 0.5);
    let baked = bakedAt(i, cell);
    var emission = vec3f(0.0);
#if BAKED_EMISSION
    if (volumeOf(i).glows != 0u) {
      emission = bakedAt(i, cell + vec3f(0.0, 0.0, volumeOf(i).cells.z)).rgb;
    }
#endif
    addMedium(&medium, i, baked.rgb, baked.a, emission);
#endif
  }
#endif
  return medium;
}

fn isEmptyMedium(medium: Medium) -> bool {
  return medium.density == 0.0 && maxOf(medium.emission) == 0.0;
}

// Metres along a ray for which the stretch's varying volumes are known to be empty.
fn clearanceAt(stretch: Stretch, position: vec3f, direction: vec3f) -> f32 {
  var clearance = VOLUME_FAR;
  for (var i = 0u; i < volumes.count; i++) {
    if (variesOver(stretch, i)) {
      let place = bakedCell(i, intoVolume(i, vec4f(position, 1.0)), 0.01) / BLOCK_CELLS;
      let apart = f32(textureLoad(mediaBlocks, floorToVec3u(place), 0).x);
      // The ray is clear until it leaves the cube of blocks that are less far apart than that.
      let heading = intoVolume(i, vec4f(direction, 0.0)) * volumeOf(i).cells / BLOCK_CELLS;
      let ahead = apart - select(1.0 - fract(place), fract(place), heading > vec3f(0.0));
      clearance = min(clearance, max(minOf(ahead / max(abs(heading), vec3f(1e-20))), 0.0));
    }
  }
  return clearance;
}

// Where a ray first enters a volume and last leaves one, between two distances. It meets none unless x < y.
fn volumeHull(ray: ViewRay, near: f32, far: f32) -> vec2f {
  var hull = vec2f(far, near);
  for (var i = 0u; i < volumes.count; i++) {
    let crossing = crossVolume(i, ray.origin, ray.direction, far);
    if (crossing.leave > max(crossing.enter, near)) {
      hull = vec2f(min(hull.x, max(crossing.enter, near)), max(hull.y, crossing.leave));
    }
  }
  return hull;
}

// Metres along a view ray to a value of the depth buffer.
fn distanceToDepth(ray: ViewRay, depth: f32) -> f32 {
  return min(linearDepth(depth), VOLUME_FAR) / dot(ray.direction, view.forward);
}
