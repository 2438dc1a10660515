// What volumes do to surfaces: they shadow them, and lie in front of blended ones.
@bind(pass) var skyShadows: texture_3d<f32>;

// Of the light that comes to a surface from `distance` metres away.
fn volumeTransmittance(position: vec3f, toLight: vec3f, distance: f32) -> vec3f {
  var depth = 0.0;
  for (var i = 0u; i < volumes.count; i++) {
    let crossing = crossVolume(i, position, toLight, min(distance, VOLUME_FAR));
    let length = crossing.leave - crossing.enter;
    if (length <= 0.0 || volumeOf(i).castsShadow == 0u) {
      continue;
    }
    depth += volumeOf(i).density * length;
#if VARYING_MEDIA
    if (volumeOf(i).varies != 0u) {
      let entry = crossing.origin + crossing.direction * crossing.enter;
      // Two cells along the ray, however flat the cells are.
      let step = 2.0 / maxOf(abs(crossing.direction) * volumeOf(i).cells);
      for (var at = 0.0; at < length && depth < OPAQUE_DEPTH; at += step) {
        let piece = min(step, length - at);
        depth += bakedAt(i, bakedCell(i, entry + crossing.direction * (at + 0.5 * piece), 0.5)).a * piece;
      }
    }
#endif
  }
  return vec3f(select(exp(-depth), 0.0, depth >= OPAQUE_DEPTH));
}

// The share of an even sky's irradiance that gets through.
fn volumeWorldTransmittance(position: vec3f, normal: vec3f) -> vec3f {
  let size = vec3f(textureDimensions(skyShadows));
  let side = size.y;
  var through = 1.0;
  for (var i = 0u; i < volumes.count; i++) {
    if (volumeOf(i).castsShadow != 0u) {
      let node = (0.5 + 0.5 * skyGridFromLocal(i, intoVolume(i, vec4f(position, 1.0)))) * (side - 1.0);
      let uvw = (node + vec3f(0.5, 0.5, 0.5 + side * f32(i))) / size;
      let facing = dot(textureSampleLevel(skyShadows, mediaSampler, uvw, 0.0).xyz, normal);
      let eitherWay = length(textureSampleLevel(skyShadows, mediaSampler, uvw + vec3f(0.5, 0.0, 0.0), 0.0).xyz * normal);
      through *= saturate(1.0 - 0.5 * (facing + max(eitherWay, abs(facing))));
    }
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
