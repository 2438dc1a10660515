// A position outside the grid takes the nearest cell.
fn cellIndex(grid: CellGrid, position: vec3f) -> u32 {
  let cell = floorToVec3u(clamp((position - grid.corner) * grid.cellsPerMetre, vec3f(0.0), vec3f(grid.counts - 1u)));
  return cell.x + grid.counts.x * (cell.y + grid.counts.y * cell.z);
}
