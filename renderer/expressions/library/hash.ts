import type { Vec3 } from '../../math/vector.js';

/** Three numbers in [0, 1) from three integers: the twin of `xHash` in hash.wgsl. */
export function hash(cell: readonly number[]): Vec3 {
  const v = Uint32Array.from(cell, (word) => Math.imul(word, 1664525) + 1013904223);
  const stir = (): void => {
    for (let i = 0; i < 3; i++) v[i] += Math.imul(v[(i + 1) % 3], v[(i + 2) % 3]);
  };
  stir();
  for (let i = 0; i < 3; i++) v[i] ^= v[i] >>> 16;
  stir();
  return [(v[0] >>> 8) / 2 ** 24, (v[1] >>> 8) / 2 ** 24, (v[2] >>> 8) / 2 ** 24];
}

/** The twin of `xRandom`. */
export function random(seed: readonly number[]): Vec3 {
  const bits = new Uint32Array(Float32Array.from(seed, (x) => Math.fround(x) + 0).buffer);
  return hash([...bits].map((word) => word ^ (word >>> 16)));
}
