// Takes one ray through a tree, nearest child first, testing four boxes or four triangles at once.
// traverse.wgsl does the same one at a time.
import * as L from '../layout';
import { isCovered } from './alpha';
import { batchOf, instanceAt, row, translation, trees } from './scene';
import { combine, cross, dot, scale, vector, x, y, z } from './vector';

/** In place of an instance: the tree is in the world's space, and its packets name their instances. */
export const IN_WORLD: u32 = 0xffffffff;
/** Distances are reported this much shorter, so that rounding never puts a hit behind its surface. */
export const SHORTENED: f32 = 0.999999;
/** Covers the rounding of the box test. Ize 2013, "Robust BVH Ray Traversal". */
const WIDENED: f32 = 1.0000005;

// The ray.
let flags: i32 = 0;
let start: f32 = 0;
let tinting = false;
let lastGlass: f32 = 0;

// What it has met.
export let nearest: f32 = 0;
/** The address of the triangle's lane in its packet, or 0. */
export let hitLane: usize = 0;
export let hitInstance: u32 = 0;
export let hitTriangle: u32 = 0;
export let hitWeights = f32x4.splat(0);
export let hitFront = false;
export let hitInWorld = false;
export let metGlass = false;
export let transmittance = f32x4.splat(1);

/** Hits count from beyond `after`, up to `reach`. */
export function beginRay(rayFlags: i32, after: f32, reach: f32): void {
  flags = rayFlags;
  start = after;
  nearest = reach;
  hitLane = 0;
  tinting = false;
  metGlass = false;
  transmittance = f32x4.splat(1);
}

/** Makes the next traversal keep the hit, and multiply the tints of the glass before it. */
export function beginTinting(): void {
  tinting = true;
  start = 0;
  lastGlass = 0;
}

/** Returns whether the search is over. `lane` is the triangle's in its packet. */
function consider(lane: usize, owner: u32, distance: f32, edges: v128, front: bool): bool {
  const instance = owner === IN_WORLD ? load<u32>(lane, L.PACKET_INSTANCES) : owner;
  const triangle = load<u32>(lane, L.PACKET_TRIANGLES);
  const batch = batchOf(instance);
  const kind = load<i32>(batch, L.BATCH_FLAGS);
  const applies = kind & flags;
  const weights = scale(edges, 1 / (x(edges) + y(edges) + z(edges)));
  if (applies & L.NO_SHADOW || (applies & L.ONE_SIDED && !front)) return false;
  if (kind & (L.MASKED | L.BLENDED) && !isCovered(batch, instance, triangle, weights, flags >>> 16)) return false;
  if (applies & L.GLASS) {
    metGlass = true;
    // A ray through an edge meets both of its triangles.
    if (tinting && abs(distance - lastGlass) > distance * 1e-6) {
      transmittance = f32x4.mul(transmittance, v128.load(batch, L.BATCH_TINT));
      lastGlass = distance;
    }
    return false;
  }
  if (tinting) return false;
  // Ties go by index, so that the result does not depend on the shape of the tree.
  if (distance === nearest && hitLane && (instance === hitInstance ? triangle < hitTriangle : instance < hitInstance)) {
    return false;
  }
  nearest = distance;
  hitLane = lane;
  hitInstance = instance;
  hitTriangle = triangle;
  hitWeights = weights;
  hitFront = front;
  hitInWorld = owner === IN_WORLD;
  return (flags & L.RAY_SHADOW) !== 0 && !(kind & L.COMPUTED_ALPHA);
}

function enterInstance(stack: usize, instance: u32, origin: v128, direction: v128): bool {
  const a = row(instance, 0);
  const b = row(instance, 1);
  const c = row(instance, 2);
  const inverse: f32 = 1 / dot(a, cross(b, c));
  const first = scale(cross(b, c), inverse);
  const second = scale(cross(c, a), inverse);
  const third = scale(cross(a, b), inverse);
  const localOrigin = combine(first, second, third, f32x4.sub(origin, translation(instance)));
  const root = load<u32>(instanceAt(instance), L.INSTANCE_TREE);
  return traverse(stack, root, instance, localOrigin, combine(first, second, third, direction));
}

// A traversal keeps these at the foot of its stack, which leaves the registers to the box test.
const ORIGIN = 0;
const DIRECTION = 16;
const DISTANCES = 32;
const FACINGS = 48;
const EDGES = 64;
const FRAME_BYTES = 112;

