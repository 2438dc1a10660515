// Normals for a mesh that has none: smooth across gentle edges and sharp across creases. Each corner takes the mean of
// the faces around its position that lie within the crease angle of its own. Faces are weighted by their angle there
// (Thürmer and Wüthrich 1998) and by their area, so that a large flat face stays flat beside a narrow fillet.
import { radians } from '../../math/vector.js';
import type { ModelSource } from '../model-source.js';
import { weld } from './weld.js';

/** A cylinder of twelve sides is round, and one of eight, or a 45° chamfer, has edges. */
const CREASE_COSINE = Math.cos(radians(35));
/** Around the hub of a larger fan only some faces are looked at, since the cost grows with the square. */
const MOST_FACES = 256;

function measureFaces(p: Float32Array): { normals: Float32Array; weights: Float32Array } {
  const [normals, weights] = [new Float32Array(p.length / 3), new Float32Array(p.length / 3)];
  for (let first = 0; first < weights.length; first += 3) {
    for (let corner = 0; corner < 3; corner++) {
      const a = (first + corner) * 3;
      const b = (first + ((corner + 1) % 3)) * 3;
      const c = (first + ((corner + 2) % 3)) * 3;
      const [ux, uy, uz] = [p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]];
      const [vx, vy, vz] = [p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]];
      const [x, y, z] = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
      const area = Math.sqrt(x * x + y * y + z * z);
      if (!(area > 0 && area < Infinity)) break;
      weights[first + corner] = area * Math.atan2(area, ux * vx + uy * vy + uz * vz);
      if (corner > 0) continue;
      normals[first] = x / area;
      normals[first + 1] = y / area;
      normals[first + 2] = z / area;
    }
  }
  return { normals, weights };
}

/** @param positions Three corners for each triangle, none of them shared. */
export function creasedNormals(source: ModelSource, positions: Float32Array): Float32Array {
  const count = positions.length / 3;
  const result = source.allocate(Float32Array, positions.length);
  const { normals, weights } = measureFaces(positions);
  const { places, firsts } = weld([positions], count);

  // A counting sort lists the corners at each position.
  const starts = new Uint32Array(firsts.length + 1);
  for (let corner = 0; corner < count; corner++) starts[places[corner] + 1]++;
  for (let place = 0; place < firsts.length; place++) starts[place + 1] += starts[place];
  const [corners, next] = [new Uint32Array(count), starts.slice()];
  for (let corner = 0; corner < count; corner++) corners[next[places[corner]]++] = corner;

  for (let corner = 0; corner < count; corner++) {
    const own = corner - (corner % 3);
    const start = starts[places[corner]];
    const end = starts[places[corner] + 1];
    let x = 0;
    let y = 0;
    let z = 0;
    for (let at = start, step = Math.ceil((end - start) / MOST_FACES); at < end; at += step) {
      const face = corners[at] - (corners[at] % 3);
      const cosine =
        normals[own] * normals[face] + normals[own + 1] * normals[face + 1] + normals[own + 2] * normals[face + 2];
      if (cosine < CREASE_COSINE) continue;
      const weight = weights[corners[at]];
      x += normals[face] * weight;
      y += normals[face + 1] * weight;
      z += normals[face + 2] * weight;
    }
    const size = Math.sqrt(x * x + y * y + z * z);
    const isSmooth = size > 0 && size < Infinity;
    result[corner * 3] = isSmooth ? x / size : normals[own];
    result[corner * 3 + 1] = isSmooth ? y / size : normals[own + 1];
    result[corner * 3 + 2] = isSmooth ? z / size : normals[own + 2];
  }
  return result;
}
