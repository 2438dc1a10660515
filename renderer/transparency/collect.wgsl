// Shades a see-through surface and adds it to its pixel's list. Solid parts go straight to the colour target.
@bind(pass) var<storage, read_write> heads: array<atomic<u32>>;
@bind(pass) var<storage, read_write> fragments: array<ListedFragment>;
// For glass, the depth of the nearest glass. For blended surfaces, the depth of whatever is solid.
#if MULTISAMPLED
@bind(pass) var limitDepth: texture_depth_multisampled_2d;
#else
@bind(pass) var limitDepth: texture_depth_2d;
#endif

#if TRANSMISSION
var<private> pane: Refraction;

// Takes the place of the function that reads the backdrop: what is behind this glass is not known yet.
fn withTransmission(reflected: vec3f, s: Layers, point: SurfacePoint, m: MaterialInputs) -> vec4f {
  pane = refraction(s, point, m);
  let color = throughFog(reflected, pane.passed, point) * m.alpha;
  pane.passed = mix(vec3f(1.0), pane.passed, m.alpha);
  pane.uv = (pane.uv - pictureUv(point.pixel)) * m.alpha;
  pane.blur *= m.alpha;
  return vec4f(color, 1.0);
}
#endif

fn append(pixel: vec2u, fragment: ListedFragment) {
  let index = atomicAdd(&heads[0], 1u) + 1u;
  atomicAdd(&heads[1u + pixel.y], 1u);
  if (index < arrayLength(&fragments)) {
    var linked = fragment;
    linked.next = atomicExchange(&heads[headIndex(pixel)], index);
    fragments[index] = linked;
  }
}

@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool, @builtin(sample_mask) covered: u32) -> @location(0) vec4f {
  let pixel = floorToVec2u(in.pixel.xy);
  let slope = vec2f(dpdx(in.pixel.z), dpdy(in.pixel.z));
  // A shader that writes to buffers runs before the depth test, so it makes its own.
  var shows = samplesBehind(in.pixel.z, slope, depthsAt(limitDepth, pixel));
#if !TRANSMISSION
  shows = !shows;
#endif
  var samples = covered & dot(select(vec4u(0u), SAMPLE_BITS, shows), vec4u(1u));
#if VOLUME
  // The thickness at the front stands for the whole way through the body.
  samples = select(0u, samples, frontFacing);
#endif
  let alpha = materialInputs(surfacePoint(in, frontFacing)).alpha;
  let wanted = samples != 0u && alpha > 0.0;

  var color = vec4f(0.0);
#if SKIP_UNWANTED_BLOCKS
  // Shading takes derivatives, so neighbours must run it or skip it together.
  // Once the lists are full the drawing will be repeated, and only counts.
  if (subgroupAny(wanted && atomicLoad(&heads[0]) < arrayLength(&fragments))) {
    color = shade(in, frontFacing).color;
  }
#else
  color = shade(in, frontFacing).color;
#endif
#if TRANSMISSION
  let solid = false;
  let passed = vec4f(pane.passed, pane.blur / WIDEST_BLUR);
  let shift = pane.uv;
#else
  let solid = alpha >= SOLID_ALPHA;
  let passed = vec4f(vec3f(1.0 - color.a), 0.0);
  let shift = vec2f(0.0);
#endif
  if (wanted && !solid) {
    let passes = vec2u(pack2x16unorm(passed.xy), pack2x16unorm(passed.zw));
    let depth = in.pixel.z + riseToSamples(slope, samples);
    append(pixel, ListedFragment(depth, 0u, slope, color.r, color.g, color.b, passes.x, passes.y, samples | packShift(shift)));
  }
  return select(vec4f(0.0), color, solid);
}
