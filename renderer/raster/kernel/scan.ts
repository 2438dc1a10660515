// Walks over the cells of the triangle that has been set up. `first` and `last` bound its lattice points, and `corner` is
// the origin of its planes.
import { x, y } from '../../math/kernel/lanes';
import { AT_CORNER, COLUMN_BYTES, DEPTH_BOUND, LENIENT, PER_X, PER_Y } from '../layout';
import { cellShift, cellSide, rowAt, sampleX, sampleY } from './target';

/** With more cells in a row of its box, it pays to find where a triangle begins and ends there. */
const WIDE = 8;

export function writeDepth(first: v128, last: v128, corner: v128): void {
  inline.always(scan(first, last, corner, false));
}

export function passesDepth(first: v128, last: v128, corner: v128): bool {
  return inline.always(scan(first, last, corner, true));
}

/** Whole numbers of magnitude under 2^22, as integers. V8's own conversion also saturates, at several times the cost. */
function toIntegers(whole: v128): v128 {
  return i32x4.sub(f32x4.add(whole, f32x4.splat(12582912)), i32x4.splat(0x4b400000));
}

/** The first and the last cell that the triangle may touch in the row that starts `top` below its corner. */
function spanOf(top: f32, first: v128, last: v128, corner: v128): v128 {
  const zero = f32x4.splat(0);
  const perX = v128.load(PER_X);
  const perY = v128.load(PER_Y);
  // Where each edge crosses the row, at the height in it that is furthest inside.
  const inside = f32x4.add(f32x4.mul(perY, f32x4.splat(top)), f32x4.mul(f32x4.pmax(perY, zero), cellSide));
  const crossing = f32x4.sub(f32x4.splat(x(corner)), f32x4.div(f32x4.add(inside, v128.load(AT_CORNER)), perX));
  const left = f32x4.splat(x(first));
  const right = f32x4.splat(x(last));
  const from = v128.bitselect(f32x4.sub(crossing, f32x4.splat(1)), left, f32x4.gt(perX, zero));
  const to = f32x4.neg(v128.bitselect(f32x4.add(crossing, f32x4.splat(1)), right, f32x4.lt(perX, zero)));
  // With the ends negated, the greatest of the three edges gives both.
  const two = v128.shuffle<f32>(from, to, 0, 4, 1, 5);
  const most = f32x4.pmax(
    f32x4.pmax(two, v128.shuffle<f32>(two, two, 2, 3, 2, 3)),
    v128.shuffle<f32>(from, to, 2, 6, 3, 7),
  );
  const ends = v128.shuffle<f32>(most, f32x4.neg(most), 0, 5, 2, 3);
  return i32x4.shr_s(toIntegers(f32x4.pmin(f32x4.pmax(ends, left), right)), cellShift);
}

function inRow(plane: usize, ys: v128): v128 {
  return f32x4.add(f32x4.mul(v128.load32_splat(PER_Y + 4 * plane), ys), v128.load32_splat(AT_CORNER + 4 * plane));
}

function inCell(plane: usize, xs: v128, row: v128): v128 {
  return f32x4.add(f32x4.mul(v128.load32_splat(PER_X + 4 * plane), xs), row);
}

function scan(first: v128, last: v128, corner: v128, tests: bool): bool {
  const cells = i32x4.shr_s(toIntegers(v128.shuffle<f32>(first, last, 0, 1, 4, 5)), cellShift);
  const left = i32x4.extract_lane(cells, 0);
  const right = i32x4.extract_lane(cells, 2);
  const start = f32x4.sub(f32x4.mul(f32x4.convert_i32x4_s(cells), cellSide), corner);
  const firstXs = f32x4.add(sampleX, f32x4.splat(x(start)));
  let ys = f32x4.add(sampleY, f32x4.splat(y(start)));
  let rowIndex = i32x4.extract_lane(cells, 1);
  do {
    const row = inline.always(rowAt(rowIndex));
    let at = row + left * COLUMN_BYTES;
    let end = row + right * COLUMN_BYTES;
    let xs = firstXs;
    if (right - left >= WIDE) {
      const span = inline.always(spanOf(x(ys), first, last, corner));
      at = row + i32x4.extract_lane(span, 0) * COLUMN_BYTES;
      end = row + i32x4.extract_lane(span, 1) * COLUMN_BYTES;
      xs = f32x4.add(xs, f32x4.mul(f32x4.convert_i32x4_s(i32x4.splat(i32x4.extract_lane(span, 0) - left)), cellSide));
    }
    const row0 = inRow(0, ys);
    const row1 = inRow(1, ys);
    const row2 = inRow(2, ys);
    const rowDepth = inRow(3, ys);
    do {
      const least = f32x4.pmin(f32x4.pmin(inCell(0, xs, row0), inCell(1, xs, row1)), inCell(2, xs, row2));
      const covered = f32x4.gt(least, f32x4.splat(0));
      const depth = inCell(3, xs, rowDepth);
      if (tests) {
        const passes = f32x4.ge(f32x4.pmin(depth, v128.load32_splat(DEPTH_BOUND)), v128.load(at));
        const counted = v128.and(passes, v128.or(covered, v128.load(LENIENT)));
        if (i32x4.bitmask(covered) * i32x4.bitmask(counted)) return true;
      } else {
        const written = v128.and(f32x4.pmax(depth, v128.load32_splat(DEPTH_BOUND)), covered);
        v128.store(at, f32x4.pmax(v128.load(at), written));
      }
      xs = f32x4.add(xs, cellSide);
    } while ((at += COLUMN_BYTES) <= end);
    ys = f32x4.add(ys, cellSide);
  } while (++rowIndex <= i32x4.extract_lane(cells, 3));
  return false;
}
