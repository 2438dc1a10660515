// The light that reaches a pixel from each light, with its shadow.

// What is being lit. All three normals are zero for a point in a volume.
struct Receiver {
  position: vec3f,
  // A point near by that is really on the surface. With multisampling, `position` can be past its edge.
  coveredPosition: vec3f,
  shadingNormal: vec3f,
  smoothNormal: vec3f,
  faceNormal: vec3f,
  // How the position changes with a step of one pixel to the right, and one down.
  perPixel: mat2x3f,
  noise: f32,
  // Whether it is a mesh with no holes, which shadow maps show.
  isSolid: bool,
}

fn pointReceiver(position: vec3f, pixel: vec2f) -> Receiver {
  return Receiver(position, position, vec3f(0.0), vec3f(0.0), vec3f(0.0), mat2x3f(), sampleNoise(pixel), false);
}

struct IncidentLight {
  // Towards the light.
  direction: vec3f,
  distance: f32,
  // On a surface that faces the light, without shadow. Zero where the light does not reach.
  irradiance: vec3f,
  // Of the angle that the light's radius spans.
  sinRadius: f32,
  visibility: f32,
  shadowColor: vec3f,
#if AREA_LIGHTS
  // Times `irradiance`, an area light's radiance. Zero for other kinds.
  radianceScale: f32,
  shape: AreaShape,
#endif
}

fn lightFrom(direction: vec3f, distance: f32, sinRadius: f32) -> IncidentLight {
  var light: IncidentLight;
  light.direction = direction;
  light.distance = distance;
  light.sinRadius = sinRadius;
  light.visibility = 1.0;
  return light;
}

fn isAboveHorizon(light: IncidentLight, receiver: Receiver) -> bool {
  return dot(receiver.shadingNormal, light.direction) >= -light.sinRadius;
}

#if LOCAL_LIGHTS
fn unshadowedLight(index: u32, receiver: Receiver) -> IncidentLight {
#if AREA_LIGHTS && SPHERE_LIGHTS
  if (lightOf(index).kind == AREA_LIGHT) {
    return areaLight(index, receiver);
  }
#endif
#if SPHERE_LIGHTS
  return sphereLight(index, receiver);
#else
  return areaLight(index, receiver);
#endif
}
#endif

fn incidentLight(span: LightSpan, i: u32, receiver: Receiver) -> IncidentLight {
  let index = lightIndex(span, i);
#if LOCAL_LIGHTS
#if SUNS
  if (lightOf(index).kind == SUN_LIGHT) {
    return sunLight(index, receiver);
  }
#endif
  var light = unshadowedLight(index, receiver);
  if (maxOf(light.irradiance) > 0.0) {
    light.shadowColor = lightOf(index).shadowColor;
    light.visibility = localVisibility(index, receiver);
  }
  return light;
#else
#if SUNS
  return sunLight(index, receiver);
#else
  return IncidentLight();
#endif
#endif
}
