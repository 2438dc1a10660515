// Builds the topology of a four-wide tree from the top down, with the binned surface area heuristic
// (Wald 2007, "On fast Construction of SAH-based Bounding Volume Hierarchies").
//
// It sorts references: boxes of 32 bytes whose fourth lanes name a member of the tree and one of its triangles.
// A topology is four links for each node, which count nodes and leaves from 0, and a member and a triangle for each
// place of each leaf. It has no coordinates, so it stays valid when things move.
import * as L from '../layout';
import { instanceBounds } from './fit';
import { batchOf, cornerPosition, cornersOf } from './scene';
import { halfArea, isFinite3, LARGEST } from './vector';

const REFERENCE_BYTES: usize = 32;
/** Makes an index a normal float, since arithmetic on denormal ones is slow. */
const INDEX_TAG: u32 = 0x40000000;
const MOST_BINS = 32;
const BIN_BYTES: usize = 48;
/** Below this depth ranges are halved by count, which bounds the depth of any tree. */
const DEEPEST_HEURISTIC = 19;

// A run of references, with the bounds of their doubled centres.
const RANGE_LOW = 0;
const RANGE_HIGH = 16;
const RANGE_FIRST = 32;
const RANGE_COUNT = 36;
const RANGE_AREA = 40;
const RANGE_BYTES: usize = 48;

let bins: usize = 0;
let links: usize = 0;
let nodes: u32 = 0;
let places: usize = 0;
let leaves: u32 = 0;
let leafSize: i32 = 0;

function storeReference(at: usize, low: v128, high: v128, member: u32, triangle: u32): void {
  const usable = isFinite3(low) && isFinite3(high);
  v128.store(at, i32x4.replace_lane(usable ? low : f32x4.splat(0), 3, member | INDEX_TAG));
  v128.store(at, i32x4.replace_lane(usable ? high : f32x4.splat(0), 3, triangle | INDEX_TAG), 16);
}

/** Writes a reference for each triangle of one member. */
export function boundTriangles(references: usize, member: u32, instance: u32, count: u32, inWorld: bool): void {
  for (let triangle: u32 = 0; triangle < count; triangle++) {
    const corners = cornersOf(batchOf(instance), triangle);
    const a = cornerPosition(instance, corners, inWorld);
    const b = cornerPosition(instance, corners + 4, inWorld);
    const c = cornerPosition(instance, corners + 8, inWorld);
    const low = f32x4.pmin(f32x4.pmin(a, b), c);
    storeReference(references + triangle * REFERENCE_BYTES, low, f32x4.pmax(f32x4.pmax(a, b), c), member, triangle);
  }
}

/** Writes a reference for each member, as a whole. The trees of their geometries must be fitted. */
export function boundInstances(references: usize, members: usize, count: u32): void {
  for (let member: u32 = 0; member < count; member++) {
    const at = references + member * REFERENCE_BYTES;
    instanceBounds(load<u32>(members + member * 4), at);
    storeReference(at, v128.load(at), v128.load(at, 16), member, 0);
  }
}

function setRange(range: usize, first: usize, count: i32): void {
  let low = f32x4.splat(LARGEST);
  let high = f32x4.splat(-LARGEST);
  let centerLow = low;
  let centerHigh = high;
  for (let at = first, end = first + count * REFERENCE_BYTES; at < end; at += REFERENCE_BYTES) {
    const center = f32x4.add(v128.load(at), v128.load(at, 16));
    low = f32x4.pmin(low, v128.load(at));
    high = f32x4.pmax(high, v128.load(at, 16));
    centerLow = f32x4.pmin(centerLow, center);
    centerHigh = f32x4.pmax(centerHigh, center);
  }
  v128.store(range, centerLow, RANGE_LOW);
  v128.store(range, centerHigh, RANGE_HIGH);
  store<usize>(range, first, RANGE_FIRST);
  store<i32>(range, count, RANGE_COUNT);
  store<f32>(range, halfArea(low, high), RANGE_AREA);
}

function binAt(axis: i32, index: i32): usize {
  return bins + (index * 3 + axis) * BIN_BYTES;
}

function addToBin(bin: usize, low: v128, high: v128): void {
  v128.store(bin, f32x4.pmin(v128.load(bin), low));
  v128.store(bin, f32x4.pmax(v128.load(bin, 16), high), 16);
  store<i32>(bin, load<i32>(bin, 32) + 1, 32);
}

/** Adding 2^23 leaves a small number, rounded, in a float's low bits. That is faster than WebAssembly's conversion. */
function binsOf(reference: usize, start: v128, density: v128): v128 {
  const center = f32x4.add(v128.load(reference), v128.load(reference, 16));
  const place = f32x4.add(f32x4.mul(f32x4.sub(center, start), density), f32x4.splat(8388608));
  return v128.and(place, i32x4.splat(MOST_BINS - 1));
}

/** A leaf costs the same whether it is full or not. */
function costOf(low: v128, high: v128, count: i32): f32 {
  return halfArea(low, high) * <f32>(leafSize === 1 ? count : (count + 3) >> 2);
}