function splatAt(at: usize): v128 {
  return v128.load32_splat(at);
}

/** How far a corner lies to one side of the ray, once the ray is sheared onto its longest axis. */
function sheared(across: usize, originAcross: v128, along: v128, shear: v128): v128 {
  return f32x4.sub(f32x4.sub(v128.load(across), originAcross), f32x4.mul(shear, along));
}

/** Woop, Benthin and Wald 2013, "Watertight Ray/Triangle Intersection". The axes are given as 0, 4 or 8. */
function testPacket(frame: usize, packet: usize, owner: u32, kx: usize, ky: usize, kz: usize, sx: f32, sy: f32): bool {
  const alongAt = packet + kz * 12;
  const az = f32x4.sub(v128.load(alongAt), splatAt(frame + kz));
  const bz = f32x4.sub(v128.load(alongAt, 16), splatAt(frame + kz));
  const cz = f32x4.sub(v128.load(alongAt, 32), splatAt(frame + kz));
  const ax = inline.always(sheared(packet + kx * 12, splatAt(frame + kx), az, f32x4.splat(sx)));
  const bx = inline.always(sheared(packet + kx * 12 + 16, splatAt(frame + kx), bz, f32x4.splat(sx)));
  const cx = inline.always(sheared(packet + kx * 12 + 32, splatAt(frame + kx), cz, f32x4.splat(sx)));
  const ay = inline.always(sheared(packet + ky * 12, splatAt(frame + ky), az, f32x4.splat(sy)));
  const by = inline.always(sheared(packet + ky * 12 + 16, splatAt(frame + ky), bz, f32x4.splat(sy)));
  const cy = inline.always(sheared(packet + ky * 12 + 32, splatAt(frame + ky), cz, f32x4.splat(sy)));
  const u = f32x4.sub(f32x4.mul(cx, by), f32x4.mul(cy, bx));
  const v = f32x4.sub(f32x4.mul(ax, cy), f32x4.mul(ay, cx));
  const w = f32x4.sub(f32x4.mul(bx, ay), f32x4.mul(by, ax));
  const zero = f32x4.splat(0);
  const inside = v128.or(
    f32x4.ge(f32x4.pmin(f32x4.pmin(u, v), w), zero),
    f32x4.le(f32x4.pmax(f32x4.pmax(u, v), w), zero),
  );
  if (!i32x4.bitmask(inside)) return false;

  const facing = inline.always(alongNormals(packet, frame + DIRECTION));
  const height = f32x4.sub(
    v128.load(packet, L.PACKET_PLANES + 48),
    inline.always(alongNormals(packet, frame + ORIGIN)),
  );
  const distances = f32x4.div(height, facing);
  const within = v128.and(
    f32x4.gt(scale(distances, SHORTENED), f32x4.splat(start)),
    f32x4.le(distances, f32x4.splat(nearest)),
  );
  let lanes = i32x4.bitmask(v128.and(v128.and(inside, within), f32x4.ne(f32x4.add(f32x4.add(u, v), w), zero)));
  if (!lanes) return false;
  v128.store(frame, distances, DISTANCES);
  v128.store(frame, facing, FACINGS);
  v128.store(frame, u, EDGES);
  v128.store(frame, v, EDGES + 16);
  v128.store(frame, w, EDGES + 32);
  do {
    const lane = ctz(lanes) * 4;
    const at = frame + lane;
    const distance = load<f32>(at, DISTANCES);
    const edges = vector(load<f32>(at, EDGES), load<f32>(at, EDGES + 16), load<f32>(at, EDGES + 32));
    if (distance <= nearest && consider(packet + lane, owner, distance, edges, load<f32>(at, FACINGS) < 0)) return true;
    lanes &= lanes - 1;
  } while (lanes);
  return false;
}

function alongNormals(packet: usize, vectorAt: usize): v128 {
  const partX = f32x4.mul(v128.load(packet, L.PACKET_PLANES), splatAt(vectorAt));
  const partY = f32x4.mul(v128.load(packet, L.PACKET_PLANES + 16), splatAt(vectorAt + 4));
  return f32x4.add(f32x4.add(partX, partY), f32x4.mul(v128.load(packet, L.PACKET_PLANES + 32), splatAt(vectorAt + 8)));
}

