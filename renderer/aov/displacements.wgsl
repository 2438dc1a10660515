// For each node, where its vertices start in this array, or 0 if it is rigid. Then six floats for each of those vertices.
@bind(pass, vertex) var<storage> displacements: array<u32>;

// How far a vertex moves within its mesh. `frame` is 0 for the next frame and 1 for the last.
fn displacementOf(node: u32, vertex: u32, frame: u32) -> vec3f {
  let first = displacements[node];
  if (first == 0u) {
    return vec3f(0.0);
  }
  let at = first + 6u * vertex + 3u * frame;
  return bitcast<vec3f>(vec3u(displacements[at], displacements[at + 1u], displacements[at + 2u]));
}
