// The picture behind glass, which has premultiplied alpha.
#if BACKDROP
@bind(pass) var backdrop: texture_2d<f32>;

// `blur` is a width, as a share of the picture's height.
fn backdropAt(uv: vec2f, blur: f32) -> vec4f {
  let size = vec2f(textureDimensions(backdrop));
  let level = log2(1.0 + blur * size.y);
  if (level < 0.5) {
    return textureSampleLevel(backdrop, trilinear, uv, level);
  }
  // Four fetches hide the squares of a coarse level.
  let step = (exp2(level) - 1.4) * 0.5 / size;
  var sum = vec4f(0.0);
  for (var i = 0u; i < 4u; i++) {
    sum += textureSampleLevel(backdrop, trilinear, uv + step * (vec2f(f32(i & 1u), f32(i >> 1u)) * 2.0 - 1.0), level);
  }
  return sum / 4.0;
}
#endif

// Alpha can pass only grey. The rest of the tint is painted in, as it would look over the expected background.
fn filtered(behind: vec4f, passed: vec3f, background: vec3f) -> vec4f {
  let clear = minOf(passed);
  let empty = 1.0 - behind.a;
  return vec4f(passed * behind.rgb + (passed - clear) * empty * background, 1.0 - clear * empty);
}
