// Tests a ray against a node's four boxes, and stacks the children that it meets, the nearest on top. It has no branch.
import * as L from '../layout';
import { Search, TO_DISTANCES, WIDENED } from './search';
import { scale } from './vector';

/** Sixteen bytes for each outcome of the six comparisons among four children. */
export const ORDERS_BYTES = 64 * 16;

/** The comparisons say whether the first of each pair is the nearer: 0 and 1, 1 and 2, 2 and 3, 0 and 3, 0 and 2, 1 and 3. */
function compare(keys: v128): i32 {
  const around = i32x4.lt_s(v128.shuffle<i32>(keys, keys, 0, 1, 2, 0), v128.shuffle<i32>(keys, keys, 1, 2, 3, 3));
  const across = i32x4.lt_s(keys, v128.shuffle<i32>(keys, keys, 2, 3, 2, 3));
  return i32x4.bitmask(around) | (i32x4.bitmask(across) << 4);
}

/** Writes for each outcome of `compare` the shuffle that puts the children in order, the furthest first. */
export function writeOrders(orders: usize): void {
  for (let ranks = 0; ranks < 256; ranks++) {
    const a = ranks & 3;
    const b = (ranks >> 2) & 3;
    const c = (ranks >> 4) & 3;
    const d = ranks >> 6;
    if (((1 << a) | (1 << b) | (1 << c) | (1 << d)) !== 15) continue;
    const order = orders + compare(i32x4(-a, -b, -c, -d)) * 16;
    for (let child = 0; child < 4; child++) {
      store<u32>(order + ((ranks >> (2 * child)) & 3) * 4, 0x03020100 + 0x04040404 * child);
    }
  }
}

function slab(at: usize, origin: v128, inverse: v128): v128 {
  return f32x4.mul(f32x4.sub(v128.load(at), origin), inverse);
}

export function stepNode(search: Search, trees: usize, orders: usize): void {
  const at = changetype<usize>(search);
  const top = search.top;
  const node = trees + load<u32>(top);
  const ox = v128.load32_splat(at, offsetof<Search>('origin'));
  const oy = v128.load32_splat(at, offsetof<Search>('origin') + 4);
  const oz = v128.load32_splat(at, offsetof<Search>('origin') + 8);
  const ix = v128.load32_splat(at, offsetof<Search>('inverse'));
  const iy = v128.load32_splat(at, offsetof<Search>('inverse') + 4);
  const iz = v128.load32_splat(at, offsetof<Search>('inverse') + 8);
  const nearX = node + search.nearX;
  const nearY = node + search.nearY;
  const nearZ = node + search.nearZ;
  const enter = f32x4.pmax(
    f32x4.pmax(f32x4.splat(0), slab(nearX, ox, ix)),
    f32x4.pmax(slab(nearY, oy, iy), slab(nearZ, oz, iz)),
  );
  const leave = f32x4.pmin(
    f32x4.pmin(slab(nearX ^ 16, ox, ix), slab(nearY ^ 16, oy, iy)),
    f32x4.pmin(slab(nearZ ^ 16, oz, iz), v128.load32_splat(at, offsetof<Search>('nearest'))),
  );
  // As integers, distances keep their order, and a miss is -1: it sorts last, above the top of the stack.
  const missed = f32x4.gt(enter, scale(leave, WIDENED));
  const order = v128.load(orders + compare(v128.or(enter, missed)) * 16);
  v128.store(top, i8x16.swizzle(v128.load(node, L.NODE_LINKS), order));
  v128.store(top, i8x16.swizzle(enter, order), TO_DISTANCES);
  search.top = top + 12 - popcnt(i32x4.bitmask(missed)) * 4;
}
