// Direct light at a ray's hit, where no shadow atlas reaches. All lights are added up without shadows, which has no
// noise, and one shadow ray, drawn in proportion to their light, stands for them all.
struct LampLight {
  radiance: vec3f,
  ray: Ray,
}

struct Reflector {
  origin: vec3f,
  normal: vec3f,
  toView: vec3f,
  diffuse: vec3f,
  // The albedo and roughness of a GGX lobe.
  glossy: vec3f,
  roughness: f32,
}

fn reflectedBy(surface: Reflector, toLight: vec3f, glossy: vec3f) -> vec3f {
  let cosLight = max(dot(surface.normal, toLight), 0.0);
  let cosView = max(dot(surface.normal, surface.toView), 1e-3);
  let alpha = max(square(surface.roughness), 0.01);
  let lobe = square(alpha / mix(1.0, alpha * alpha, square(dot(surface.normal, unit(toLight + surface.toView))))) / PI;
  let masking = 0.5 / mix(2.0 * cosLight * cosView, cosLight + cosView, alpha);
  return (surface.diffuse / PI + glossy * (lobe * masking)) * cosLight;
}

fn lampLight(surface: Reflector, random: vec3f, seed: u32) -> LampLight {
  var out = LampLight(vec3f(0.0), NO_RAY);
  var total = 0.0;
  var left = random.z;
  let span = lightsAt(surface.origin);
#if AREA_LIGHTS
  // One point of an area light is too noisy a measure of it.
  const POINTS = 4u;
#else
  const POINTS = 1u;
#endif
  for (var k = 0u; k < span.count * POINTS; k++) {
    let i = k / POINTS;
    let stratum = vec2f(vec2u(k % POINTS % 2u, k % POINTS / 2u));
    var light = sampleLight(span, i, surface.origin, (stratum + random.xy) / sqrt(f32(POINTS)));
    var glossy = surface.glossy;
    var highlight = vec3f(0.0);
#if AREA_LIGHTS && LTC
    // A few points cannot find a narrow lobe's share of a wide light, and it has a closed form.
    let index = lightIndex(span, i);
    if (lightOf(index).kind == AREA_LIGHT) {
      if (k % POINTS == 0u && maxOf(glossy) > 0.0) {
        let shape = areaShape(index, surface.origin);
        let share = lobeShare(shape, surface.normal, surface.toView, vec2f(max(square(surface.roughness), 0.002)), vec3f(0.0));
        highlight = glossy * lightOf(index).intensity * (areaFade(index, shape) * share);
        // Its shadow ray goes to the part of the light that the lobe sees, not to any part.
        let lobe = reflect(-surface.toView, microfacetNormal(surface.normal, surface.toView, surface.roughness, random.xy));
        let uv = areaUv(shape, lobe * (heightOver(shape) / max(-dot(lobe, shape.forward), 1e-3)));
        let seen = shape.center + shape.axes * (uv / max(select(max(abs(uv.x), abs(uv.y)), length(uv), shape.isDisc), 1.0));
        if (maxOf(highlight) > maxOf(light.irradiance * surface.diffuse) / PI) {
          light.direction = unit(seen);
          light.distance = length(seen);
        }
      }
      glossy = vec3f(0.0);
    }
#endif
    let radiance = highlight + light.irradiance * reflectedBy(surface, light.direction, glossy) / f32(POINTS);
    out.radiance += radiance;
    total += maxOf(radiance);
    let odds = maxOf(radiance) / max(total, 1e-30);
    if (left < odds) {
      let reach = select(0.0, light.distance * 0.999, light.castsShadow);
      out.ray = Ray(surface.origin, reach, light.direction, RAY_SHADOW | RAY_THROUGH_GLASS | seed);
      left /= odds;
    } else {
      left = (left - odds) / max(1.0 - odds, 1e-9);
    }
  }
  return out;
}

fn lampVisibility(shadow: Hit) -> vec3f {
  return select(shadow.transmittance, vec3f(0.0), shadow.found);
}
