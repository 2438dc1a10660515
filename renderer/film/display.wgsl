// Makes eight-bit sRGB with straight alpha.
//
// Light passes a shadow or a translucent surface in linear terms. A silhouette is mixed with what is behind it in sRGB,
// as a browser mixes it: in linear terms, the last quarter of a dark edge on white would be half of its whole step.
@bind(pass) var<uniform> display: Display;

const OPAQUE = 0.995;

#if UNLIT_SHARE
#if UNLIT_MULTISAMPLED
@bind(pass) var unlitShare: texture_multisampled_2d<f32>;
#else
@bind(pass, unfiltered) var unlitShare: texture_2d<f32>;
#endif

fn unlitShareAt(uv: vec2f) -> f32 {
  let pixel = floorToVec2u(uv * display.unlitSize);
  var share = textureLoad(unlitShare, pixel, 0).r;
#if UNLIT_MULTISAMPLED
  share = (share + textureLoad(unlitShare, pixel, 1).r + textureLoad(unlitShare, pixel, 2).r + textureLoad(unlitShare, pixel, 3).r) / 4.0;
#endif
  return share / display.unlitSamples;
}
#endif

// The curve is a polynomial in the fourth root, fitted to within a fortieth of a step. `pow` costs three times as much.
fn srgbFromLinear(color: vec3f) -> vec3f {
  let x = sqrt(sqrt(color));
  let curve = 1.0 + (x - 1.0) * (1.0655383 + x * (0.8624347 + x * (-0.2419916 + x * 0.0735059)));
  return select(curve, color * 12.92, color <= vec3f(0.0031308));
}

// Premultiplied sRGB, or the colour over the background if there is one, with the alpha that it would have without.
fn develop(exposed: vec4f, unlitShare: f32) -> vec4f {
  var alpha = saturate(exposed.a);
  let plain = exposed.rgb / max(alpha, 1e-20);
  // What is too bright to show, such as a glint in front of an unlit surface, is still tone mapped.
  let color = mix(toneMap(plain, display.toneMap), saturate(plain), unlitShare * saturate(2.0 - maxOf(plain)));
  let hasBackground = display.background.a > 0.0;
  let stored = srgbFromLinear(select(color, mix(display.background.rgb, color, alpha), hasBackground));
  var own = stored * alpha;
  if (display.forWhitePage != 0u && alpha < 1.0) {
    // The least alpha with which a browser shows on white what a white background would.
    let onWhite = srgbFromLinear(mix(vec3f(1.0), color, alpha));
    alpha = min(alpha, (1.0 - minOf(onWhite) + 1e-4 * alpha) / (1.0 - srgbFromLinear(vec3f(minOf(color))).x + 1e-4));
    own = max(onWhite - (1.0 - alpha), vec3f(0.0));
  }
  return vec4f(select(own, stored, hasBackground), alpha);
}

fn alphaBeside(uv: vec2f, offset: vec2f) -> f32 {
  return accumulationAt(clamp(uv + offset / reading.size, vec2f(0.0), 1.0 - 0.5 / reading.size)).a;
}

// What lies behind a silhouette in this pixel, or the whole pixel if it has none.
fn behindSilhouette(uv: vec2f, exposed: vec4f) -> vec4f {
  var clearest = exposed;
  var most = exposed.a;
#if MULTISAMPLED
  for (var i = 0u; i < 4u; i++) {
    let part = sampleAt(floorToVec2u(uv * reading.size), i) * reading.scale;
#else
  for (var i = 0; i < 9; i++) {
    let offset = vec2f(vec2i(i % 3, i / 3) - 1) / reading.size;
    let part = accumulationAt(clamp(uv + offset, vec2f(0.0), 1.0 - 0.5 / reading.size));
#endif
    clearest = select(clearest, part, part.a < clearest.a);
    most = max(most, part.a);
  }
  return select(exposed, clearest, most >= OPAQUE);
}

// Four samples make steps along an edge that is nearly level or upright. A blur along that edge makes a slope of them.
fn alongEdge(uv: vec2f, alpha: f32) -> f32 {
  let across = vec2f(alphaBeside(uv, vec2f(-1.0, 0.0)), alphaBeside(uv, vec2f(1.0, 0.0)));
  let down = vec2f(alphaBeside(uv, vec2f(0.0, -1.0)), alphaBeside(uv, vec2f(0.0, 1.0)));
  let slopes = abs(vec2f(across.y - across.x, down.y - down.x));
  let isLevel = slopes.x < slopes.y;
  let near = select(down, across, isLevel);
  let step = select(vec2f(0.0, 2.0), vec2f(2.0, 0.0), isLevel);
  let far = vec2f(alphaBeside(uv, -step), alphaBeside(uv, step));
  // A corner or a speck is left alone.
  let isStraight = max(abs(far.x - alpha), abs(far.y - alpha)) < 0.55 * max(slopes.x, slopes.y);
  return select(alpha, (alpha + near.x + near.y + 0.75 * (far.x + far.y)) / 4.5, isStraight);
}

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let exposed = accumulationAt(in.uv);
  if (!(exposed.a > 0.0)) {
    return vec4f(display.storedBackground.rgb, display.leastAlpha);
  }
  var unlit = 0.0;
#if UNLIT_SHARE
  unlit = unlitShareAt(in.uv);
#endif
  var front = exposed;
  var behind = vec4f(0.0);
  var share = 1.0;
  if (exposed.a < OPAQUE) {
    let clearest = behindSilhouette(in.uv, exposed);
    if (exposed.a - clearest.a > 0.002) {
      share = (exposed.a - clearest.a) / (1.0 - clearest.a);
      front = vec4f(max(exposed.rgb - clearest.rgb * (1.0 - share), vec3f(0.0)) / share, 1.0);
      behind = develop(clearest, 0.0);
      unlit /= share;
#if MULTISAMPLED
      share = saturate((alongEdge(in.uv, exposed.a) - clearest.a) / (1.0 - clearest.a));
#endif
    }
  }
  var mixed = mix(behind, develop(front, saturate(unlit / front.a)), share);
  if (display.background.a == 0.0) {
    mixed = vec4f(mixed.rgb / max(mixed.a, 1e-20), mixed.a);
  }
  // Under half a step, so that it breaks up bands and leaves exact values alone.
  let dither = (pixelNoise(in.pixel.xy + display.pixelOffset) - 0.5) * (0.8 / 255.0);
  return vec4f(mixed.rgb, max(mixed.a, display.leastAlpha)) + dither;
}
