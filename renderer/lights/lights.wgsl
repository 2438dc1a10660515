@bind(pass) var<uniform> lightGrid: CellGrid;
#if LOCAL_LIGHTS
@bind(pass) var<storage> lightCells: array<u32>;
@bind(pass) var gobos: texture_2d_array<f32>;
#endif

// What is being lit. All three normals are zero for a point in a volume.
struct Receiver {
  position: vec3f,
  shadingNormal: vec3f,
  smoothNormal: vec3f,
  faceNormal: vec3f,
  // How the position changes with a step of one pixel to the right, and one down.
  perPixel: mat2x3f,
  noise: f32,
}

fn pointReceiver(position: vec3f, pixel: vec2f) -> Receiver {
  return Receiver(position, vec3f(0.0), vec3f(0.0), vec3f(0.0), mat2x3f(), sampleNoise(pixel));
}

// The lights that may reach a position: those that reach everywhere, then its cell's list.
struct LightSpan {
  count: u32,
  first: u32,
}

fn lightsAt(position: vec3f) -> LightSpan {
#if LOCAL_LIGHTS
  let cell = cellIndex(lightGrid, position);
  return LightSpan(lightGrid.everywhere + lightCells[cell + 1u] - lightCells[cell], lightCells[cell]);
#else
#if ONE_SUN
  // The most common case. With constant indices, a software adapter reads the sun once for many pixels.
  return LightSpan(1u, 0u);
#else
  return LightSpan(lightGrid.everywhere, 0u);
#endif
#endif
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
}

const SUN_DISTANCE = 1e20;

fn incidentLight(span: LightSpan, i: u32, receiver: Receiver) -> IncidentLight {
#if LOCAL_LIGHTS
  var index = i;
  if (i >= lightGrid.everywhere) {
    index = lightCells[span.first + i - lightGrid.everywhere];
  }
#if SUNS
  if (lightOf(index).isSun != 0u) {
    return sunLight(index, receiver);
  }
#endif
  return localLight(index, receiver);
#else
#if ONE_SUN
  return sunLight(0u, receiver);
#else
  return sunLight(i, receiver);
#endif
#endif
}

fn isAboveHorizon(light: IncidentLight, receiver: Receiver) -> bool {
  return dot(receiver.shadingNormal, light.direction) >= -light.sinRadius;
}

fn sunLight(index: u32, receiver: Receiver) -> IncidentLight {
  var light = IncidentLight(-lightOf(index).forward, SUN_DISTANCE, vec3f(0.0), lightOf(index).radius, 1.0, lightOf(index).shadowColor);
#if SUNS
  if (isAboveHorizon(light, receiver)) {
    light.irradiance = lightOf(index).intensity;
    light.visibility = sunVisibility(index, receiver, light.direction);
  }
#endif
  return light;
}

#if LOCAL_LIGHTS
// A sphere's cone has a softer edge than a point's; `sinRadius` widens it by as much, about its middle.
fn coneFactor(index: u32, cosine: f32, sinRadius: f32) -> f32 {
  let scale = lightOf(index).coneScale;
  let width = 1.0 / abs(scale);
  let widened = sqrt(square(width) + 5.0 * square(sinRadius) * max(1.0 - square(cosine), 0.0));
  let t = saturate((cosine - lightOf(index).cosOuter + (widened - width) / 2.0) / widened);
  return t * t * select(3.0 - 2.0 * t, 1.0, scale < 0.0);
}

// The cone's mean over the sphere as a receiver sees it, from one direction. That is drawn from the cone that the
// sphere subtends or from the spot's own, whichever is smaller, so a wide lamp with a narrow beam stays quiet.
fn sampledConeFactor(index: u32, outward: vec3f, sinRadius: f32, noise: f32) -> f32 {
  let forward = lightOf(index).forward;
  let sphereCap = square(sinRadius) / (1.0 + sqrt(1.0 - square(sinRadius)));
  let spotCap = 1.0 - lightOf(index).cosOuter;
  let fromSpot = spotCap < sphereCap;
  let drop = min(sphereCap, spotCap) * (f32(view.sampleIndex) + 0.5) / f32(view.sampleCount);
  let turn = 2.0 * PI * noise;
  let local = vec3f(vec2f(cos(turn), sin(turn)) * sqrt(drop * (2.0 - drop)), 1.0 - drop);
  let direction = basisAround(select(outward, forward, fromSpot)) * local;
  let hitsSphere = dot(direction, outward) >= 1.0 - sphereCap;
  return coneFactor(index, dot(direction, forward), 0.0) * select(1.0, f32(hitsSphere) * spotCap / sphereCap, fromSpot);
}

fn goboColor(index: u32, offset: vec3f, footprint: f32) -> vec3f {
  let scale = lightOf(index).goboScale / max(dot(offset, lightOf(index).forward), 1e-9);
  let uv = 0.5 + vec2f(dot(offset, lightOf(index).right), dot(offset, cross(lightOf(index).forward, lightOf(index).right))) * scale;
  let level = log2(max(footprint * scale * f32(textureDimensions(gobos).x), 1.0));
  return textureSampleLevel(gobos, trilinear, uv, lightOf(index).gobo - 1u, level).rgb;
}

fn localLight(index: u32, receiver: Receiver) -> IncidentLight {
  let offset = receiver.position - lightOf(index).position;
  // No nearer than a tenth of a millimetre, where a point's light would be infinite.
  let squared = max(dot(offset, offset), 1e-8);
  let fade = 1.0 - square(squared * lightOf(index).inverseRangeSquared);
  if (fade <= 0.0) {
    return IncidentLight();
  }
  let inverse = inverseSqrt(squared);
  let radius = lightOf(index).radius;
  var light = IncidentLight(-offset * inverse, squared * inverse, vec3f(0.0), min(radius * inverse, 1.0), 1.0, vec3f(0.0));

  var strength = fade / max(squared, radius * radius);
  if (!isAboveHorizon(light, receiver)) {
    return light;
  }
  if (light.sinRadius < 1.0) {
    if (view.sampleCount >= 16u && radius > 0.0 && lightOf(index).cosOuter > -1.0) {
      strength *= sampledConeFactor(index, -light.direction, light.sinRadius, receiver.noise);
    } else {
      strength *= coneFactor(index, -dot(light.direction, lightOf(index).forward), light.sinRadius);
    }
  }
  if (strength > 0.0) {
    light.irradiance = lightOf(index).intensity * strength;
    light.shadowColor = lightOf(index).shadowColor;
    if (lightOf(index).gobo != 0u) {
      light.irradiance *= goboColor(index, offset, length(receiver.perPixel[0]));
    }
    light.visibility = localVisibility(index, receiver, light.direction, light.distance);
  }
  return light;
}
#endif
