// One direction of a blur that does not cross edges in depth.
@bind(pass) var measured: texture_2d<f32>;
@bind(pass) var<uniform> blurStep: vec4f;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let middle = textureLoad(measured, vec2u(in.pixel.xy), 0);
  if (middle.z >= NOTHING_THERE) {
    return middle;
  }
  let last = vec2f(textureDimensions(measured)) - 1.0;
  let tolerance = depthTolerance(middle.z);
  var sum = vec3f(middle.xy, 1.0);
  for (var i = 1.0; i <= blurStep.z; i += 1.0) {
    let ahead = textureLoad(measured, vec2u(min(in.pixel.xy + blurStep.xy * i, last)), 0);
    let behind = textureLoad(measured, vec2u(max(in.pixel.xy - blurStep.xy * i, vec2f(0.0))), 0);
    // On a plane, however steep, the two depths differ from the middle by equal and opposite amounts.
    let bend = abs(ahead.z + behind.z - 2.0 * middle.z);
    let near = saturate(1.5 - min(abs(vec2f(ahead.z, behind.z) - middle.z), vec2f(bend)) / (tolerance * i));
    let weights = near * exp(-2.0 * square(i / (blurStep.z + 0.5)));
    sum += vec3f(ahead.xy, 1.0) * weights.x + vec3f(behind.xy, 1.0) * weights.y;
  }
  return vec4f(sum.xy / sum.z, middle.z, 0.0);
}
