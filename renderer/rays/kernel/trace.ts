// Turns rays into hit records. trace.wgsl does the same.
import * as L from '../layout';
import { gather } from './fit';
import { attribute, batchOf, cornersOf, interpolate, normalToWorld } from './scene';
import * as ray from './traverse';
import { cross, dot, isFinite3, scale, x, xyz, y, z } from './vector';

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
function storeTexturePoint(hit: usize, batch: usize, width: f32, cosine: f32): void {
  const uvs = load<u32>(batch, L.BATCH_UV0);
  if (!uvs) return;
  const corners = cornersOf(batch, ray.hitTriangle);
  v128.store64_lane(hit, interpolate(uvs, 8, corners, ray.hitWeights), 0, L.HIT_UV);
  const first = attribute(uvs, 8, corners);
  const u = f32x4.sub(attribute(uvs, 8, corners + 4), first);
  const v = f32x4.sub(attribute(uvs, 8, corners + 8), first);
  const a = gather(ray.hitLane, L.PACKET_AXIS_BYTES);
  const b = gather(ray.hitLane + 16, L.PACKET_AXIS_BYTES);
  const c = gather(ray.hitLane + 32, L.PACKET_AXIS_BYTES);
  let area = cross(f32x4.sub(b, a), f32x4.sub(c, a));
  if (!ray.hitInWorld) area = normalToWorld(ray.hitInstance, area);
  const facing = select<f32>(cosine, LEAST_COSINE, cosine > LEAST_COSINE);
  const density = abs(x(u) * y(v) - y(u) * x(v)) / (sqrt(dot(area, area)) * facing + 1e-30);
  store<f32>(hit, width * sqrt(density), L.HIT_FOOTPRINT);
}

/** Returns the cosine between the ray and the face. */
function storeNormals(hit: usize, batch: usize, direction: v128): f32 {
  let face = gather(ray.hitLane + L.PACKET_PLANES, 16);
  if (!ray.hitInWorld) face = unit(normalToWorld(ray.hitInstance, face));
  const cosine = -dot(face, direction);
  face = signedBy(face, cosine);
  let normal = face;
  const normals = load<u32>(batch, L.BATCH_NORMALS);
  if (normals) {
    const local = inline.always(interpolate(normals, 12, cornersOf(batch, ray.hitTriangle), ray.hitWeights));
    const smooth = unit(inline.always(normalToWorld(ray.hitInstance, xyz(local))));
    if (isFinite3(smooth)) normal = signedBy(smooth, dot(smooth, face));
  }
  const first = rounded(scale(f32x4.replace_lane(face, 3, y(ray.hitWeights)), 32767));
  const second = rounded(scale(f32x4.replace_lane(normal, 3, z(ray.hitWeights)), 32767));
  v128.store(hit, i16x8.narrow_i32x4_s(first, second), L.HIT_NORMALS);
  return abs(cosine);
}

/** Returns whether the search is over. */
function traverseScene(stack: usize, flattened: i32, instanced: i32, origin: v128, direction: v128): bool {
  if (flattened !== L.LINK_NONE && ray.traverse(stack, flattened, ray.IN_WORLD, origin, direction)) return true;
  return instanced !== L.LINK_NONE && ray.traverse(stack, instanced, ray.IN_WORLD, origin, direction);
}

/**
 * Traces the rays from `first` up to `end`. For each it also writes a key: the material that is to be evaluated, or 0.
 * @param values The place of material 0's values in the hit buffer.
 * @param varies The flags of batches whose hits go to the material pass.
 * @param resuming Only rays whose records say `STATE_CUT` are traced, from there on.
 */
export function traceRays(
  stack: usize,
  first: u32,
  end: u32,
  rays: usize,
  hits: usize,
  keys: usize,
  flattened: i32,
  instanced: i32,
  values: u32,
  varies: i32,
  resuming: bool,
  spread: f32,
): void {
  for (let index = first; index < end; index++) {
    const at = rays + index * L.RAY_BYTES;
    const hit = hits + index * L.HIT_BYTES;
    store<u32>(keys + index * 4, 0);
    if (resuming && !(load<i32>(hit, L.HIT_STATE) & L.STATE_CUT)) continue;
    const after: f32 = resuming ? load<f32>(hit, L.HIT_DISTANCE) : 0;
    v128.store(hit, i32x4(0, 0, 0, values << L.STATE_BITS));
    v128.store(hit, i32x4(0, 0, 0, 0), L.HIT_NORMALS);
    v128.store(hit, i32x4(0, 0, 0, 0x3fffffff), L.HIT_UV);
    const reach = load<f32>(at, L.RAY_REACH);
    if (!(reach > 0)) continue;
    const origin = xyz(v128.load(at, L.RAY_ORIGIN));
    const direction = xyz(v128.load(at, L.RAY_DIRECTION));
    if (!isFinite3(origin) || !isFinite3(direction)) continue;

    const flags = load<i32>(at, L.RAY_FLAGS);
    ray.beginRay(flags, after, select<f32>(reach, 1e30, reach < 1e30));
    if (traverseScene(stack, flattened, instanced, origin, direction)) {
      store<u32>(hit, (values << L.STATE_BITS) | L.STATE_FOUND, L.HIT_STATE);
      continue;
    }
    if (ray.metGlass) {
      ray.beginTinting();
      traverseScene(stack, flattened, instanced, origin, direction);
      const tint = rounded(scale(ray.transmittance, 1023));
      const packed = i32x4.extract_lane(tint, 0) | (i32x4.extract_lane(tint, 1) << 10);
      store<u32>(hit, packed | (i32x4.extract_lane(tint, 2) << 20), L.HIT_TRANSMITTANCE);
    }
    if (!ray.hitLane) continue;

    const batch = batchOf(ray.hitInstance);
    const material = load<u32>(batch, L.BATCH_MATERIAL);
    const place = values + material * (L.VALUES_BYTES / 16);
    store<f32>(hit, ray.nearest * ray.SHORTENED, L.HIT_DISTANCE);
    store<u32>(hit, ray.hitInstance, L.HIT_INSTANCE);
    store<u32>(hit, ray.hitTriangle, L.HIT_TRIANGLE);
    store<u32>(hit, (place << L.STATE_BITS) | L.STATE_FOUND | (<u32>ray.hitFront * L.STATE_FRONT), L.HIT_STATE);
    const cosine = storeNormals(hit, batch, direction);
    if (load<i32>(batch, L.BATCH_FLAGS) & varies) {
      store<u32>(keys + index * 4, material);
      storeTexturePoint(hit, batch, spread * ray.nearest, cosine);
    }
  }
}

/** A counting sort of the rays whose key is not 0. It leaves in `ends` where each material's part of `queue` ends. */
export function sortByMaterial(keys: usize, count: u32, ends: usize, materials: u32, queue: usize): void {
  memory.fill(ends, 0, materials * 4);
  for (let index: u32 = 0; index < count; index++) {
    const counter = ends + load<u32>(keys + index * 4) * 4;
    store<u32>(counter, load<u32>(counter) + 1);
  }
  // Key 0 goes last, where nothing reads it.
  let total: u32 = 0;
  for (let material: u32 = 1; material <= materials; material++) {
    const counter = ends + (material % materials) * 4;
    const size = load<u32>(counter);
    store<u32>(counter, total);
    total += size;
  }
  for (let index: u32 = 0; index < count; index++) {
    const counter = ends + load<u32>(keys + index * 4) * 4;
    store<u32>(queue + load<u32>(counter) * 4, index);
    store<u32>(counter, load<u32>(counter) + 1);
  }
  store<u32>(ends, 0);
}
