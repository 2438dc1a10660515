// Whether a ray stops at a masked or blended surface. alpha.wgsl does the same.
import { x, y } from '../../math/kernel/lanes';
import * as L from '../layout';
import { cornersOf, geometry, interpolate } from './scene';
import { dot, vector } from './vector';

function wrap(texel: i32, size: i32, mode: i32): i32 {
  if (mode === L.WRAP_CLAMP) return min(max(texel, 0), size - 1);
  const period = mode === L.WRAP_MIRROR ? 2 * size : size;
  const inside = ((texel % period) + period) % period;
  return inside < size ? inside : period - 1 - inside;
}

function alphaTexel(batch: usize, column: i32, line: i32): f32 {
  const width = load<i32>(batch, L.BATCH_ALPHA_WIDTH);
  const across = wrap(column, width, load<i32>(batch, L.BATCH_ALPHA_WRAP_U));
  const down = wrap(line, load<i32>(batch, L.BATCH_ALPHA_HEIGHT), load<i32>(batch, L.BATCH_ALPHA_WRAP_V));
  return <f32>load<u8>(geometry + load<u32>(batch, L.BATCH_ALPHA_MAP) + down * width + across) / 255;
}

function mix(a: f32, b: f32, share: f32): f32 {
  return a + (b - a) * share;
}

function sampleAlpha(batch: usize, uv: v128): f32 {
  const point = vector(x(uv), y(uv), 1);
  const u = dot(v128.load(batch, L.BATCH_ALPHA_TRANSFORM), point) * <f32>load<i32>(batch, L.BATCH_ALPHA_WIDTH) - 0.5;
  const v =
    dot(v128.load(batch, L.BATCH_ALPHA_TRANSFORM + 12), point) * <f32>load<i32>(batch, L.BATCH_ALPHA_HEIGHT) - 0.5;
  const column = <i32>floor(u);
  const line = <i32>floor(v);
  const upper = mix(alphaTexel(batch, column, line), alphaTexel(batch, column + 1, line), u - floor(u));
  const lower = mix(alphaTexel(batch, column, line + 1), alphaTexel(batch, column + 1, line + 1), u - floor(u));
  return mix(upper, lower, v - floor(v));
}

/** In [0, 1). */
function chance(seed: u32, instance: u32, triangle: u32): f32 {
  let bits = seed * 0x9e3779b1 + instance * 0x85ebca6b + triangle * 0xc2b2ae35;
  bits = (bits ^ (bits >> 16)) * 0x7feb352d;
  bits = (bits ^ (bits >> 15)) * 0x846ca68b;
  return <f32>(bits >> 8) / 16777216;
}

export function isCovered(batch: usize, instance: u32, triangle: u32, weights: v128, seed: u32): bool {
  const corners = cornersOf(batch, triangle);
  const colors = load<u32>(batch, L.BATCH_COLORS);
  const uvs = load<u32>(batch, L.BATCH_ALPHA_UVS);
  let alpha = load<f32>(batch, L.BATCH_ALPHA);
  if (colors) alpha *= f32x4.extract_lane(interpolate(colors, 16, corners, weights), 3);
  if (load<u32>(batch, L.BATCH_ALPHA_MAP)) {
    alpha *= sampleAlpha(batch, uvs ? interpolate(uvs, 8, corners, weights) : f32x4.splat(0));
  }
  if (load<i32>(batch, L.BATCH_FLAGS) & L.MASKED) return alpha >= load<f32>(batch, L.BATCH_CUTOFF);
  return alpha > chance(seed, instance, triangle);
}
