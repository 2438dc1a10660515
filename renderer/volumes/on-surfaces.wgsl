// What volumes do to surfaces: they shadow them, and lie in front of blended ones.

// Of the light that comes to a surface from `distance` metres away.
fn volumeTransmittance(position: vec3f, toLight: vec3f, distance: f32) -> vec3f {
  var depth = 0.0;
  for (var i = 0u; i < volumes.count; i++) {
    let crossing = crossVolume(i, position, toLight, min(distance, VOLUME_FAR));
    let length = crossing.leave - crossing.enter;
    if (length <= 0.0 || volumes.list[i].castsShadow == 0u) {
      continue;
    }
    depth += volumes.list[i].density * length;
#if VARYING_MEDIA
    if (volumes.list[i].varies != 0u) {
      let entry = crossing.origin + crossing.direction * crossing.enter;
      // Two cells along the ray, however flat the cells are.
      let step = 2.0 / maxOf(abs(crossing.direction) * volumes.list[i].cells);
      for (var at = 0.0; at < length && depth < OPAQUE_DEPTH; at += step) {
        let piece = min(step, length - at);
        depth += bakedAt(i, bakedCell(i, entry + crossing.direction * (at + 0.5 * piece), 0.5)).a * piece;
      }
    }
#endif
  }
  return vec3f(select(exp(-depth), 0.0, depth >= OPAQUE_DEPTH));
}

fn blurredDepth(index: u32, crossing: Crossing, jitter: f32) -> f32 {
  let length = crossing.leave - crossing.enter;
  var density = volumes.list[index].density;
#if VARYING_MEDIA
  if (volumes.list[index].varies != 0u) {
    const STEPS = 3.0;
    let perCell = 1.0 / vec3f(textureDimensions(bakedMedia));
    for (var k = jitter; k < STEPS; k += 1.0) {
      let local = crossing.origin + crossing.direction * (crossing.enter + length * k / STEPS);
      let uvw = bakedCell(index, local, 0.5 * BLOCK_CELLS) * perCell;
      density += textureSampleLevel(mediaBlocks, mediaSampler, uvw, 0.0).y * volumes.list[index].perMetre / STEPS;
    }
  }
#endif
  return density * length;
}

// The share of an even sky's irradiance that gets through. A spiral of directions covers the cone in which a volume
// is seen, and opens to the surface's hemisphere as the volume comes near.
fn volumeWorldTransmittance(position: vec3f, normal: vec3f) -> vec3f {
  let shift = fract(0.5 + f32(view.sampleIndex) * vec3f(0.8191725, 0.6710436, 0.5497005));
  var through = 1.0;
  for (var i = 0u; i < volumes.count; i++) {
    let volume = volumes.list[i];
    let offset = volume.center - position;
    let apart = length(offset) / volume.radius;
    // From 8 radii on, a volume hides under 2% of the sky; its shadow fades out from there.
    let strength = 1.0 - smoothstep(8.0, 12.0, apart);
    if (volume.castsShadow == 0u || strength == 0.0 || dot(offset, normal) < -volume.radius) {
      continue;
    }
    let outside = smoothstep(0.6, 1.3, apart);
    let axis = unit(mix(normal, unit(offset), outside));
    let opening = 1.0 - outside * sqrt(max(1.0 - 1.0 / square(max(apart, 1.0)), 0.0));
    // A frame has to flip somewhere. About this skew direction it does so at one point, and along no seam.
    let across = unit(cross(axis, vec3f(0.31, -0.17, 0.93)));
    let other = cross(axis, across);
    let count = select(24.0, 8.0, volume.varies != 0u);
    var turn = vec2f(cos(2.0 * PI * shift.x), sin(2.0 * PI * shift.x));
    var hidden = 0.0;
    for (var k = shift.y; k < count; k += 1.0) {
      let cosine = 1.0 - opening * k / count;
      let direction = axis * cosine + (across * turn.x + other * turn.y) * sqrt(1.0 - cosine * cosine);
      let crossing = crossVolume(i, position, direction, VOLUME_FAR);
      let facing = dot(direction, normal);
      if (facing > 0.0 && crossing.leave > crossing.enter) {
        hidden += facing * (1.0 - exp(-blurredDepth(i, crossing, shift.z)));
      }
      turn = turn2(turn, vec2f(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE)));
    }
    // On a hemisphere the cosines average (count - shift + 0.5) / count - 0.5, which this makes exactly a half.
    let meanCosine = mix(0.5 + (0.5 - shift.y) / count, 0.5, outside);
    through *= 1.0 - strength * saturate(hidden * opening / (count * meanCosine));
  }
  return vec3f(through);
}

#if ALPHA_BLEND || TRANSMISSION
// The pre-exposed radiance that volumes add between the camera and a position, and their transmittance.
fn volumesInFront(position: vec3f, pixel: vec2f) -> vec4f {
  let ray = viewRay(pixel);
  let hull = volumeHull(ray, distanceToDepth(ray, 1.0), dot(position - ray.origin, ray.direction));
  let front = gatherLight(ray, hull, pixel, pixelDither(pixel));
  return vec4f((front.radiance + front.emission) * view.preExposure, front.transmittance);
}

// A blended surface is drawn over a picture that already has the volumes. It hides its share of what they added in
// front of it too, so it brings that share back. Colours are premultiplied and pre-exposed.
fn throughVolumes(color: vec4f, position: vec3f, pixel: vec2f) -> vec4f {
  let front = volumesInFront(position, pixel);
  return vec4f(color.rgb * front.a + front.rgb * color.a, color.a);
}
#endif
