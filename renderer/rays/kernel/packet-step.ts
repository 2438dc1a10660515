// Tests a ray against a packet's four triangles, and decides what each one that it meets means to it.
import { x, y, z } from '../../math/kernel/lanes';
import * as L from '../layout';
import { isCovered } from './alpha';
import { batchOf } from './scene';
import { emptyStack, flagsOf, IN_WORLD, Search, SHORTENED, STACK, TO_DISTANCES, WIDENED } from './search';
import { scale, vector, xyz } from './vector';

/** How far four corners lie to one side of the ray, once it is sheared onto its longest axis. */
function sheared(across: v128, origin: v128, along: v128, shear: v128): v128 {
  return f32x4.sub(f32x4.sub(across, origin), f32x4.mul(shear, along));
}

function alongNormals(packet: usize, vectorAt: usize): v128 {
  const partX = f32x4.mul(v128.load(packet, L.PACKET_PLANES), v128.load32_splat(vectorAt));
  const partY = f32x4.mul(v128.load(packet, L.PACKET_PLANES + 16), v128.load32_splat(vectorAt, 4));
  const partZ = f32x4.mul(v128.load(packet, L.PACKET_PLANES + 32), v128.load32_splat(vectorAt, 8));
  return f32x4.add(f32x4.add(partX, partY), partZ);
}

/**
 * Takes a packet off the stack, and returns whether the ray passes through any of its triangles, at whatever distance.
 * It has no branch. Woop, Benthin and Wald 2013, "Watertight Ray/Triangle Intersection".
 */
export function testEdges(search: Search, trees: usize): bool {
  const origin = changetype<usize>(search) + offsetof<Search>('origin');
  const packet = trees + load<u32>(search.top) - L.LINK_PACKET;
  const xs = packet + search.axisX * (L.PACKET_AXIS_BYTES / 4);
  const ys = packet + search.axisY * (L.PACKET_AXIS_BYTES / 4);
  const zs = packet + search.axisZ * (L.PACKET_AXIS_BYTES / 4);
  const ox = v128.load32_splat(origin + search.axisX);
  const oy = v128.load32_splat(origin + search.axisY);
  const oz = v128.load32_splat(origin + search.axisZ);
  const sx = f32x4.splat(search.shearX);
  const sy = f32x4.splat(search.shearY);
  const az = f32x4.sub(v128.load(zs), oz);
  const bz = f32x4.sub(v128.load(zs, 16), oz);
  const cz = f32x4.sub(v128.load(zs, 32), oz);
  const ax = sheared(v128.load(xs), ox, az, sx);
  const bx = sheared(v128.load(xs, 16), ox, bz, sx);
  const cx = sheared(v128.load(xs, 32), ox, cz, sx);
  const ay = sheared(v128.load(ys), oy, az, sy);
  const by = sheared(v128.load(ys, 16), oy, bz, sy);
  const cy = sheared(v128.load(ys, 32), oy, cz, sy);
  const u = f32x4.sub(f32x4.mul(cx, by), f32x4.mul(cy, bx));
  const v = f32x4.sub(f32x4.mul(ax, cy), f32x4.mul(ay, cx));
  const w = f32x4.sub(f32x4.mul(bx, ay), f32x4.mul(by, ax));
  search.edgesA = u;
  search.edgesB = v;
  search.edgesC = w;
  // Where both hold, the triangle is seen edge on.
  const zero = f32x4.splat(0);
  const above = f32x4.ge(f32x4.pmin(f32x4.pmin(u, v), w), zero);
  const met = i32x4.bitmask(v128.xor(above, f32x4.le(f32x4.pmax(f32x4.pmax(u, v), w), zero)));
  search.met = <u8>met;
  search.top -= 4;
  return met !== 0;
}

