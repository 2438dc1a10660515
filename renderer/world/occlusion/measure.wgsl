// For each texel of a small copy of the view: the share of the world's light that arrives, for a matte surface (x) and
// for a reflection (y), with the depth that it was measured at (z) and the weight of the reflection's share (w).
@bind(pass) var<uniform> sky: Sky;
@bind(pass) var skyAtlas: texture_depth_2d;
@bind(pass) var compare: sampler_comparison;

// A map's texel and depth.
fn mapPoint(map: SkyMap, position: vec3f) -> vec3f {
  return vec4f(position, 1.0) * mat3x4f(map.across, map.down, map.depth);
}

// A map's border is empty, so whatever lies outside it is lit.
fn atlasTexel(map: SkyMap, texel: vec2f) -> vec2f {
  return map.corner + clamp(texel, vec2f(0.5), vec2f(sky.side - 0.5));
}

// Follows a leaning ray to the depth of what the straight one, or failing that a far part of itself, meets. `lean` is in
// texels over the map's whole depth.
fn alongLeaningRay(map: SkyMap, point: vec3f, lean: vec2f) -> vec3f {
  var blocker = textureLoad(skyAtlas, floorToVec2u(atlasTexel(map, point.xy)), 0);
  if (blocker <= max(point.z, 0.0)) {
    blocker = textureLoad(skyAtlas, floorToVec2u(atlasTexel(map, point.xy + lean * max(0.5 - point.z, 0.1))), 0);
  }
  return point + vec3f(lean, 0.5) * max(blocker - point.z, 0.0);
}

// For exponents under 16. On a software adapter, `pow` costs as much as a fetch.
fn wholePower(base: f32, exponent: u32) -> f32 {
  let squared = square(base);
  let powers = vec4f(base, squared, square(squared), square(square(squared)));
  let factors = select(vec4f(1.0), powers, (vec4u(exponent) & vec4u(1u, 2u, 4u, 8u)) != vec4u(0u));
  return factors.x * factors.y * factors.z * factors.w;
}

// Each direction stands for a cone of the sky, so its shadow blurs with the distance to what casts it.
const CONE_WIDTH = 1.5;

@bind(pass) var normals: texture_2d<f32>;
@bind(pass) var depths: texture_depth_2d;
@bind(pass) var<uniform> subset: Subset;

// A point is lifted by this many texels of a map, so that neither its surface nor that one's level of detail hides it.
const SKY_LIFT = 1.6;

// Whether the picture shows something at a point, or a little in front of it. This finds what is too fine for a map.
fn hiddenOnScreen(position: vec3f, thickness: f32) -> bool {
  let pixel = clamp(pixelOf(position), vec2f(0.0), view.size - 1.0);
  let lead = depthOf(position) - linearDepth(textureLoad(depths, floorToVec2u(pixel), 0));
  return lead > 0.0 && lead < thickness;
}

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let pixel = floor(in.pixel.xy - subset.corner) * subset.stride + subset.phase + 0.5;
  let depth = textureLoad(depths, floorToVec2u(min(pixel, view.size - 0.5)), 0);
  if (depth == 0.0) {
    return vec4f(1.0, 1.0, NOTHING_THERE, 1.0);
  }
  let position = positionAt(pixel, depth);
  let normal = unit(textureLoad(normals, floorToVec2u(min(pixel, view.size - 0.5)), 0).xyz * 2.0 - 1.0);
  let mirror = reflect(viewRay(pixel).direction, normal);
  let pixelSize = pixelSizeAt(position);
  let noise = sampleNoise(in.pixel.xy);

  let atlasTexelSize = 1.0 / vec2f(textureDimensions(skyAtlas));
  let cone = CONE_WIDTH * inverseSqrt(f32(sky.count));
  let firstTurn = 2.0 * PI * noise + f32(subset.first) * GOLDEN_ANGLE;
  var turn = vec2f(cos(firstTurn), sin(firstTurn));

  // Lit and total weight, for both lobes.
  var sums = vec4f(0.0);
  for (var i = subset.first; i < subset.end; i++) {
    let gradient = skyMapOf(i).depth.xyz;
    let depthRange = inverseSqrt(dot(gradient, gradient));
    let toLight = gradient * depthRange;
    let cosine = dot(normal, toLight);
    if (cosine > 0.0) {
      let map = skyMapOf(i);
      let texelSize = map.texelSize;
      var point = mapPoint(map, position + normal * (texelSize * SKY_LIFT));
      if (sky.soft != 0u) {
        let lean = turn * (sqrt(fract(noise * 7.0 + f32(i) * 0.7548777)) * cone * depthRange / texelSize);
        point = alongLeaningRay(map, point, lean);
      }
      var lit = textureSampleCompareLevel(skyAtlas, compare, atlasTexel(map, point.xy) * atlasTexelSize, max(point.z, 0.0));
      if (lit > 0.0 && texelSize > 4.0 * pixelSize) {
        let reach = min(3.0 * texelSize, 0.12 * view.size.y * pixelSize) * square(0.2 + 0.8 * fract(noise + f32(i) * 0.618034));
        lit *= f32(!hiddenOnScreen(position + toLight * reach + normal * (1.5 * pixelSize), 2.0 * reach));
      }
      let lobe = wholePower(max(dot(mirror, toLight), 0.0), sky.lobeSharpness) * min(cosine * 4.0, 1.0);
      sums += vec4f(lit * cosine, cosine, lit * lobe, lobe) * map.weight;
    }
    turn = turn2(turn, GOLDEN_TURN);
  }
  let matte = select(1.0, sums.x / sums.y, sums.y > 0.0);
  // A lobe that few directions fall in leans on the wider measure.
  let doubt = 0.25 / f32(sky.count) / (subset.stride.x * subset.stride.y);
  return vec4f(matte, (sums.z + matte * doubt) / (sums.w + doubt), depthOf(position) * occlusionDepthScale.x, sums.w + doubt);
}
