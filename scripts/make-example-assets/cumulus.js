// Writes examples/assets/cumulus.raw: a heap of soft balls with a flat base, as a raw 8-bit voxel grid.
import fs from 'node:fs';

const [NX, NY, NZ] = [72, 40, 44];
const BASE = 5;
/** In voxels: the width of a ball's soft edge. */
const EDGE = 3;

let state = 11;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;

/** A ball and, budding from its upper side, smaller and smaller ones. */
function billow(centre, radius) {
  const buds = Array.from({ length: radius > 5 ? 9 : 0 }, () => {
    const [up, turn] = [random() * 1.2 - 0.2, random() * 2 * Math.PI];
    const direction = [Math.cos(turn) * Math.sqrt(1 - up * up), up, Math.sin(turn) * Math.sqrt(1 - up * up)];
    const place = centre.map((at, axis) => at + direction[axis] * radius * 0.8);
    return billow(place, radius * (0.38 + 0.17 * random()));
  });
  return [{ centre, radius }, ...buds.flat()];
}

const balls = [
  ...billow([34, 17, 21], 13),
  ...billow([19, 9, 23], 10),
  ...billow([50, 9, 22], 10),
  ...billow([61, 6, 24], 5.5),
  ...billow([36, 8, 29], 8),
];

const voxels = Uint8Array.from({ length: NX * NY * NZ }, (_, i) => {
  const [x, y, z] = [i % NX, Math.floor(i / NX) % NY, Math.floor(i / (NX * NY))];
  const depths = balls.map(({ centre, radius }) => radius - Math.hypot(x - centre[0], y - centre[1], z - centre[2]));
  const inside = Math.min(Math.max(...depths), y - BASE + EDGE / 2) / EDGE + 0.5;
  return Math.round(255 * Math.min(Math.max(inside, 0), 1));
});
fs.writeFileSync(new URL('../../examples/assets/cumulus.raw', import.meta.url), voxels);