/** Returns whether the triangle is the nearest hit now. `lane` is its address in its packet. */
function consider(search: Search, lane: usize, distance: f32, edges: v128, front: bool): bool {
  const instance = search.owner === IN_WORLD ? load<u32>(lane, L.PACKET_INSTANCES) : search.owner;
  const triangle = load<u32>(lane, L.PACKET_TRIANGLES);
  const batch = batchOf(instance);
  const kind = load<i32>(batch, L.BATCH_FLAGS);
  const flags = flagsOf(search);
  const applies = kind & flags;
  const weights = scale(edges, 1 / (x(edges) + y(edges) + z(edges)));
  if (applies & (front ? L.NO_SHADOW : L.NO_SHADOW | L.ONE_SIDED)) return false;
  if (kind & (L.MASKED | L.BLENDED) && !isCovered(batch, instance, triangle, weights, flags >>> 16)) return false;
  if (applies & L.GLASS) {
    search.metGlass = true;
    // A ray through an edge meets both of its triangles, so each gives half.
    const tint = xyz(v128.load(batch, L.BATCH_TINT));
    const onEdge = x(edges) === 0 || y(edges) === 0 || z(edges) === 0;
    if (search.tinting) search.transmittance = f32x4.mul(search.transmittance, onEdge ? f32x4.sqrt(tint) : tint);
    return false;
  }
  if (search.tinting) return false;
  // Ties go by index, so that the result does not depend on the shape of the tree.
  if (distance === search.nearest && search.lane) {
    if (instance === search.instance ? triangle < search.triangle : instance < search.instance) return false;
  }
  search.nearest = distance;
  search.lane = lane;
  search.instance = instance;
  search.triangle = triangle;
  search.weights = weights;
  search.front = front;
  search.inWorld = search.owner === IN_WORLD;
  search.blocked = (flags & (L.RAY_SHADOW | L.RAY_NEAREST)) === L.RAY_SHADOW && !(kind & L.COMPUTED_ALPHA);
  return true;
}

/** Takes from the stack whatever lies beyond the nearest hit. */
function cullStack(search: Search): void {
  const reach = search.nearest * WIDENED;
  const top = search.top;
  let kept = changetype<usize>(search) + STACK;
  for (let at = kept + 4; at <= top; at += 4) {
    const distance = load<f32>(at, TO_DISTANCES);
    store<u32>(kept, load<u32>(at), 4);
    store<f32>(kept, distance, TO_DISTANCES + 4);
    kept += <usize>(distance <= reach) * 4;
  }
  search.top = kept;
}

/** For a packet that `testEdges` has passed, and that lies just above the top of the stack. */
export function testPlanes(search: Search, trees: usize): void {
  const at = changetype<usize>(search);
  const packet = trees + load<u32>(search.top, 4) - L.LINK_PACKET;
  const facing = inline.always(alongNormals(packet, at + offsetof<Search>('direction')));
  const above = inline.always(alongNormals(packet, at + offsetof<Search>('origin')));
  const distances = f32x4.div(f32x4.sub(v128.load(packet, L.PACKET_PLANES + 48), above), facing);
  search.distances = distances;
  let nearer = false;
  let lanes = search.met & i32x4.bitmask(f32x4.gt(scale(distances, SHORTENED), f32x4.splat(search.start)));
  for (; lanes && !search.blocked; lanes &= lanes - 1) {
    const lane = ctz(lanes);
    const values = at + lane * 4;
    const distance = load<f32>(values, offsetof<Search>('distances'));
    if (distance > search.nearest) continue;
    const edges = vector(
      load<f32>(values, offsetof<Search>('edgesA')),
      load<f32>(values, offsetof<Search>('edgesB')),
      load<f32>(values, offsetof<Search>('edgesC')),
    );
    if (consider(search, packet + lane * 4, distance, edges, ((i32x4.bitmask(facing) >> lane) & 1) !== 0))
      nearer = true;
  }
  if (search.blocked) emptyStack(search);
  else if (nearer) cullStack(search);
}
