// A layer holds traced light for a grid of pixels, with the surface that each belongs to, in three slices of a texture.
struct LayerGuide {
  position: vec3f,
  // Zero where the pixel shows nothing that was traced.
  normal: vec3f,
}

struct LayerLight {
  // Radiance from the scene's surfaces.
  bounced: vec3f,
  // The world's light that arrives, and what would with nothing in its way. Filtered apart, their ratio has no bias.
  sky: f32,
  wholeSky: f32,
  // How `bounced` grows, as a share of itself, when the normal leans.
  gradient: vec3f,
}

// How far the filter may spread a texel's light.
struct LayerReach {
  // One over the distance, in texels.
  inverseRadius: f32,
  // The angle between normals, in radians.
  turn: f32,
  // The size of a texel in the scene. Zero marks a copy that fills a gap.
  footprint: f32,
  // The share of its directions that the light leaves out, since they end close by. It is filtered as the light is.
  occlusion: f32,
  // The standard deviation of its light.
  noise: f32,
}

fn packNormal(n: vec3f) -> u32 {
  let bits = vec3u(vec3i(round(n * 511.0)) & vec3i(1023));
  return bits.x | (bits.y << 10u) | (bits.z << 20u);
}

fn unpackNormal(word: u32) -> vec3f {
  return vec3f(bitcast<vec3i>(vec3u(word) << vec3u(22u, 12u, 2u)) >> vec3u(22u)) / 511.0;
}

const STEEPEST_GRADIENT = 4.0;

fn layerGuide(layer: texture_2d_array<u32>, at: vec2i) -> LayerGuide {
  let texel = textureLoad(layer, at, 0, 0);
  return LayerGuide(bitcast<vec3f>(texel.xyz), unpackNormal(texel.w));
}

fn isTraced(guide: LayerGuide) -> bool {
  return any(guide.normal != vec3f(0.0));
}

fn layerLight(layer: texture_2d_array<u32>, at: vec2i) -> LayerLight {
  let value = bitcast<vec4f>(textureLoad(layer, at, 1, 0));
  let more = textureLoad(layer, at, 2, 0);
  return LayerLight(value.rgb, value.a, unpack2x16float(more.y).x, unpackNormal(more.x) * STEEPEST_GRADIENT);
}

fn layerReach(layer: texture_2d_array<u32>, at: vec2i) -> LayerReach {
  let more = textureLoad(layer, at, 2, 0);
  let halves = unpack2x16float(more.z);
  // The footprint and the noise can have any magnitude, so each is the upper bits of a float.
  return LayerReach(halves.x, f32(more.w & 255u) / 255.0, bitcast<f32>(more.w & 0xffffff00u), halves.y, bitcast<f32>(more.y & 0xffff0000u));
}

fn addLight(sum: LayerLight, light: LayerLight, weight: f32) -> LayerLight {
  return LayerLight(sum.bounced + light.bounced * weight, sum.sky + light.sky * weight, sum.wholeSky + light.wholeSky * weight, sum.gradient + light.gradient * weight);
}

// How well a texel's surface agrees with a point's, from 0 to 1. `footprint` is the size of a texel there.
fn agreement(guide: LayerGuide, position: vec3f, normal: vec3f, footprint: f32) -> f32 {
  let offset = guide.position - position;
  // Along the mean of the two normals, a step over a sphere is no step out of the surface.
  let apart = min(abs(dot(offset, guide.normal + normal)) / footprint + 0.02 * length(offset) / footprint, 1e3);
  let facing = square(square(square(max(dot(guide.normal, normal), 0.0))));
  return select(0.0, (facing + 0.01) / square(1.0 + apart * apart), isTraced(guide));
}

struct FoundLight {
  light: LayerLight,
  // Near 1 if the layer holds this very surface, and near 0 if the light was borrowed from another.
  confidence: f32,
}

// Joint bilateral upsampling (Kopf et al. 2007). `at` is in texels. With a `sharpness` of 0 it interpolates linearly,
// and with 1 it takes the nearest texel.
fn readLayer(layer: texture_2d_array<u32>, at: vec2f, sharpness: f32, position: vec3f, normal: vec3f, footprint: f32) -> FoundLight {
  let last = vec2i(textureDimensions(layer)) - 1;
  let place = mix(at - 0.5, floor(at), sharpness);
  var sum = LayerLight();
  var total = 0.0;
  var best = 0.0;
  // The four nearest texels come first. Only where none of them agrees are the twelve around them tried.
  for (var i = 0u; i < 16u; i++) {
    if ((i == 4u && total > 0.15) || (i == 1u && total > 0.9)) {
      break;
    }
    let step = vec2u(i & 1u, (i >> 1u) & 1u) + 2u * vec2u((i >> 2u) & 1u, i >> 3u);
    let texel = floor(place) + select(vec2f(step), vec2f(-1.0), step == vec2u(3u));
    let clamped = min(vec2i(floorToVec2u(texel)), last);
    let agrees = agreement(layerGuide(layer, clamped), position, normal, footprint);
    let nearness = max(1.0 - abs(texel - place), vec2f(0.0));
    let weight = agrees * (nearness.x * nearness.y + 0.02 / (1.0 + dot(texel - place, texel - place)));
    sum = addLight(sum, layerLight(layer, clamped), weight);
    total += weight;
    best = max(best, agrees);
  }
  return FoundLight(addLight(LayerLight(), sum, 1.0 / max(total, 1e-30)), best);
}
