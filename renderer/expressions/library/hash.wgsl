// Three numbers in [0, 1) from three integers. Jarzynski and Olano 2020, "Hash Functions for GPU Rendering": pcg3d.
fn xHash(cell: vec3u) -> vec3f {
  var v = xStir(cell * 1664525u + 1013904223u);
  v = xStir(v ^ (v >> vec3u(16u)));
  return vec3f(v >> vec3u(8u)) / 16777216.0;
}

fn xStir(v: vec3u) -> vec3u {
  let x = v.x + v.y * v.z;
  let y = v.y + v.z * x;
  return vec3u(x, y, v.z + x * y);
}

fn xHashCell(cell: vec3f) -> vec3f {
  return xHash(bitcast<vec3u>(vec3i(cell)));
}

// Hashes the numbers' bits. Those of a whole number are all at the top, so they are folded down first.
fn xRandom(seed: vec3f) -> vec3f {
  let bits = select(bitcast<vec3u>(seed), vec3u(), seed == vec3f());
  return xHash(bits ^ (bits >> vec3u(16u)));
}
