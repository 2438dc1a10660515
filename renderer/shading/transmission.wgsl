// Glass shows a blurred and displaced copy of the picture behind it.
#if TRANSMISSION
@bind(pass) var backdrop: texture_2d<f32>;
@bind(pass) var<uniform> glass: Glass;

fn backdropAt(uv: vec2f, level: f32) -> vec4f {
  if (level < 0.5) {
    return textureSampleLevel(backdrop, trilinear, uv, level);
  }
  // Four fetches hide the squares of a coarse level.
  let step = (exp2(level) - 1.4) * 0.5 / vec2f(textureDimensions(backdrop));
  var sum = vec4f(0.0);
  for (var i = 0u; i < 4u; i++) {
    sum += textureSampleLevel(backdrop, trilinear, uv + step * (vec2f(f32(i & 1u), f32(i >> 1u)) * 2.0 - 1.0), level);
  }
  return sum / 4.0;
}

fn refractedUv(point: SurfacePoint, normal: vec3f, ior: f32, distance: f32) -> vec2f {
  return pictureUv(pixelOf(point.position + refract(-point.toCamera, normal, 1.0 / max(ior, 1.0)) * distance));
}

// Adds what comes through the surface to the pre-exposed colour that it reflects.
fn withTransmission(reflected: vec3f, s: Layers, point: SurfacePoint, m: MaterialInputs) -> vec4f {
  let spread = square(s.roughness * saturate(m.ior * 2.0 - 2.0)) * 0.16;
  let level = log2(1.0 + spread * f32(textureDimensions(backdrop).y));
  var passed = s.transmitted;
#if VOLUME
  let rows = instances[point.instance].rows;
  let distance = m.thickness * length(point.toCamera * mat3x3f(rows[0].xyz, rows[1].xyz, rows[2].xyz));
  if (m.attenuationDistance > 0.0) {
    passed *= pow(max(m.attenuationColor, vec3f(1e-6)), vec3f(distance / m.attenuationDistance));
  }
  var behind = backdropAt(refractedUv(point, s.normal, m.ior, distance), level);
#if DISPERSION
  // glTF's dispersion is 20 over the Abbe number.
  let half = (m.ior - 1.0) * 0.025 * m.dispersion;
  behind.r = backdropAt(refractedUv(point, s.normal, m.ior - half, distance), level).r;
  behind.b = backdropAt(refractedUv(point, s.normal, m.ior + half, distance), level).b;
#endif
#else
  let behind = backdropAt(pictureUv(point.pixel), level);
#endif
  // Alpha can pass only grey. The rest of the tint is painted in, as it would look over the expected background.
  let clear = minOf(passed);
  let empty = 1.0 - behind.a;
  var color = vec4f(reflected + passed * behind.rgb + (passed - clear) * empty * glass.background, 1.0 - clear * empty);
#if VOLUMES
  // The backdrop already holds the fog in front of the glass, which the glass must not tint.
  let front = volumesInFront(point.position, point.pixel);
  color += vec4f(front.rgb * (1.0 - passed) - reflected * (1.0 - front.a), 0.0);
#endif
#if ALPHA_BLEND
  return mix(backdropAt(pictureUv(point.pixel), 0.0), color, m.alpha);
#else
  return color;
#endif
}
#endif
