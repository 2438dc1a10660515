// The twins of colors.ts.

fn xHsv(hue: f32, saturation: f32, value: f32) -> vec3f {
  let pure = saturate(abs(6.0 * fract(hue + vec3f(1.0, 2.0 / 3.0, 1.0 / 3.0)) - 3.0) - 1.0);
  return value * mix(vec3f(1.0), pure, saturation);
}

// Of linear Rec. 709.
fn xLuminance(color: vec3f) -> f32 {
  return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}
