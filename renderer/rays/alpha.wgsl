// Whether a ray stops at a masked or blended surface. kernel/alpha.ts does the same.
fn wrapTexel(texel: i32, size: i32, mode: u32) -> i32 {
  let period = select(size, 2 * size, mode == WRAP_MIRROR);
  let inside = (texel % period + period) % period;
  return select(select(period - 1 - inside, inside, inside < size), clamp(texel, 0, size - 1), mode == WRAP_CLAMP);
}

fn sampleAlpha(batch: u32, uv: vec2f) -> f32 {
  let size = vec2i(vec2u(wordAt(batch + BATCH_ALPHA_WIDTH), wordAt(batch + BATCH_ALPHA_HEIGHT)));
  let transform = mat2x3f(vectorAt(batch + BATCH_ALPHA_TRANSFORM).xyz, vectorAt(batch + BATCH_ALPHA_TRANSFORM + 12u).xyz);
  let place = vec3f(uv, 1.0) * transform * vec2f(size) - 0.5;
  var alpha = 0.0;
  for (var corner = 0; corner < 4; corner++) {
    let side = vec2i(corner & 1, corner >> 1u);
    let texel = vec2i(floor(place)) + side;
    let across = wrapTexel(texel.x, size.x, wordAt(batch + BATCH_ALPHA_WRAP_U));
    let down = wrapTexel(texel.y, size.y, wordAt(batch + BATCH_ALPHA_WRAP_V));
    let address = wordAt(batch + BATCH_ALPHA_MAP) + u32(down * size.x + across);
    let weights = select(1.0 - fract(place), fract(place), side == vec2i(1));
    alpha += weights.x * weights.y * f32((wordAt(address) >> (address % 4u * 8u)) & 255u) / 255.0;
  }
  return alpha;
}

fn isCovered(batch: u32, instance: u32, triangle: u32, weights: vec3f, seed: u32) -> bool {
  let corners = cornersOf(batch, triangle);
  var alpha = floatAt(batch + BATCH_ALPHA);
  if (wordAt(batch + BATCH_COLORS) != 0u) {
    alpha *= (cornerValues(wordAt(batch + BATCH_COLORS), 16u, corners) * weights).a;
  }
  if (wordAt(batch + BATCH_ALPHA_MAP) != 0u) {
    alpha *= sampleAlpha(batch, (cornerValuesOr(vec4f(), wordAt(batch + BATCH_ALPHA_UVS), 8u, corners) * weights).xy);
  }
  if ((wordAt(batch + BATCH_FLAGS) & MASKED) != 0u) {
    return alpha >= floatAt(batch + BATCH_CUTOFF);
  }
  return alpha > chance(seed, instance, triangle);
}
