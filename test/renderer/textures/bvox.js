/** A .bvox file whose voxels are `valueAt(x, y, z, frame)`. */
export function bvox([nx, ny, nz], valueAt, frames = 1) {
  const values = Float32Array.from({ length: nx * ny * nz * frames }, (_, i) =>
    valueAt(i % nx, Math.floor(i / nx) % ny, Math.floor(i / (nx * ny)) % nz, Math.floor(i / (nx * ny * nz))),
  );
  return Buffer.concat([Buffer.from(Int32Array.of(nx, ny, nz, frames).buffer), Buffer.from(values.buffer)]);
}
