// Stacks the lobes: clearcoat over sheen over specular over diffuse or transmission. Each layer passes on what it
// does not reflect, so a white surface under a uniform sky reads 1.
struct Layers {
  toView: vec3f,
  normal: vec3f,
  mirror: vec3f,
  cosView: f32,
  roughness: f32,
  f0: vec3f,
  f90: f32,
  // Puts back the light that bounces more than once between microfacets (Turquin 2019).
  multipleScattering: vec3f,
  // Albedos for this view.
  specular: vec3f,
  diffuse: vec3f,
  transmitted: vec3f,
  // What passes through sheen and clearcoat; already in the three albedos.
  underCoat: f32,
#if ANISOTROPY
  grain: mat3x3f,
  anisotropy: f32,
#endif
#if SHEEN
  sheenColor: vec3f,
  sheenRoughness: f32,
  sheenAlbedo: f32,
#endif
#if CLEARCOAT
  coat: f32,
  coatNormal: vec3f,
  coatRoughness: f32,
  coatAlbedo: f32,
#endif
}

const COAT_F0 = 0.04;

// Normal maps and interpolation can point a normal away from the camera, where no reflection is defined.
fn facingCamera(normal: vec3f, toView: vec3f) -> vec3f {
  return unit(normal + toView * max(0.01 - dot(normal, toView), 0.0));
}

// Widens a lobe by how much the surface curves within a pixel, against sparkles (Tokuyoshi and Kaplanyan 2019).
fn filteredRoughness(roughness: f32, normal: vec3f) -> f32 {
  let variance = 0.08 * (dot(dpdx(normal), dpdx(normal)) + dot(dpdy(normal), dpdy(normal))) / f32(view.sampleCount);
  return sqrt(sqrt(min(square(square(saturate(roughness))) + min(variance, 0.05), 1.0)));
}

fn stackLayers(point: SurfacePoint, m: MaterialInputs) -> Layers {
  var s: Layers;
  s.toView = point.toCamera;
  s.underCoat = 1.0;
#if MATTE
  s.normal = m.normal;
  s.diffuse = m.baseColor;
#else
  s.normal = facingCamera(m.normal, s.toView);
  s.cosView = clamp(dot(s.normal, s.toView), 1e-4, 1.0);
  s.mirror = reflect(-s.toView, s.normal);
  s.roughness = filteredRoughness(m.roughness, m.normal);
#if SPECULAR_GLOSSINESS
  let metallic = 0.0;
  let strength = 1.0;
  var dielectricF0 = saturate(m.specularColor);
#else
  let metallic = saturate(m.metallic);
  let strength = saturate(m.specular);
  var dielectricF0 = min(square((m.ior - 1.0) / (m.ior + 1.0)) * m.specularColor, vec3f(1.0)) * strength;
#endif
  var metalF0 = saturate(m.baseColor);
#if IRIDESCENCE
  dielectricF0 = iridescentF0(dielectricF0, s.cosView, m);
  metalF0 = iridescentF0(metalF0, s.cosView, m);
#endif
  s.f0 = mix(dielectricF0, metalF0, metallic);
  s.f90 = mix(strength, 1.0, metallic);
  let albedo = ggxAlbedo(s.cosView, s.roughness);
  let lost = 1.0 / (albedo.x + albedo.y) - 1.0;
  s.multipleScattering = 1.0 + s.f0 * lost;

#if SHEEN
  s.sheenColor = m.sheenColor;
  s.sheenRoughness = saturate(m.sheenRoughness);
  s.sheenAlbedo = textureSampleLevel(sheenAlbedoTable, bilinear, albedoTableUv(s.cosView, s.sheenRoughness), 0.0).x;
  s.underCoat = saturate(1.0 - maxOf(s.sheenColor) * s.sheenAlbedo);
#endif
#if CLEARCOAT
  s.coat = saturate(m.clearcoat);
  s.coatNormal = facingCamera(m.clearcoatNormal, s.toView);
  s.coatRoughness = filteredRoughness(m.clearcoatRoughness, m.clearcoatNormal);
  s.coatAlbedo = s.coat * dot(ggxAlbedo(saturate(dot(s.coatNormal, s.toView)), s.coatRoughness), vec2f(COAT_F0, 1.0));
  s.underCoat *= 1.0 - s.coatAlbedo;
#if SHEEN
  s.sheenColor *= 1.0 - s.coatAlbedo;
#endif
#endif
#if ANISOTROPY
  let along = unit(m.anisotropyDirection - s.normal * dot(s.normal, m.anisotropyDirection));
  s.grain = mat3x3f(along, cross(s.normal, along), s.normal);
  s.anisotropy = saturate(m.anisotropy);
#endif

  s.specular = (s.f0 * albedo.x + s.f90 * albedo.y) * s.multipleScattering * s.underCoat;
  let reflected = (maxOf(dielectricF0) * albedo.x + strength * albedo.y) * (1.0 + maxOf(dielectricF0) * lost);
  s.diffuse = m.baseColor * ((1.0 - metallic) * saturate(1.0 - reflected) * s.underCoat);
#if TRANSMISSION
  s.transmitted = s.diffuse * saturate(m.transmission);
  s.diffuse -= s.transmitted;
#endif
#endif
  return s;
}

