// Blends the listed fragments that lie in front of the depth buffer, for each sample of the colour target.
@bind(pass) var<storage> heads: array<u32>;
@bind(pass) var<storage> fragments: array<ListedFragment>;
#if MULTISAMPLED
@bind(pass) var sceneDepth: texture_depth_multisampled_2d;
#else
@bind(pass) var sceneDepth: texture_depth_2d;
#endif

// Less than the precision at which a fragment stores its transmittance.
const NEGLIGIBLE = 1e-5;

@fragment
fn fragmentMain(@builtin(position) position: vec4f, @builtin(sample_index) sample: u32) -> @location(0) vec4f {
  let pixel = floorToVec2u(position.xy);
  var index = heads[headIndex(pixel)];
  if (index == 0u) {
    discard;
    return vec4f(0.0);
  }
  let limit = vec4f(textureLoad(sceneDepth, pixel, sample));
  var radiance = vec3f(0.0);
  var passed = 1.0;
  while (index != 0u && passed > NEGLIGIBLE) {
    let fragment = fragments[index];
    let shows = coveredSamples(fragment.samplesAndShift & (1u << sample)) & !listedBehind(fragment, limit);
    if (any(shows)) {
      radiance += passed * vec3f(fragment.red, fragment.green, fragment.blue);
      passed *= unpack2x16unorm(fragment.passesRedGreen).x;
    }
    index = fragment.next;
  }
  return storable(vec4f(radiance, 1.0 - passed));
}
