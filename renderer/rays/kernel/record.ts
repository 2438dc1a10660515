// Writes what a search has found as a hit record. trace.wgsl does the same.
import { x, y, z } from '../../math/kernel/lanes';
import * as L from '../layout';
import { gather } from './fit';
import { attribute, batchOf, cornersOf, interpolate, normalToWorld } from './scene';
import { Search, SHORTENED } from './search';
import { cross, dot, isFinite3, scale, xyz } from './vector';

/** Bounds the stretch of a cone's footprint on a surface that it grazes. */
const LEAST_COSINE: f32 = 0.1;

function unit(v: v128): v128 {
  return scale(v, 1 / sqrt(dot(v, v)));
}

/** Negates `v` if `sign` is negative. */
function signedBy(v: v128, sign: f32): v128 {
  return v128.xor(v, v128.and(f32x4.splat(sign), f32x4.splat(-0.0)));
}

/** Rounds to whole numbers by adding 1.5 × 2^23, which is faster than WebAssembly's conversion. */
function rounded(v: v128): v128 {
  const shift = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(v, shift), shift);
}

/** Akenine-Möller et al. 2019, "Texture Level of Detail Strategies for Real-Time Ray Tracing". */
function storeTexturePoint(search: Search, hit: usize, batch: usize, width: f32, cosine: f32): void {
  const uvs = load<u32>(batch, L.BATCH_UV0);
  if (!uvs) return;
  const corners = cornersOf(batch, search.triangle);
  v128.store64_lane(hit, interpolate(uvs, 8, corners, search.weights), 0, L.HIT_UV);
  const first = attribute(uvs, 8, corners);
  const u = f32x4.sub(attribute(uvs, 8, corners + 4), first);
  const v = f32x4.sub(attribute(uvs, 8, corners + 8), first);
  const a = gather(search.lane, L.PACKET_AXIS_BYTES);
  const b = gather(search.lane + 16, L.PACKET_AXIS_BYTES);
  const c = gather(search.lane + 32, L.PACKET_AXIS_BYTES);
  let area = cross(f32x4.sub(b, a), f32x4.sub(c, a));
  if (!search.inWorld) area = normalToWorld(search.instance, area);
  const facing = select<f32>(cosine, LEAST_COSINE, cosine > LEAST_COSINE);
  const density = abs(x(u) * y(v) - y(u) * x(v)) / (sqrt(dot(area, area)) * facing + 1e-30);
  store<f32>(hit, width * sqrt(density), L.HIT_FOOTPRINT);
}

/** Returns the cosine between the ray and the face. */
function storeNormals(search: Search, hit: usize, batch: usize): f32 {
  let face = gather(search.lane + L.PACKET_PLANES, 16);
  if (!search.inWorld) face = unit(normalToWorld(search.instance, face));
  const cosine = -dot(face, xyz(v128.load(search.ray, L.RAY_DIRECTION)));
  face = signedBy(face, cosine);
  let normal = face;
  const normals = load<u32>(batch, L.BATCH_NORMALS);
  if (normals) {
    const local = interpolate(normals, 12, cornersOf(batch, search.triangle), search.weights);
    const smooth = unit(normalToWorld(search.instance, xyz(local)));
    if (isFinite3(smooth)) normal = signedBy(smooth, dot(smooth, face));
  }
  const first = rounded(scale(f32x4.replace_lane(face, 3, y(search.weights)), 32767));
  const second = rounded(scale(f32x4.replace_lane(normal, 3, z(search.weights)), 32767));
  v128.store(hit, i16x8.narrow_i32x4_s(first, second), L.HIT_NORMALS);
  return abs(cosine);
}

/** @param values The place of material 0's values in the hit buffer. */
export function storeMiss(hit: usize, values: u32): void {
  v128.store(hit, i32x4(0, 0, 0, values << L.STATE_BITS));
  v128.store(hit, i32x4(0, 0, 0, 0), L.HIT_NORMALS);
  v128.store(hit, i32x4(0, 0, 0, 0x3fffffff), L.HIT_UV);
}

/** Completes the record of a miss. Returns the material that is to be evaluated there, or 0. */
export function storeHit(search: Search, hit: usize, values: u32, varies: i32, spread: f32): u32 {
  if (search.blocked) {
    store<u32>(hit, (values << L.STATE_BITS) | L.STATE_FOUND, L.HIT_STATE);
    return 0;
  }
  if (search.tinting) {
    const tint = rounded(scale(search.transmittance, 1023));
    const packed = i32x4.extract_lane(tint, 0) | (i32x4.extract_lane(tint, 1) << 10);
    store<u32>(hit, packed | (i32x4.extract_lane(tint, 2) << 20), L.HIT_TRANSMITTANCE);
  }
  if (!search.lane) return 0;

  const batch = batchOf(search.instance);
  const material = load<u32>(batch, L.BATCH_MATERIAL);
  const place = values + material * (L.VALUES_BYTES / 16);
  store<f32>(hit, search.nearest * SHORTENED, L.HIT_DISTANCE);
  store<u32>(hit, search.instance, L.HIT_INSTANCE);
  store<u32>(hit, search.triangle, L.HIT_TRIANGLE);
  store<u32>(hit, (place << L.STATE_BITS) | L.STATE_FOUND | (<u32>search.front * L.STATE_FRONT), L.HIT_STATE);
  const cosine = storeNormals(search, hit, batch);
  if (!(load<i32>(batch, L.BATCH_FLAGS) & varies)) return 0;
  storeTexturePoint(search, hit, batch, spread * search.nearest, cosine);
  return material;
}
