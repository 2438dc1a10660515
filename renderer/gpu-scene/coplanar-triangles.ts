// Finds triangles that overlap in one plane. They are sorted into buckets by their planes, and each bucket is swept.

/** Nine coordinates for each triangle, and for each the distance from its plane within which another counts as in it. */
export interface Triangles {
  corners: Float64Array;
  tolerances: Float64Array;
}

export interface Overlap {
  /** Indices of triangles, the lower first. */
  a: number;
  b: number;
  /** Whether they face opposite ways. */
  opposed: boolean;
  /** All the triangles in or near their plane. */
  bucket: number[];
}

/** Cells across a unit normal's range, and across the triangles' extent. Rounding seldom crosses such wide cells. */
const NORMAL_CELLS = 64;
const OFFSET_CELLS = 512;
/** Bounds the time that a fan of long triangles takes. */
const MOST_PAIRS = 2 ** 20;
/** Triangles that only touch, along an edge or by rounding, overlap by less than this share of the smaller one's width. */
const SLIVER = 0.02;

/** A unit normal and the area of each triangle. */
export function facesOf(corners: Float64Array): Float64Array {
  const faces = new Float64Array((corners.length / 9) * 4);
  for (let at = 0, to = 0; at < corners.length; at += 9, to += 4) {
    const ux = corners[at + 3] - corners[at];
    const uy = corners[at + 4] - corners[at + 1];
    const uz = corners[at + 5] - corners[at + 2];
    const vx = corners[at + 6] - corners[at];
    const vy = corners[at + 7] - corners[at + 1];
    const vz = corners[at + 8] - corners[at + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    const length = Math.sqrt(x * x + y * y + z * z);
    if (!(length > 0)) continue;
    faces[to] = x / length;
    faces[to + 1] = y / length;
    faces[to + 2] = z / length;
    faces[to + 3] = length / 2;
  }
  return faces;
}

/** Groups of triangles whose planes are alike, whichever way they face, and which may look different. */
function bucketsByPlane(corners: Float64Array, faces: Float64Array, looks: Int32Array): number[][] {
  let extent = 0;
  for (let at = 0; at < corners.length; at += 9) {
    for (let axis = 0; axis < 3; axis++) extent = Math.max(extent, Math.abs(corners[at + axis] - corners[axis]));
  }
  const count = corners.length / 9;
  // A hash table with open addressing. Each slot has its cell and its last triangle, and each triangle the one before.
  const slots = 2 ** Math.ceil(Math.log2(2 * count + 1));
  const cells = new Int32Array(slots);
  const lasts = new Int32Array(slots).fill(-1);
  const earlier = new Int32Array(count);
  const isShared = new Uint8Array(slots);
  const shared: number[] = [];
  for (let i = 0; i < count; i++) {
    if (faces[i * 4 + 3] === 0) continue;
    // No common plane is at right angles to this direction, so it picks the same side for all of a plane's triangles.
    const side = Math.sign(faces[i * 4] * 0.8123 + faces[i * 4 + 1] * 0.4711 + faces[i * 4 + 2] * 0.3439);
    let cell = 0;
    let offset = 0;
    for (let axis = 0; axis < 3; axis++) {
      const along = faces[i * 4 + axis] * side;
      cell = Math.imul(cell ^ Math.round(along * NORMAL_CELLS), 0x2c1b3c6d) + 1;
      offset += along * (corners[i * 9 + axis] - corners[axis]);
    }
    cell = Math.imul(cell ^ Math.floor((offset / extent) * OFFSET_CELLS + 0.4142), 0x297a2d39);
    let slot = (cell ^ (cell >>> 15)) & (slots - 1);
    while (lasts[slot] >= 0 && cells[slot] !== cell) slot = (slot + 1) & (slots - 1);
    if (lasts[slot] >= 0 && !isShared[slot] && (looks[i] < 0 || looks[i] !== looks[lasts[slot]])) {
      isShared[slot] = 1;
      shared.push(slot);
    }
    earlier[i] = lasts[slot];
    lasts[slot] = i;
    cells[slot] = cell;
  }
  return shared.map((slot) => {
    const bucket = [];
    for (let i = lasts[slot]; i >= 0; i = earlier[i]) bucket.push(i);
    return bucket;
  });
}

function liesInPlaneOf(
  corners: Float64Array,
  faces: Float64Array,
  small: number,
  large: number,
  tolerance: number,
): boolean {
  for (let at = small * 9; at < small * 9 + 9; at += 3) {
    let height = 0;
    for (let axis = 0; axis < 3; axis++)
      height += faces[large * 4 + axis] * (corners[at + axis] - corners[large * 9 + axis]);
    if (Math.abs(height) > tolerance) return false;
  }
  return true;
}

/** Whether an edge of triangle `a` separates it from `b`, seen along the axis that is neither `u` nor `v`. */
function edgeSeparates(corners: Float64Array, a: number, b: number, u: number, v: number): boolean {
  for (let edge = 0; edge < 3; edge++) {
    const from = a * 9 + edge * 3;
    const to = a * 9 + ((edge + 1) % 3) * 3;
    const apex = a * 9 + ((edge + 2) % 3) * 3;
    const x = corners[from + v] - corners[to + v];
    const y = corners[to + u] - corners[from + u];
    const base = x * corners[from + u] + y * corners[from + v];
    const width = x * corners[apex + u] + y * corners[apex + v] - base;
    let least = Infinity;
    let most = -Infinity;
    for (let at = b * 9; at < b * 9 + 9; at += 3) {
      const inward = (x * corners[at + u] + y * corners[at + v] - base) / width;
      least = Math.min(least, inward);
      most = Math.max(most, inward);
    }
    if (!(most > SLIVER * Math.min(1, most - least))) return true;
  }
  return false;
}

/**
 * @param faces From `facesOf`.
 * @param looks Triangles that have the same number here, unless it is negative, may overlap unnoticed.
 */
export function findOverlaps(
  { corners, tolerances }: Triangles,
  faces: Float64Array,
  looks: Int32Array,
  found: (overlap: Overlap) => void,
): void {
  const count = corners.length / 9;
  const [left, right, low, high] = [0, 1, 2, 3].map(() => new Float64Array(count));
  let pairsLeft = MOST_PAIRS;
  // Small buckets go first, so that one large one cannot use up the others' time.
  for (const bucket of bucketsByPlane(corners, faces, looks).sort((a, b) => a.length - b.length)) {
    const x = Math.abs(faces[bucket[0] * 4]);
    const y = Math.abs(faces[bucket[0] * 4 + 1]);
    const z = Math.abs(faces[bucket[0] * 4 + 2]);
    const u = x >= y && x >= z ? 1 : 0;
    const v = z > x && z > y ? 1 : 2;
    for (const i of bucket) {
      left[i] = Math.min(corners[i * 9 + u], corners[i * 9 + 3 + u], corners[i * 9 + 6 + u]);
      right[i] = Math.max(corners[i * 9 + u], corners[i * 9 + 3 + u], corners[i * 9 + 6 + u]);
      low[i] = Math.min(corners[i * 9 + v], corners[i * 9 + 3 + v], corners[i * 9 + 6 + v]);
      high[i] = Math.max(corners[i * 9 + v], corners[i * 9 + 3 + v], corners[i * 9 + 6 + v]);
    }
    // Most buckets are the two halves of a quad.
    if (bucket.length > 2) bucket.sort((a, b) => left[a] - left[b] || a - b);
    for (let first = 0; first < bucket.length && pairsLeft > 0; first++) {
      const i = bucket[first];
      for (let second = first + 1; second < bucket.length && left[bucket[second]] < right[i]; second++) {
        const j = bucket[second];
        pairsLeft--;
        if (low[j] >= high[i] || low[i] >= high[j]) continue;
        const large = faces[i * 4 + 3] >= faces[j * 4 + 3] ? i : j;
        if (!liesInPlaneOf(corners, faces, i + j - large, large, Math.max(tolerances[i], tolerances[j]))) continue;
        if (edgeSeparates(corners, i, j, u, v) || edgeSeparates(corners, j, i, u, v)) continue;
        const opposed = faces[i * 4 + 3 - u - v] * faces[j * 4 + 3 - u - v] < 0;
        found({ a: Math.min(i, j), b: Math.max(i, j), opposed, bucket });
      }
    }
  }
}
