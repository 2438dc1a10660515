// Draws one instance of a mesh. Each function puts the indices of the triangles that may show at `out`, and returns where
// they end. Lines and points become the polygons of gpu-scene/lines-and-points.wgsl.
import { clipOf, depthPerPixel, onLattice, wOf } from './project';
import { drawTriangle } from './triangle';

export function drawTriangles(positions: usize, indices: usize, count: u32, out: usize): usize {
  for (const end = indices + 4 * count; indices + 12 <= end; indices += 12) {
    const a = inline.always(onLattice(clipOf(positions, indices)));
    const b = inline.always(onLattice(clipOf(positions, indices + 4)));
    const c = inline.always(onLattice(clipOf(positions, indices + 8)));
    if (!drawTriangle(a, b, c)) continue;
    store<u64>(out, load<u64>(indices));
    store<u32>(out, load<u32>(indices, 8), 8);
    out += 12;
  }
  return out;
}

function listFan(firstCorner: u32, corners: u32, out: usize): usize {
  for (let corner = firstCorner + 1; corner + 1 < firstCorner + corners; corner++, out += 12) {
    store<u32>(out, firstCorner);
    store<u32>(out, corner, 4);
    store<u32>(out, corner + 1, 8);
  }
  return out;
}

function drawnNearer(clip: v128, pixels: f32): v128 {
  return f32x4.add(clip, f32x4(0, 0, depthPerPixel * pixels, 0));
}

/** `width` and `lead` are in pixels. */
export function drawLines(positions: usize, indices: usize, count: u32, out: usize, width: f32, lead: f32): usize {
  for (let line: u32 = 0; line < count >> 1; line++, indices += 8) {
    const from = drawnNearer(clipOf(positions, indices), lead);
    const to = drawnNearer(clipOf(positions, indices + 4), lead);
    const along = f32x4.sub(f32x4.div(to, wOf(to)), f32x4.div(from, wOf(from)));
    const x = f32x4.extract_lane(along, 0);
    const y = f32x4.extract_lane(along, 1);
    const half: f32 = (0.5 * width) / sqrt(max<f32>(x * x + y * y, 1e-30));
    const across = f32x4(-y * half, x * half, 0, 0);
    const a = onLattice(f32x4.add(from, f32x4.mul(across, wOf(from))));
    const b = onLattice(f32x4.sub(from, f32x4.mul(across, wOf(from))));
    const c = onLattice(f32x4.sub(to, f32x4.mul(across, wOf(to))));
    const d = onLattice(f32x4.add(to, f32x4.mul(across, wOf(to))));
    if (drawTriangle(a, b, c) || drawTriangle(a, c, d)) out = listFan(4 * line, 4, out);
  }
  return out;
}

/**
 * `outline` holds a clip position's offset to each corner, for a radius of one pixel, and `cornerReach` is their distance.
 * `radius` is in pixels at a w of one, and `leastRadius` in pixels.
 */
export function drawPoints(
  positions: usize,
  indices: usize,
  count: u32,
  out: usize,
  outline: usize,
  corners: u32,
  cornerReach: f32,
  radius: f32,
  leastRadius: f32,
): usize {
  for (let point: u32 = 0; point < count; point++, indices += 4) {
    const clip = clipOf(positions, indices);
    const w = f32x4.extract_lane(clip, 3);
    const reach = max(radius, leastRadius * w);
    const center = drawnNearer(clip, (reach / w) * cornerReach);
    const first = onLattice(f32x4.add(center, f32x4.mul(v128.load(outline), f32x4.splat(reach))));
    let previous = first;
    for (let corner: u32 = 1; corner < corners; corner++) {
      const next = onLattice(f32x4.add(center, f32x4.mul(v128.load(outline + 16 * corner), f32x4.splat(reach))));
      if (corner > 1 && drawTriangle(first, previous, next)) {
        out = listFan(corners * point, corners, out);
        break;
      }
      previous = next;
    }
  }
  return out;
}