#if IRIDESCENCE
// The f0 with which Schlick's curve gives the film's reflectance at this angle.
fn iridescentF0(f0: vec3f, cosView: f32, m: MaterialInputs) -> vec3f {
  let film = thinFilmReflectance(cosView, m.iridescenceIor, m.iridescenceThickness, f0);
  let weight = min(schlickWeight(cosView), 0.999);
  return mix(f0, saturate((film - weight) / (1.0 - weight)), saturate(m.iridescence));
}
#endif

struct Highlight {
  toLight: vec3f,
  half: vec3f,
  cosHalf: f32,
  cosLight: f32,
}

fn highlightOf(light: IncidentLight, normal: vec3f, toView: vec3f) -> Highlight {
  let toLight = brightestDirection(light.direction, reflect(-toView, normal), light.sinRadius);
  let half = unit(toLight + toView);
  return Highlight(toLight, half, saturate(dot(half, toView)), max(dot(normal, toLight), 1e-4));
}

fn ggxHighlight(h: Highlight, normal: vec3f, cosView: f32, alpha: f32, sinRadius: f32) -> f32 {
  let lobe = ggxDistribution(normal, h.half, alpha) * smithVisibility(cosView, h.cosLight, alpha);
  return lobe * discNormalisation(alpha, sinRadius, h.cosHalf);
}

#if AREA_LIGHTS && !MATTE
// What the specular layer and the clearcoat reflect of an area light of unit radiance.
fn areaHighlights(s: Layers, shape: AreaShape) -> vec3f {
  // A single sample needs a lobe that is wide enough to smooth the light's edge. Many samples smooth it themselves.
  let least = SMALLEST_ALPHA / min(f32(view.sampleCount), 10.0);
  let alpha = max(square(s.roughness), least);
#if ANISOTROPY
  var reflected = s.specular * lobeShare(shape, s.normal, s.toView, vec2f(mix(alpha, 1.0, square(s.anisotropy)), alpha), s.grain[0]);
#else
  var reflected = s.specular * lobeShare(shape, s.normal, s.toView, vec2f(alpha), vec3f(0.0));
#endif
#if CLEARCOAT
  reflected += s.coatAlbedo * lobeShare(shape, s.coatNormal, s.toView, vec2f(max(square(s.coatRoughness), least)), vec3f(0.0));
#endif
  return reflected;
}
#endif


// Radiance towards the camera from one light.
fn reflectLight(s: Layers, light: IncidentLight) -> vec3f {
  let cosLight = discCosine(dot(s.normal, light.direction), light.sinRadius);
  let diffuse = s.diffuse * (cosLight / PI) * mix(light.shadowColor, vec3f(1.0), light.visibility);
  var glossy = vec3f(0.0);
#if SHEEN
  let cosHalf = dot(s.normal, unit(light.direction + s.toView));
  glossy += s.sheenColor * (sheenLobe(s.cosView, cosLight, cosHalf, square(s.sheenRoughness)) * cosLight);
#endif
#if AREA_LIGHTS && !MATTE
  if (light.radianceScale > 0.0) {
    glossy += areaHighlights(s, light.shape) * light.radianceScale;
    return (diffuse + glossy * light.visibility) * light.irradiance;
  }
#endif
#if !MATTE
  let h = highlightOf(light, s.normal, s.toView);
  let alpha = max(square(s.roughness), SMALLEST_ALPHA);
#if ANISOTROPY
  let alphas = vec2f(mix(alpha, 1.0, square(s.anisotropy)), alpha);
  let spread = discNormalisation(alphas.x, light.sinRadius, h.cosHalf) * discNormalisation(alphas.y, light.sinRadius, h.cosHalf);
  let lobe = anisotropicLobe(s.toView * s.grain, h.toLight * s.grain, h.half * s.grain, alphas) * sqrt(spread);
#else
  let lobe = ggxHighlight(h, s.normal, s.cosView, alpha, light.sinRadius);
#endif
  glossy += mix(s.f0, vec3f(s.f90), schlickWeight(h.cosHalf)) * s.multipleScattering * (lobe * cosLight * s.underCoat);
#endif
#if CLEARCOAT
  let coat = highlightOf(light, s.coatNormal, s.toView);
  let coatAlpha = max(square(s.coatRoughness), SMALLEST_ALPHA);
  let coatLobe = ggxHighlight(coat, s.coatNormal, max(dot(s.coatNormal, s.toView), 1e-4), coatAlpha, light.sinRadius);
  let coatCosine = discCosine(dot(s.coatNormal, light.direction), light.sinRadius);
  glossy += s.coat * mix(COAT_F0, 1.0, schlickWeight(coat.cosHalf)) * coatLobe * coatCosine;
#endif
  return (diffuse + glossy * light.visibility) * light.irradiance;
}
