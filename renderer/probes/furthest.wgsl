// For each cell of a cube face: the least depth of any of its samples, which is that of the furthest surface.
#if MULTISAMPLED
@bind(pass) var depths: texture_depth_multisampled_2d;
#else
@bind(pass) var depths: texture_depth_2d;
#endif
// Cells along a face, texels along a cell, and samples in a texel.
@bind(pass) var<uniform> grid: vec4u;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let corner = floorToVec2u(in.pixel.xy) % grid.x * grid.y;
  var least = 1.0;
  for (var i = 0u; i < grid.y * grid.y; i++) {
    for (var sample = 0u; sample < grid.z; sample++) {
      least = min(least, textureLoad(depths, corner + vec2u(i % grid.y, i / grid.y), sample));
    }
  }
  return vec4f(least);
}
