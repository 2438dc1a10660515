// From scene-linear Rec. 709 to display-linear.

// Khronos PBR Neutral.
fn neutral(radiance: vec3f) -> vec3f {
  let least = minOf(radiance);
  let color = radiance - select(0.04, least - 6.25 * least * least, least < 0.08);
  let peak = max(maxOf(color), 0.76);
  let newPeak = 1.0 - square(0.24) / (peak - 0.52);
  return mix(vec3f(newPeak), color * (newPeak / peak), 1.0 / (0.15 * (peak - newPeak) + 1.0));
}

// Sobotka's AgX, with Wrensch's polynomial for its contrast curve.
fn agx(radiance: vec3f) -> vec3f {
  let inset = mat3x3f(0.842479, 0.042328, 0.042376, 0.078434, 0.878469, 0.078434, 0.079224, 0.079166, 0.879143);
  let outset = mat3x3f(1.196879, -0.052897, -0.052972, -0.098021, 1.151903, -0.098043, -0.099030, -0.098961, 1.151074);
  let x = saturate((log2(max(inset * radiance, vec3f(1e-10))) + 12.47393) / 16.5);
  let curve = -0.00232 + x * (0.1191 + x * (0.4298 + x * (-6.868 + x * (31.96 + x * (-40.14 + x * 15.5)))));
  return pow(max(outset * curve, vec3f(1e-10)), vec3f(2.2));
}

// Hill's fit of the ACES reference and output transforms, exposed so that mid grey stays near where it was.
fn aces(radiance: vec3f) -> vec3f {
  let inward = mat3x3f(0.59719, 0.076, 0.0284, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
  let outward = mat3x3f(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
  let x = inward * radiance / 0.6;
  return outward * ((x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081));
}

// The order of `TONE_MAPS`.
fn toneMap(radiance: vec3f, which: u32) -> vec3f {
  var color = clamp(radiance, vec3f(0.0), vec3f(1e6));
  if (which == 0u) {
    color = neutral(color);
  } else if (which == 1u) {
    color = agx(color);
  } else if (which == 2u) {
    color = aces(color);
  }
  return saturate(color);
}
