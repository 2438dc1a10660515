// Lights for rays: one direction at a time, with no shadow map, view or derivative. The caller traces the shadow.
struct LightSample {
  // Towards the light.
  direction: vec3f,
  // How far a shadow ray must be clear.
  distance: f32,
  // Without shadow, on a surface that faces the sample, divided by the sample's density.
  irradiance: vec3f,
  castsShadow: bool,
  shadowColor: vec3f,
}

fn sampleOf(index: u32, direction: vec3f, distance: f32, irradiance: vec3f) -> LightSample {
  return LightSample(direction, distance, irradiance, lightOf(index).castsShadow != 0u, lightOf(index).shadowColor);
}

// `random` is uniform in the unit square.
fn sampleLight(span: LightSpan, i: u32, position: vec3f, random: vec2f) -> LightSample {
  let index = lightIndex(span, i);
#if SUNS
  if (lightOf(index).kind == SUN_LIGHT) {
    return sampleSun(index, random);
  }
#endif
#if SPHERE_LIGHTS
  if (lightOf(index).kind == SPHERE_LIGHT) {
    return sampleSphere(index, position, random);
  }
#endif
#if AREA_LIGHTS
  if (lightOf(index).kind == AREA_LIGHT) {
    return sampleArea(index, position, random);
  }
#endif
  return LightSample();
}

// The radiance of the area lights whose fronts a ray crosses. Lights do not hide each other.
fn emittedAlong(origin: vec3f, direction: vec3f, maxDistance: f32) -> vec3f {
  var radiance = vec3f(0.0);
#if AREA_LIGHTS
  let span = lightsAt(origin);
  for (var i = 0u; i < span.count; i++) {
    let index = lightIndex(span, i);
    if (lightOf(index).kind == AREA_LIGHT) {
      radiance += areaRadianceAlong(index, origin, direction, maxDistance);
    }
  }
#endif
  return radiance;
}
