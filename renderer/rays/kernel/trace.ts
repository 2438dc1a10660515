// Turns rays into hit records.
//
// A ray traced alone spends most of its time on mispredicted branches and on waiting for its next node. So many rays
// are under way at once, in sets by what each must do next. A loop over a set has no branch that depends on the
// rays, and the processor overlaps its turns.
import * as L from '../layout';
import { ORDERS_BYTES, stepNode, writeOrders } from './node-step';
import { testEdges, testPlanes } from './packet-step';
import { storeHit, storeMiss } from './record';
import { trees } from './scene';
import { aimInWorld, emptyStack, enterInstance, LEAVE_INSTANCE, push, Search, SEARCH_BYTES } from './search';
import { isFinite3 } from './vector';

/** More would not fit the processor's first cache. */
const SEARCHES = 28;

/** The arguments of `traceRays`, as kernel-tracer.ts writes them. */
@unmanaged
class Call {
  rays: usize;
  hits: usize;
  /** For each ray, the material that is to be evaluated at its hit, or 0. */
  keys: usize;
  flattened: u32;
  instanced: u32;
  /** The place of material 0's values in the hit buffer. */
  values: u32;
  /** The flag of batches whose hits go to the material pass. */
  varies: i32;
  /** Only rays whose records say `STATE_CUT` are traced, from there on. */
  resuming: i32;
  spread: f32;
}

let nextRay: u32 = 0;
let endRay: u32 = 0;

function stackRoots(search: Search, call: Call): void {
  emptyStack(search);
  if (call.instanced !== <u32>L.LINK_NONE) push(search, call.instanced);
  if (call.flattened !== <u32>L.LINK_NONE) push(search, call.flattened);
}

/** Gives a search the next ray that needs one. Returns false if none is left. */
function begin(search: Search, call: Call): bool {
  while (nextRay < endRay) {
    const index = nextRay++;
    const ray = call.rays + index * L.RAY_BYTES;
    const hit = call.hits + index * L.HIT_BYTES;
    store<u32>(call.keys + index * 4, 0);
    if (call.resuming && !(load<i32>(hit, L.HIT_STATE) & L.STATE_CUT)) continue;
    search.start = call.resuming ? load<f32>(hit, L.HIT_DISTANCE) : 0;
    storeMiss(hit, call.values);
    const reach = load<f32>(ray, L.RAY_REACH);
    if (!(reach > 0 && isFinite3(v128.load(ray, L.RAY_ORIGIN)) && isFinite3(v128.load(ray, L.RAY_DIRECTION)))) continue;
    search.index = index;
    search.ray = ray;
    search.nearest = select<f32>(reach, 1e30, reach < 1e30);
    search.lane = 0;
    search.metGlass = search.tinting = search.blocked = false;
    aimInWorld(search);
    stackRoots(search, call);
    return true;
  }
  return false;
}

/** For a search that is at neither a node nor a packet. Returns false if it has no more to do. */
function stepOther(search: Search, call: Call): bool {
  const link = load<u32>(search.top);
  search.top -= 4;
  if (link === LEAVE_INSTANCE) aimInWorld(search);
  else if (link !== <u32>L.LINK_NONE) enterInstance(search, link >> 2);
  else if (search.metGlass && !search.tinting && !search.blocked) {
    search.tinting = true;
    search.start = 0;
    search.transmittance = f32x4.splat(1);
    stackRoots(search, call);
  } else {
    const hit = call.hits + search.index * L.HIT_BYTES;
    store<u32>(call.keys + search.index * 4, storeHit(search, hit, call.values, call.varies, call.spread));
    return begin(search, call);
  }
  return true;
}

/** A set has one bit for each search. This is the first in it. */
function firstOf(scratch: usize, set: u32): Search {
  return changetype<Search>(scratch + ORDERS_BYTES + ctz(set) * SEARCH_BYTES);
}

/** Traces the rays from `first` up to `end`. */
export function traceRays(scratch: usize, first: u32, end: u32, call: Call): void {
  const base = trees;
  nextRay = first;
  endRay = end;
  writeOrders(scratch);
  let active: u32 = 0;
  for (let bit: u32 = 1; bit < 1 << SEARCHES && begin(firstOf(scratch, bit), call); bit <<= 1) active |= bit;

  while (active) {
    // The two bits of the kind of link that each search is at.
    let low: u32 = 0;
    let high: u32 = 0;
    for (let set = active; set; set &= set - 1) {
      const link = load<u32>(firstOf(scratch, set).top);
      low |= (link & 1) << ctz(set);
      high |= ((link >> 1) & 1) << ctz(set);
    }
    for (let set = active & ~(low | high); set; set &= set - 1) stepNode(firstOf(scratch, set), base, scratch);

    let met: u32 = 0;
    for (let set = low & ~high; set; set &= set - 1) met |= (<u32>testEdges(firstOf(scratch, set), base)) << ctz(set);
    for (; met; met &= met - 1) testPlanes(firstOf(scratch, met), base);

    for (; high; high &= high - 1) if (!stepOther(firstOf(scratch, high), call)) active ^= high & -high;
  }
}
