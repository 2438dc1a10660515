// The lobes that glTF's material is made of. `alpha` is roughness squared.
@bind(pass) var ggxAlbedoTable: texture_2d<f32>;
#if SHEEN
@bind(pass) var sheenAlbedoTable: texture_2d<f32>;
#endif

// Below this, float32 cannot resolve the peak of the distribution.
const SMALLEST_ALPHA = 0.002;

fn albedoTableUv(cosView: f32, roughness: f32) -> vec2f {
  return (vec2f(sqrt(cosView), roughness) * (ALBEDO_TABLE_SIDE - 1.0) + 0.5) / ALBEDO_TABLE_SIDE;
}

// What multiplies f0 and f90 in the light that one bounce reflects.
fn ggxAlbedo(cosView: f32, roughness: f32) -> vec2f {
  return textureSampleLevel(ggxAlbedoTable, bilinear, albedoTableUv(cosView, roughness), 0.0).xy;
}

fn schlickWeight(cosine: f32) -> f32 {
  let away = saturate(1.0 - cosine);
  return square(square(away)) * away;
}

// Walter et al. 2007. The cross product keeps its precision near the peak.
fn ggxDistribution(normal: vec3f, half: vec3f, alpha: f32) -> f32 {
  let across = cross(normal, half);
  return square(alpha / (dot(across, across) + square(alpha * dot(normal, half)))) / PI;
}

// Heitz 2014, height-correlated masking and shadowing over 4·cos·cos.
fn smithVisibility(cosView: f32, cosLight: f32, alpha: f32) -> f32 {
  let a2 = alpha * alpha;
  return 0.5 / (cosLight * sqrt(mix(square(cosView), 1.0, a2)) + cosView * sqrt(mix(square(cosLight), 1.0, a2)));
}

// Both terms with a roughness along and across the grain; the vectors are in the grain's frame. Burley 2012.
fn anisotropicLobe(toView: vec3f, toLight: vec3f, half: vec3f, alpha: vec2f) -> f32 {
  let stretched = vec3f(half.xy / alpha, half.z);
  let distribution = 1.0 / (PI * alpha.x * alpha.y * square(dot(stretched, stretched)));
  let cosView = max(toView.z, 1e-4);
  let cosLight = max(toLight.z, 1e-4);
  let masking = cosLight * length(vec3f(toView.xy * alpha, cosView)) + cosView * length(vec3f(toLight.xy * alpha, cosLight));
  return distribution * 0.5 / masking;
}

// Estevez and Kulla 2017, with the visibility of Neubelt and Pettineo 2013.
fn sheenLobe(cosView: f32, cosLight: f32, cosHalf: f32, alpha: f32) -> f32 {
  let sharpness = 1.0 / max(alpha, 0.01);
  let distribution = (2.0 + sharpness) * pow(max(1.0 - square(cosHalf), 1e-6), sharpness / 2.0) / (2.0 * PI);
  return distribution / (4.0 * (cosLight + cosView - cosLight * cosView));
}

// The direction within a light's disc that is nearest to the mirror direction (Karis 2013).
fn brightestDirection(toLight: vec3f, mirror: vec3f, sinRadius: f32) -> vec3f {
  let cosRadius = sqrt(1.0 - square(sinRadius));
  let cosMirror = dot(toLight, mirror);
  return select(toLight * cosRadius + unit(mirror - toLight * cosMirror) * sinRadius, mirror, cosMirror >= cosRadius);
}

// Aiming at the brightest direction spreads the lobe's peak over the whole disc; this takes the added energy back.
fn discNormalisation(alpha: f32, sinRadius: f32, cosHalf: f32) -> f32 {
  let spread = sinRadius * 0.5 * inverseSqrt(max(cosHalf, 0.05));
  return square(alpha) / (square(alpha) + PI / 2.0 * alpha * spread + square(spread));
}

// The cosine's mean over a disc that may be partly below the horizon.
fn discCosine(cosLight: f32, sinRadius: f32) -> f32 {
  return select(square(max(cosLight + sinRadius, 0.0)) / (4.0 * sinRadius + 1e-9), cosLight, cosLight >= sinRadius);
}

#if IRIDESCENCE
// Airy's sum for a thin film (Belcour and Barla 2017), with each primary taken as a Gaussian band of wavelengths.
fn thinFilmReflectance(cosView: f32, filmIor: f32, nanometres: f32, baseF0: vec3f) -> vec3f {
  let ior = mix(1.0, filmIor, smoothstep(0.0, 0.03, nanometres));
  let cosInside = sqrt(saturate(1.0 - (1.0 - square(cosView)) / max(square(ior), 1e-4)));
  let top = min(mix(square((ior - 1.0) / (ior + 1.0)), 1.0, schlickWeight(cosView)), 0.999);
  let root = sqrt(clamp(baseF0, vec3f(0.0), vec3f(0.9999)));
  let baseIor = (1.0 + root) / (1.0 - root);
  let contrast = (baseIor - ior) / (baseIor + ior);
  let bottom = mix(contrast * contrast, vec3f(1.0), schlickWeight(cosInside));
  // Reflection from a denser medium turns the wave over.
  let shift = select(PI, 0.0, ior < 1.0) + select(vec3f(0.0), vec3f(PI), baseIor < vec3f(ior));
  let path = 2.0 * ior * nanometres * cosInside;
  let wavelengths = vec3f(615.0, 540.0, 455.0);
  let blur = 2.0 * PI * path * vec3f(24.0, 28.0, 20.0) / (wavelengths * wavelengths);
  let echoes = square(1.0 - top) * bottom / (1.0 - top * bottom);
  var reflectance = top + echoes;
  var amplitude = echoes - (1.0 - top);
  for (var order = 1.0; order <= 2.0; order += 1.0) {
    amplitude *= sqrt(top * bottom);
    reflectance += 2.0 * amplitude * cos(order * (2.0 * PI * path / wavelengths + shift)) * exp(-0.5 * order * order * blur * blur);
  }
  return saturate(reflectance);
}
#endif