/** The axis plus four times the first bin of the upper side, or 0 if no plane has references on both sides. */
function cheapestPlane(binCount: i32, total: i32): i32 {
  let best = 0;
  let bestCost = LARGEST;
  for (let axis = 0; axis < 3; axis++) {
    let low = f32x4.splat(LARGEST);
    let high = f32x4.splat(-LARGEST);
    let count = 0;
    for (let index = binCount - 1; index > 0; index--) {
      const bin = binAt(axis, index);
      low = f32x4.pmin(low, v128.load(bin));
      high = f32x4.pmax(high, v128.load(bin, 16));
      count += load<i32>(bin, 32);
      store<f32>(bin, inline.always(costOf(low, high, count)), 36);
    }
    low = f32x4.splat(LARGEST);
    high = f32x4.splat(-LARGEST);
    count = 0;
    for (let index = 1; index < binCount; index++) {
      const bin = binAt(axis, index - 1);
      low = f32x4.pmin(low, v128.load(bin));
      high = f32x4.pmax(high, v128.load(bin, 16));
      count += load<i32>(bin, 32);
      const cost = inline.always(costOf(low, high, count)) + load<f32>(binAt(axis, index), 36);
      if (count > 0 && count < total && cost < bestCost) {
        bestCost = cost;
        best = axis + 4 * index;
      }
    }
  }
  return best;
}

/** Reorders a range about its cheapest plane, and returns how many references lie below that. */
function partition(range: usize): i32 {
  const first = load<usize>(range, RANGE_FIRST);
  const count = load<i32>(range, RANGE_COUNT);
  const end = first + count * REFERENCE_BYTES;
  const binCount = min(MOST_BINS, 4 + (count >> 2));
  const start = v128.load(range, RANGE_LOW);
  const size = f32x4.sub(v128.load(range, RANGE_HIGH), start);
  const density = f32x4.div(f32x4.splat(<f32>(binCount - 1)), f32x4.pmax(size, f32x4.splat(1e-30)));

  for (let bin = bins; bin < binAt(0, binCount); bin += BIN_BYTES) {
    v128.store(bin, f32x4.splat(LARGEST));
    v128.store(bin, f32x4.splat(-LARGEST), 16);
    store<i32>(bin, 0, 32);
  }
  for (let at = first; at < end; at += REFERENCE_BYTES) {
    const index = inline.always(binsOf(at, start, density));
    const low = v128.load(at);
    const high = v128.load(at, 16);
    inline.always(addToBin(binAt(0, i32x4.extract_lane(index, 0)), low, high));
    inline.always(addToBin(binAt(1, i32x4.extract_lane(index, 1)), low, high));
    inline.always(addToBin(binAt(2, i32x4.extract_lane(index, 2)), low, high));
  }
  const plane = cheapestPlane(binCount, count);
  if (plane === 0) return count >> 1;

  // Every reference is swapped, so that no branch depends on its side.
  const upper = i32x4.splat(plane >> 2);
  let below = first;
  for (let at = first; at < end; at += REFERENCE_BYTES) {
    const sides = i32x4.bitmask(i32x4.lt_s(inline.always(binsOf(at, start, density)), upper));
    const low = v128.load(at);
    const high = v128.load(at, 16);
    v128.store(at, v128.load(below));
    v128.store(at, v128.load(below, 16), 16);
    v128.store(below, low);
    v128.store(below, high, 16);
    below += ((sides >> (plane & 3)) & 1) * REFERENCE_BYTES;
  }
  return <i32>((below - first) / REFERENCE_BYTES);
}

function addLeaf(range: usize): u32 {
  for (let place = 0; place < leafSize; place++) {
    const reference = load<usize>(range, RANGE_FIRST) + place * REFERENCE_BYTES;
    const used = place < load<i32>(range, RANGE_COUNT);
    const at = places + (leaves * leafSize + place) * 8;
    store<i32>(at, used ? load<u32>(reference, 12) ^ INDEX_TAG : -1);
    store<i32>(at, used ? load<u32>(reference, 28) ^ INDEX_TAG : -1, 4);
  }
  return leaves++ * 4 + (leafSize === 1 ? L.LINK_INSTANCE : L.LINK_PACKET);
}

/** Splits the first of `ranges` into as many as four, always the largest next. */
function addNode(ranges: usize, depth: i32): u32 {
  const node = nodes++;
  const byArea = depth < DEEPEST_HEURISTIC;
  let end = ranges + RANGE_BYTES;
  for (; end < ranges + 4 * RANGE_BYTES; end += RANGE_BYTES) {
    let largest: usize = 0;
    let largestSize: f32 = -1;
    for (let range = ranges; range < end; range += RANGE_BYTES) {
      const count = load<i32>(range, RANGE_COUNT);
      const size = byArea ? load<f32>(range, RANGE_AREA) : <f32>count;
      if (count <= leafSize || size <= largestSize) continue;
      largest = range;
      largestSize = size;
    }
    if (!largest) break;
    const first = load<usize>(largest, RANGE_FIRST);
    const count = load<i32>(largest, RANGE_COUNT);
    const below = byArea ? partition(largest) : count >> 1;
    setRange(largest, first, below);
    setRange(end, first + below * REFERENCE_BYTES, count - below);
  }
  for (let child: u32 = 0; child < 4; child++) {
    const range = ranges + child * RANGE_BYTES;
    let link: u32 = L.LINK_NONE;
    if (range < end && load<i32>(range, RANGE_COUNT) <= leafSize) link = addLeaf(range);
    else if (range < end) {
      memory.copy(end, range, RANGE_BYTES);
      link = addNode(end, depth + 1);
    }
    store<u32>(links + node * 16 + child * 4, link);
  }
  return node * 4 + L.LINK_NODE;
}

/** Returns the number of nodes. `size` is 4 for leaves of triangles and 1 for leaves of instances. */
export function buildTopology(
  scratch: usize,
  references: usize,
  count: i32,
  size: i32,
  linksOut: usize,
  placesOut: usize,
): u32 {
  bins = scratch;
  links = linksOut;
  places = placesOut;
  leafSize = size;
  nodes = 0;
  leaves = 0;
  const ranges = binAt(0, MOST_BINS);
  setRange(ranges, references, count);
  addNode(ranges, 0);
  return nodes;
}

/** Of the last topology. */
export function leafCount(): u32 {
  return leaves;
}
