// One direction of a blur that does not cross edges in depth.
@bind(pass) var measured: texture_2d<f32>;
@bind(pass) var<uniform> blur: Blur;

// The texels of each subset of directions lie together in a block of their own.
fn measuredAt(pixel: vec2f) -> vec4f {
  let inBlock = floor(pixel / blur.stride);
  return textureLoad(measured, floorToVec2u(inBlock + (pixel - inBlock * blur.stride) * blur.block), 0);
}

// Both shares times their weights, then the weights.
fn weighted(texel: vec4f) -> vec4f {
  return vec4f(texel.x, texel.y * texel.w, 1.0, texel.w);
}

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let pixel = floor(in.pixel.xy);
  let middle = measuredAt(pixel);
  if (middle.z >= NOTHING_THERE) {
    return middle;
  }
  let tolerance = depthTolerance(middle.z);
  var sum = weighted(middle);
  for (var i = 1.0; i <= blur.radius; i += 1.0) {
    let ahead = measuredAt(min(pixel + blur.axis * i, blur.size - 1.0));
    let behind = measuredAt(max(pixel - blur.axis * i, vec2f(0.0)));
    // On a plane, however steep, the two depths differ from the middle by equal and opposite amounts.
    let bend = abs(ahead.z + behind.z - 2.0 * middle.z);
    let near = saturate(1.5 - min(abs(vec2f(ahead.z, behind.z) - middle.z), vec2f(bend)) / (tolerance * i));
    // A raised cosine gives odd and even texels the same sum, so the subsets leave no pattern.
    let weights = near * (0.5 + 0.5 * cos(PI * i / (blur.radius + 1.0)));
    sum += weighted(ahead) * weights.x + weighted(behind) * weights.y;
  }
  return vec4f(sum.xy / max(sum.zw, vec2f(1e-20)), middle.z, sum.w / sum.z);
}
