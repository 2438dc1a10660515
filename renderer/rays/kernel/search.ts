// One ray on its way through the trees.
import { x, y, z } from '../../math/kernel/lanes';
import * as L from '../layout';
import { instanceAt, row, translation } from './scene';
import { combine, cross, dot, scale, xyz } from './vector';

/** In place of an instance: the tree is in the world's space, and its packets name their instances. */
export const IN_WORLD: u32 = 0xffffffff;
/** Distances are reported this much shorter, so that rounding never puts a hit behind its surface. */
export const SHORTENED: f32 = 0.999999;
/** Covers the rounding of the box test. Ize 2013, "Robust BVH Ray Traversal". */
export const WIDENED: f32 = 1.0000005;
/** Lies under an instance's tree on the stack. `LINK_NONE` itself lies at the bottom. */
export const LEAVE_INSTANCE: u32 = L.LINK_NONE + 4;

/** A stack of links follows each search in memory, and then a stack of the distances to their boxes. */
export const STACK = 256;
export const TO_DISTANCES = (L.STACK_LINKS + 8) * 4;
export const SEARCH_BYTES = STACK + 2 * TO_DISTANCES;

@unmanaged
export class Search {
  // The ray in the space of the tree that it is in.
  origin: v128;
  inverse: v128;
  /** Where in a node each axis has the sides that the ray meets first. */
  nearX: u32;
  nearY: u32;
  nearZ: u32;
  /** The address of the link that is next. */
  top: usize;
  nearest: f32;
  start: f32;
  shearX: f32;
  shearY: f32;
  direction: v128;
  /** Axes as 0, 4 or 8. The direction is longest along Z. */
  axisX: u32;
  axisY: u32;
  axisZ: u32;
  owner: u32;

  // What the last packet gave for its four triangles.
  distances: v128;
  edgesA: v128;
  edgesB: v128;
  edgesC: v128;

  // The nearest hit so far.
  weights: v128;
  transmittance: v128;
  /** The address of the triangle's lane in its packet, or 0. */
  lane: usize;
  instance: u32;
  triangle: u32;
  front: bool;
  inWorld: bool;
  metGlass: bool;
  /** In a second traversal, which keeps the hit and multiplies the tints of the glass before it. */
  tinting: bool;
  /** A shadow ray has met something. */
  blocked: bool;
  /** A bit for each triangle of the last packet that the ray passes through. */
  met: u8;

  index: u32;
  ray: usize;
}

export function flagsOf(search: Search): i32 {
  return load<i32>(search.ray, L.RAY_FLAGS);
}

export function push(search: Search, link: u32): void {
  search.top += 4;
  store<u32>(search.top, link);
  store<f32>(search.top, 0, TO_DISTANCES);
}

export function emptyStack(search: Search): void {
  search.top = changetype<usize>(search) + STACK - 4;
  push(search, L.LINK_NONE);
}

function aim(search: Search, owner: u32, origin: v128, direction: v128): void {
  const size = f32x4.abs(direction);
  const inverse = f32x4.div(f32x4.splat(1), f32x4.pmax(size, f32x4.splat(1e-20)));
  const backward = i32x4.bitmask(direction);
  search.owner = owner;
  search.origin = origin;
  search.direction = direction;
  search.inverse = v128.or(inverse, v128.xor(direction, size));
  search.nearX = (backward & 1) << 4;
  search.nearY = L.NODE_AXIS_BYTES + ((backward & 2) << 3);
  search.nearZ = 2 * L.NODE_AXIS_BYTES + ((backward & 4) << 2);

  const longest = select<u32>(8, select<u32>(0, 4, x(size) > y(size)), (z(size) >= x(size)) & (z(size) >= y(size)));
  search.axisZ = longest;
  search.axisX = select<u32>(0, longest + 4, longest === 8);
  search.axisY = 12 - search.axisX - longest;
  const components = changetype<usize>(search) + offsetof<Search>('direction');
  search.shearX = load<f32>(components + search.axisX) / load<f32>(components + longest);
  search.shearY = load<f32>(components + search.axisY) / load<f32>(components + longest);
}

export function aimInWorld(search: Search): void {
  aim(search, IN_WORLD, v128.load(search.ray, L.RAY_ORIGIN), xyz(v128.load(search.ray, L.RAY_DIRECTION)));
}

export function enterInstance(search: Search, instance: u32): void {
  const a = row(instance, 0);
  const b = row(instance, 1);
  const c = row(instance, 2);
  const inverse: f32 = 1 / dot(a, cross(b, c));
  const first = scale(cross(b, c), inverse);
  const second = scale(cross(c, a), inverse);
  const third = scale(cross(a, b), inverse);
  const origin = combine(first, second, third, f32x4.sub(xyz(search.origin), translation(instance)));
  aim(search, instance, origin, combine(first, second, third, search.direction));
  push(search, LEAVE_INSTANCE);
  push(search, load<u32>(instanceAt(instance), L.INSTANCE_TREE));
}
