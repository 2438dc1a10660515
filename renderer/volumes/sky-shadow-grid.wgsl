// The grid on which a volume's shadow in the world's light is kept. It is even across the box and stretches ever
// wider outside it, so that its last nodes are infinitely far away.

// The share of each axis that lies across the box.
const SKY_GRID_INSIDE = 0.4;

// In the unit box's own units: the distance from the box at which the grid has half of its outer nodes left.
fn skyGridReach(index: u32) -> vec3f {
  let volume = volumes.list[index];
  let perMetre = vec3f(
    length(volume.volumeFromWorld[0].xyz), length(volume.volumeFromWorld[1].xyz), length(volume.volumeFromWorld[2].xyz)
  );
  let metres = pow((volume.high - volume.low) / perMetre, vec3f(1.0 / 3.0));
  return 0.7 * metres.x * metres.y * metres.z * perMetre;
}

// From -1 to 1.
fn skyGridFromLocal(index: u32, local: vec3f) -> vec3f {
  let half = 0.5 * (volumes.list[index].high - volumes.list[index].low);
  let offset = local - volumes.list[index].low - half;
  let beyond = max(abs(offset) - half, vec3f(0.0));
  let inside = min(abs(offset) / half, vec3f(1.0));
  return sign(offset) * mix(beyond / (beyond + skyGridReach(index)), inside, SKY_GRID_INSIDE);
}

fn localFromSkyGrid(index: u32, grid: vec3f) -> vec3f {
  let half = 0.5 * (volumes.list[index].high - volumes.list[index].low);
  let outside = clamp((abs(grid) - SKY_GRID_INSIDE) / (1.0 - SKY_GRID_INSIDE), vec3f(0.0), vec3f(0.9999));
  let inside = min(abs(grid) / SKY_GRID_INSIDE, vec3f(1.0));
  return volumes.list[index].low + half + sign(grid) * (inside * half + skyGridReach(index) * outside / (1.0 - outside));
}
