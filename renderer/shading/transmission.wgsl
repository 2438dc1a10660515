// Glass shows a blurred and displaced copy of the picture behind it.
#if TRANSMISSION
// What a point of glass does to the light from behind it.
struct Refraction {
  passed: vec3f,
  // Where in the picture that light comes from, and from how wide an area, as a share of the picture's height.
  uv: vec2f,
  blur: f32,
  // Metres through the body.
  distance: f32,
}

fn refractedUv(point: SurfacePoint, normal: vec3f, ior: f32, distance: f32) -> vec2f {
  return pictureUv(pixelOf(point.position + refract(-point.toCamera, normal, 1.0 / max(ior, 1.0)) * distance));
}

fn refraction(s: Layers, point: SurfacePoint, m: MaterialInputs) -> Refraction {
  var out = Refraction(s.transmitted, pictureUv(point.pixel), square(s.roughness * saturate(m.ior * 2.0 - 2.0)) * 0.16, 0.0);
#if VOLUME
  let rows = instances[point.instance].rows;
  out.distance = m.thickness * length(point.toCamera * mat3x3f(rows[0].xyz, rows[1].xyz, rows[2].xyz));
  if (m.attenuationDistance > 0.0) {
    out.passed *= pow(max(m.attenuationColor, vec3f(1e-6)), vec3f(out.distance / m.attenuationDistance));
  }
  out.uv = refractedUv(point, s.normal, m.ior, out.distance);
#endif
  return out;
}

// The picture behind the glass already holds the fog in front of it, which the glass must not tint.
fn throughFog(reflected: vec3f, passed: vec3f, point: SurfacePoint) -> vec3f {
#if VOLUMES
  let front = volumesInFront(point.position, point.pixel);
  return reflected * front.a + front.rgb * (1.0 - passed);
#else
  return reflected;
#endif
}
#endif

// The nearest glass. Glass behind it goes through transparency/collect.wgsl.
#if TRANSMISSION && !FRAGMENT_LISTS
@bind(pass) var<uniform> glass: Glass;

// Adds what comes through the surface to the pre-exposed colour that it reflects.
fn withTransmission(reflected: vec3f, s: Layers, point: SurfacePoint, m: MaterialInputs) -> vec4f {
  let pane = refraction(s, point, m);
  var behind = backdropAt(pane.uv, pane.blur);
#if DISPERSION
  // glTF's dispersion is 20 over the Abbe number.
  let half = (m.ior - 1.0) * 0.025 * m.dispersion;
  behind.r = backdropAt(refractedUv(point, s.normal, m.ior - half, pane.distance), pane.blur).r;
  behind.b = backdropAt(refractedUv(point, s.normal, m.ior + half, pane.distance), pane.blur).b;
#endif
  var color = vec4f(throughFog(reflected, pane.passed, point), 0.0) + filtered(behind, pane.passed, glass.background);
#if INDIRECT && VOLUME
  let refracted = tracedRefraction(point);
  let bent = vec4f(reflected, 0.0) + filtered(refracted.behind, s.transmitted, glass.background);
#if VOLUMES
  color = mix(color, throughVolumes(bent, point.position, point.pixel), refracted.trust);
#else
  color = mix(color, bent, refracted.trust);
#endif
#endif
#if ALPHA_BLEND
  return mix(backdropAt(pictureUv(point.pixel), 0.0), color, m.alpha);
#else
  return color;
#endif
}
#endif
