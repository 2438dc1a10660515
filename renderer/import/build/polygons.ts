/** Gives a polygon's triangles as places among its corners, wound as it is. `corners` are indices into `positions`. */
export type Triangulate = (positions: ArrayLike<number>, corners: number[]) => number[];

const TRIANGLE = [0, 1, 2];

/** A polygon may be concave, as the caps of letters and gears are, so a fan of triangles would spill outside it. */
export async function loadTriangulator(): Promise<Triangulate> {
  const { default: earcut } = await import('earcut');
  return (positions, corners) => {
    const count = corners.length;
    if (count <= 3) return count === 3 ? TRIANGLE : [];
    const at = (corner: number, axis: number): number =>
      positions[corners[corner % count] * 3 + (axis % 3)] - positions[corners[0] * 3 + (axis % 3)];
    // Newell's normal holds twice the polygon's signed area as seen along each axis. The largest is the view to cut in.
    const normal = [0, 0, 0];
    for (let i = 0; i < count; i++) {
      for (let axis = 0; axis < 3; axis++) {
        normal[axis] += at(i, axis + 1) * at(i + 1, axis + 2) - at(i, axis + 2) * at(i + 1, axis + 1);
      }
    }
    const axis = [0, 1, 2].reduce((best, one) => (Math.abs(normal[one]) > Math.abs(normal[best]) ? one : best));
    const flat: number[] = [];
    for (let i = 0; i < count; i++) flat.push(at(i, axis + 1), at(i, axis + 2));
    const turnsWithPolygon = (a: number, b: number, c: number): boolean =>
      normal[axis] *
        ((flat[b * 2] - flat[a * 2]) * (flat[c * 2 + 1] - flat[a * 2 + 1]) -
          (flat[b * 2 + 1] - flat[a * 2 + 1]) * (flat[c * 2] - flat[a * 2])) >=
      0;

    if (count === 4 && turnsWithPolygon(0, 1, 2) && turnsWithPolygon(0, 2, 3)) return [0, 1, 2, 0, 2, 3];
    const triangles = flat.every(Number.isFinite) ? earcut(flat) : [];
    for (let i = 0; i < triangles.length; i += 3) {
      if (turnsWithPolygon(triangles[i], triangles[i + 1], triangles[i + 2])) continue;
      [triangles[i + 1], triangles[i + 2]] = [triangles[i + 2], triangles[i + 1]];
    }
    return triangles;
  };
}
