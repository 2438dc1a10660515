// Writes a tree from its topology and the geometry as it is now. Building and refitting both end here.
import { x, y, z } from '../../math/kernel/lanes';
import * as L from '../layout';
import { batchOf, cornerPosition, cornersOf, determinant, instanceAt, row, toWorld, trees } from './scene';
import { dot, halfArea, isFinite3, LARGEST, scale, vector } from './vector';

/** Boxes grow by this share of their size, which covers the rounding of the triangle test. */
const PADDING: f32 = 5e-7;

function clearBox(box: usize): void {
  v128.store(box, f32x4.splat(LARGEST));
  v128.store(box, f32x4.splat(-LARGEST), 16);
}

function growBox(box: usize, low: v128, high: v128): void {
  v128.store(box, f32x4.pmin(v128.load(box), low));
  v128.store(box, f32x4.pmax(v128.load(box, 16), high), 16);
}

/** Vectors lie across the lanes of nodes and packets, with `stride` bytes from one axis to the next. */
function scatter(at: usize, stride: usize, v: v128): void {
  store<f32>(at, x(v));
  store<f32>(at + stride, y(v));
  store<f32>(at + 2 * stride, z(v));
}

export function gather(at: usize, stride: usize): v128 {
  return vector(load<f32>(at), load<f32>(at + stride), load<f32>(at + 2 * stride));
}

function nodeBounds(node: usize, box: usize): void {
  clearBox(box);
  for (let lane = node; lane < node + 16; lane += 4) {
    growBox(box, gather(lane, L.NODE_AXIS_BYTES), gather(lane + 16, L.NODE_AXIS_BYTES));
  }
}

/** The box in the world around an instance's own tree. */
export function instanceBounds(instance: u32, box: usize): void {
  nodeBounds(trees + load<u32>(instanceAt(instance), L.INSTANCE_TREE), box);
  const low = v128.load(box);
  const high = v128.load(box, 16);
  clearBox(box);
  if (x(low) > x(high)) return;
  const center = toWorld(instance, scale(f32x4.add(low, high), 0.5));
  const half = scale(f32x4.sub(high, low), 0.5);
  const reach = vector(
    dot(f32x4.abs(row(instance, 0)), half),
    dot(f32x4.abs(row(instance, 1)), half),
    dot(f32x4.abs(row(instance, 2)), half),
  );
  const padded = f32x4.add(reach, scale(f32x4.add(f32x4.abs(center), reach), PADDING));
  if (isFinite3(padded)) growBox(box, f32x4.sub(center, padded), f32x4.add(center, padded));
}

/**
 * Returns false for a triangle of no area. The plane is found in double precision, so that its error near a point
 * follows that point's coordinates, as `offSurface` assumes, and not the triangle's size.
 */
function storePlane(lane: usize, a: v128, b: v128, c: v128, mirrored: bool): bool {
  const ux = <f64>x(b) - x(a);
  const uy = <f64>y(b) - y(a);
  const uz = <f64>z(b) - z(a);
  const vx = <f64>x(c) - x(a);
  const vy = <f64>y(c) - y(a);
  const vz = <f64>z(c) - z(a);
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const length = sqrt(nx * nx + ny * ny + nz * nz);
  if (!(length > 0 && length < 1e60)) return false;
  const factor = (mirrored ? -1.0 : 1.0) / length;
  scatter(lane + L.PACKET_PLANES, 16, vector(<f32>(nx * factor), <f32>(ny * factor), <f32>(nz * factor)));
  store<f32>(lane, <f32>((nx * x(a) + ny * y(a) + nz * z(a)) * factor), L.PACKET_PLANES + 48);
  return true;
}

function fitPacket(packet: usize, places: usize, members: usize, inWorld: bool, box: usize): void {
  clearBox(box);
  // Corners that are not numbers fail every test.
  for (let at: usize = 0; at < <usize>L.PACKET_BYTES; at += 16) {
    v128.store(packet + at, f32x4.splat(at < <usize>L.PACKET_PLANES ? <f32>NaN : 0));
  }
  for (let lane = packet; lane < packet + 16 && load<i32>(places) >= 0; lane += 4, places += 8) {
    const instance = load<u32>(members + load<u32>(places) * 4);
    const triangle = load<u32>(places, 4);
    const corners = cornersOf(batchOf(instance), triangle);
    const a = cornerPosition(instance, corners, inWorld);
    const b = cornerPosition(instance, corners + 4, inWorld);
    const c = cornerPosition(instance, corners + 8, inWorld);
    if (!storePlane(lane, a, b, c, inWorld && determinant(instance) < 0)) continue;
    scatter(lane, L.PACKET_AXIS_BYTES, a);
    scatter(lane + 16, L.PACKET_AXIS_BYTES, b);
    scatter(lane + 32, L.PACKET_AXIS_BYTES, c);
    store<u32>(lane, instance, L.PACKET_INSTANCES);
    store<u32>(lane, triangle, L.PACKET_TRIANGLES);
    const low = f32x4.pmin(f32x4.pmin(a, b), c);
    const high = f32x4.pmax(f32x4.pmax(a, b), c);
    const size = f32x4.sub(high, low);
    const padding = f32x4.splat((x(size) + y(size) + z(size)) * PADDING);
    growBox(box, f32x4.sub(low, padding), f32x4.add(high, padding));
  }
}

/**
 * Writes the nodes at `root` in the tree block, and the packets after them. Returns the summed areas of the boxes,
 * which is in proportion to what a ray costs.
 */
export function fitTree(
  box: usize,
  root: u32,
  links: usize,
  nodeCount: i32,
  places: usize,
  members: usize,
  inWorld: bool,
): f64 {
  const packets = root + nodeCount * L.NODE_BYTES;
  let area: f64 = 0;
  // Children come after their parents.
  for (let index = nodeCount - 1; index >= 0; index--) {
    for (let child = 0; child < 4; child++) {
      const link = load<u32>(links + index * 16 + child * 4);
      const kind = <i32>(link & 3);
      let target: u32 = 0;
      if (kind === L.LINK_NODE) {
        target = root + (link >> 2) * L.NODE_BYTES;
        nodeBounds(trees + target, box);
      } else if (kind === L.LINK_PACKET) {
        target = packets + (link >> 2) * L.PACKET_BYTES;
        fitPacket(trees + target, places + (link >> 2) * 32, members, inWorld, box);
      } else if (kind === L.LINK_INSTANCE) {
        const instance = load<u32>(members + load<u32>(places + (link >> 2) * 8) * 4);
        target = instance * 4;
        instanceBounds(instance, box);
      } else clearBox(box);

      const lane = trees + root + index * L.NODE_BYTES + child * 4;
      scatter(lane, L.NODE_AXIS_BYTES, v128.load(box));
      scatter(lane + 16, L.NODE_AXIS_BYTES, v128.load(box, 16));
      store<u32>(lane, target + kind, L.NODE_LINKS);
      if (load<f32>(box) <= load<f32>(box, 16)) area += halfArea(v128.load(box), v128.load(box, 16));
    }
  }
  return area;
}
