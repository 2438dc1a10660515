#if SPHERE_LIGHTS
// A sphere's cone has a softer edge than a point's; `sinRadius` widens it by as much, about its middle.
fn coneFactor(index: u32, cosine: f32, sinRadius: f32) -> f32 {
  let scale = lightOf(index).coneScale;
  let width = 1.0 / abs(scale);
  let widened = sqrt(square(width) + 5.0 * square(sinRadius) * max(1.0 - square(cosine), 0.0));
  let t = saturate((cosine - lightOf(index).cosOuter + (widened - width) / 2.0) / widened);
  return t * t * select(3.0 - 2.0 * t, 1.0, scale < 0.0);
}
#endif

#if GOBOS
@bind(pass) var gobos: texture_2d_array<f32>;

// `footprint` is the width in metres that the image is averaged over.
fn goboColor(index: u32, offset: vec3f, footprint: f32) -> vec3f {
  let scale = lightOf(index).goboScale / max(dot(offset, lightOf(index).forward), 1e-9);
  let uv = 0.5 + vec2f(dot(offset, lightOf(index).right), dot(offset, cross(lightOf(index).forward, lightOf(index).right))) * scale;
  let level = log2(max(footprint * scale * f32(textureDimensions(gobos).x), 1.0));
  return textureSampleLevel(gobos, trilinear, uv, lightOf(index).gobo - 1u, level).rgb;
}
#endif

#if SPHERE_LIGHTS && SHADED_LIGHTS
// The cone's mean over the sphere as a receiver sees it, from one direction. That is drawn from the cone that the
// sphere subtends or from the spot's own, whichever is smaller, so a wide lamp with a narrow beam stays quiet.
fn sampledConeFactor(index: u32, outward: vec3f, sinRadius: f32, noise: f32) -> f32 {
  let forward = lightOf(index).forward;
  let sphereCap = capHeight(sinRadius);
  let spotCap = 1.0 - lightOf(index).cosOuter;
  let fromSpot = spotCap < sphereCap;
  let drop = min(sphereCap, spotCap) * (f32(view.sampleIndex) + 0.5) / f32(view.sampleCount);
  let direction = directionInCone(select(outward, forward, fromSpot), drop, noise);
  let hitsSphere = dot(direction, outward) >= 1.0 - sphereCap;
  return coneFactor(index, dot(direction, forward), 0.0) * select(1.0, f32(hitsSphere) * spotCap / sphereCap, fromSpot);
}

fn sphereLight(index: u32, receiver: Receiver) -> IncidentLight {
  let offset = receiver.position - lightOf(index).position;
  let squared = max(dot(offset, offset), NEAREST_SQUARED);
  let fade = rangeFade(index, squared);
  if (fade <= 0.0) {
    return IncidentLight();
  }
  let inverse = inverseSqrt(squared);
  let radius = radiusOf(index);
  var light = lightFrom(-offset * inverse, squared * inverse, min(radius * inverse, 1.0));
  if (!isAboveHorizon(light, receiver)) {
    return light;
  }

  var strength = fade / max(squared, radius * radius);
  if (light.sinRadius < 1.0) {
    if (view.sampleCount >= 16u && radius > 0.0 && lightOf(index).cosOuter > -1.0) {
      strength *= sampledConeFactor(index, -light.direction, light.sinRadius, receiver.noise);
    } else {
      strength *= coneFactor(index, -dot(light.direction, lightOf(index).forward), light.sinRadius);
    }
  }
  light.irradiance = lightOf(index).intensity * strength;
#if GOBOS
  if (strength > 0.0 && lightOf(index).gobo != 0u) {
    light.irradiance *= goboColor(index, offset, length(receiver.perPixel[0]));
  }
#endif
  return light;
}
#endif

#if SPHERE_LIGHTS && SAMPLED_LIGHTS
fn sampleSphere(index: u32, position: vec3f, random: vec2f) -> LightSample {
  let offset = position - lightOf(index).position;
  let squared = max(dot(offset, offset), NEAREST_SQUARED);
  let inverse = inverseSqrt(squared);
  let radius = radiusOf(index);
  let sinRadius = min(radius * inverse, 1.0);
  let cone = select(1.0, coneFactor(index, dot(offset, lightOf(index).forward) * inverse, sinRadius), sinRadius < 1.0);
  var irradiance = lightOf(index).intensity * (cone * max(rangeFade(index, squared), 0.0) / max(squared, radius * radius));
#if GOBOS
  if (lightOf(index).gobo != 0u) {
    irradiance *= goboColor(index, offset, 0.0);
  }
#endif
  let direction = directionInCone(-offset * inverse, capHeight(sinRadius) * random.x, random.y);
  return sampleOf(index, direction, max(squared * inverse - radius, 0.0), irradiance);
}
#endif
