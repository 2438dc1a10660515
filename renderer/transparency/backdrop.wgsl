// Makes the picture of all that lies behind the nearest glass. Further glass filters it, layer by layer. The shifts and
// blurs of those layers are added up, and applied once to the opaque scene.
@bind(pass) var<storage> heads: array<u32>;
@bind(pass) var<storage> fragments: array<ListedFragment>;
@bind(pass) var<uniform> glass: Glass;
#if MULTISAMPLED
@bind(pass) var sceneColor: texture_multisampled_2d<f32>;
@bind(pass) var sceneDepth: texture_depth_multisampled_2d;
@bind(pass) var glassDepth: texture_depth_multisampled_2d;
const SAMPLES = 4u;
#else
@bind(pass, unfiltered) var sceneColor: texture_2d<f32>;
@bind(pass) var sceneDepth: texture_depth_2d;
@bind(pass) var glassDepth: texture_depth_2d;
const SAMPLES = 1u;
#endif

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let pixel = floorToVec2u(in.pixel.xy);
  var radiance = vec3f(0.0);
  // For red, green and blue, the transmittance at each sample.
  var passed = mat3x4f(vec4f(1.0), vec4f(1.0), vec4f(1.0));
  var shift = vec2f(0.0);
  var blurSquared = 0.0;
  var index = heads[headIndex(pixel)];
  if (index != 0u) {
    let solid = depthsAt(sceneDepth, pixel);
    let nearest = depthsAt(glassDepth, pixel);
    while (index != 0u) {
      let fragment = fragments[index];
      let inside = (nearest <= solid) | listedBehind(fragment, nearest);
      let shows = vec4f(coveredSamples(fragment.samplesAndShift) & inside & !listedBehind(fragment, solid));
      let passes = vec4f(unpack2x16unorm(fragment.passesRedGreen), unpack2x16unorm(fragment.passesBlueAndBlur));
      radiance += (shows * passed) * vec3f(fragment.red, fragment.green, fragment.blue);
      for (var channel = 0; channel < 3; channel++) {
        passed[channel] *= mix(vec4f(1.0), vec4f(passes[channel]), shows);
      }
      let share = dot(shows, vec4f(1.0)) / f32(SAMPLES);
      shift += unpackShift(fragment.samplesAndShift) * share;
      blurSquared += square(passes.w * WIDEST_BLUR) * share;
      index = fragment.next;
    }
  }

#if BENDS
  let bent = any(shift != vec2f(0.0)) || blurSquared > 0.0;
  var displaced = vec4f(0.0);
  if (bent) {
    displaced = backdropAt(in.pixel.xy / view.size + shift, sqrt(blurSquared));
  }
#endif
  var sum = vec4f(radiance, 0.0);
  let bySample = transpose(passed);
  for (var sample = 0u; sample < SAMPLES; sample++) {
    var behind = textureLoad(sceneColor, pixel, sample);
#if BENDS
    behind = select(behind, displaced, bent);
#endif
    sum += filtered(behind, bySample[sample], glass.background);
  }
  return storable(sum / f32(SAMPLES));
}