function slab(at: usize, origin: v128, inverse: v128): v128 {
  return f32x4.mul(f32x4.sub(v128.load(at), origin), inverse);
}

/** A stack entry is a link under the bits of its distance, so entries compare as their distances do. */
function entryOf(frame: usize, node: usize, lanes: i32): u64 {
  const lane = ctz(lanes) * 4;
  return ((<u64>load<u32>(frame + lane, DISTANCES)) << 32) | load<u32>(node + lane, L.NODE_LINKS);
}

/** Returns whether the search is over. */
export function traverse(frame: usize, root: u32, owner: u32, origin: v128, direction: v128): bool {
  v128.store(frame, origin, ORIGIN);
  v128.store(frame, direction, DIRECTION);
  const size = f32x4.abs(direction);
  const longer = select<usize>(0, 4, x(size) > y(size));
  const kz = select<usize>(8, longer, z(size) >= x(f32x4.pmax(size, f32x4.splat(y(size)))));
  const kx = select<usize>(0, kz + 4, kz === 8);
  const ky = 12 - kx - kz;
  const sx = load<f32>(frame + kx, DIRECTION) / load<f32>(frame + kz, DIRECTION);
  const sy = load<f32>(frame + ky, DIRECTION) / load<f32>(frame + kz, DIRECTION);

  const signs = v128.and(direction, f32x4.splat(-0.0));
  const inverse = v128.or(f32x4.div(f32x4.splat(1), f32x4.pmax(size, f32x4.splat(1e-20))), signs);
  const backward = i32x4.bitmask(direction);
  const base = trees;
  const nearX: usize = (backward & 1) << 4;
  const nearY: usize = L.NODE_AXIS_BYTES + ((backward & 2) << 3);
  const nearZ: usize = 2 * L.NODE_AXIS_BYTES + ((backward & 4) << 2);
  const ox = f32x4.splat(x(origin));
  const oy = f32x4.splat(y(origin));
  const oz = f32x4.splat(z(origin));
  const ix = f32x4.splat(x(inverse));
  const iy = f32x4.splat(y(inverse));
  const iz = f32x4.splat(z(inverse));

  const bottom = frame + FRAME_BYTES;
  let top = bottom;
  let link = root;
  let reach = f32x4.splat(nearest);
  while (true) {
    if (!(link & 3)) {
      const node = base + link;
      const enter = f32x4.pmax(
        f32x4.pmax(slab(node + nearX, ox, ix), slab(node + nearY, oy, iy)),
        f32x4.pmax(f32x4.splat(0), slab(node + nearZ, oz, iz)),
      );
      const leave = f32x4.pmin(
        f32x4.pmin(slab(node + (nearX ^ 16), ox, ix), slab(node + (nearY ^ 16), oy, iy)),
        f32x4.pmin(reach, slab(node + (nearZ ^ 16), oz, iz)),
      );
      let lanes = i32x4.bitmask(f32x4.le(enter, scale(leave, WIDENED)));
      if (lanes) {
        if (!(lanes & (lanes - 1))) {
          link = load<u32>(node + ctz(lanes) * 4, L.NODE_LINKS);
          continue;
        }
        v128.store(frame, enter, DISTANCES);
        let first = inline.always(entryOf(frame, node, lanes));
        lanes &= lanes - 1;
        const siblings = top;
        do {
          const other = inline.always(entryOf(frame, node, lanes));
          const further = select<u64>(other, first, other > first);
          first = select<u64>(first, other, other > first);
          let at = top;
          for (; at > siblings && load<u64>(at - 8) < further; at -= 8) store<u64>(at, load<u64>(at - 8));
          store<u64>(at, further);
          top += 8;
          lanes &= lanes - 1;
        } while (lanes);
        link = <u32>first;
        continue;
      }
    } else {
      if (<i32>(link & 3) === L.LINK_PACKET) {
        if (inline.always(testPacket(frame, base + link - L.LINK_PACKET, owner, kx, ky, kz, sx, sy))) return true;
      } else if (<i32>(link & 3) === L.LINK_INSTANCE) {
        if (enterInstance(top, link >> 2, v128.load(frame, ORIGIN), v128.load(frame, DIRECTION))) return true;
      }
      reach = f32x4.splat(nearest);
    }
    do {
      if (top === bottom) return false;
      top -= 8;
    } while (load<f32>(top, 4) > x(reach) * WIDENED);
    link = load<u32>(top);
  }
}
