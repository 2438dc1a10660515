// A template: each texture that a shader uses gets a copy, with its own name and bind group.
@bind(GROUP) var<uniform> GRID_placement: GridPlacement;
@bind(GROUP) var GRID_texels: texture_3d<f32>;
@bind(GROUP) var GRID_sampler: sampler;

#if GRID_sparse
@bind(GROUP) var GRID_bricks: texture_3d<u32>;

fn GRID_fetch(cell: vec3f) -> vec4f {
  let node = cell - 0.5;
  if (any(node < vec3f(0.0)) || any(node >= GRID_placement.cells)) {
    return vec4f(0.0);
  }
  let brick = floor(node / BRICK_CELLS);
  let entry = textureLoad(GRID_bricks, vec3u(brick), 0).x;
  if (entry == 0u) {
    return vec4f(0.0);
  }
  let place = vec3f((vec3u(entry) >> vec3u(0u, 8u, 16u)) & vec3u(255u));
  let texel = place * (BRICK_CELLS + 1) + (cell - brick * BRICK_CELLS);
  return textureSampleLevel(GRID_texels, GRID_sampler, texel / vec3f(textureDimensions(GRID_texels)), 0.0);
}
#else
fn GRID_fetch(cell: vec3f) -> vec4f {
  return textureSampleLevel(GRID_texels, GRID_sampler, cell / GRID_placement.cells, 0.0);
}
#endif

fn GRID(position: vec3f) -> vec4f {
  let cell = (position - GRID_placement.corner) * GRID_placement.cellsPerMetre;
#if GRID_clip
  // The margin keeps a surface that lies in the box's face from flickering in and out of it.
  if (any(abs(cell / GRID_placement.cells - 0.5) > vec3f(0.50001))) {
    return vec4f(0.0);
  }
#endif

#if GRID_nearest
  var value = GRID_fetch(floor(cell) + 0.5);
#endif
#if GRID_linear
  var value = GRID_fetch(cell);
#endif
#if GRID_quadratic
  let taps = quadraticTaps(cell);
#endif
#if GRID_cubic
  let taps = cubicTaps(cell);
#endif
#if GRID_quadratic || GRID_cubic
  var value = vec4f(0.0);
  for (var corner = 0u; corner < 8u; corner++) {
    let high = (vec3u(corner) & vec3u(1u, 2u, 4u)) != vec3u(0u);
    let weight = select(1.0 - taps.highWeight, taps.highWeight, high);
    value += weight.x * weight.y * weight.z * GRID_fetch(select(taps.low, taps.high, high));
  }
#endif

  value *= GRID_placement.scale;
  // Age, speed and life are stored times the density, so that they do not fade towards a cloud's edge.
  return vec4f(value.x, select(vec3f(0.0), value.yzw / value.x, value.x > 0.0));
}
