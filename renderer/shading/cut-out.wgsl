// The share of a pixel that a masked material's texture leaves solid.
#if CUT_OUT
// Returns that share, and how far the texture is minified, from 0 to 1. The texture's smaller levels hold the share of
// solid texels, so thin bars fade rather than vanish. Its full-size level holds alpha as it is, and gives a sharp edge.
fn cutOutCoverage(map: texture_2d<f32>, mapSampler: sampler, uv: vec2f, vertexAlpha: f32) -> vec2f {
  let size = vec2f(textureDimensions(map));
  let level = log2(max(max(length(dpdx(uv) * size), length(dpdy(uv) * size)), 1e-6)) + view.textureBias;
  let factor = material.alpha * vertexAlpha;
  let share = textureSampleLevel(map, mapSampler, uv, max(level, material.fullSizeCutOut)).a * f32(factor >= material.alphaCutoff);
  let sharp = edgeCoverage(textureSampleLevel(map, mapSampler, uv, 0.0).a * factor, material.alphaCutoff);
  let minified = max(saturate(level), 1.0 - material.fullSizeCutOut);
  return vec2f(mix(sharp, share, minified), minified);
}
#endif

#if ALPHA_MASK
// The share of the pixel on the solid side of the cut. Where samples accumulate, they smooth the edge themselves.
fn edgeCoverage(alpha: f32, cutoff: f32) -> f32 {
  let change = fwidth(alpha);
  return select(f32(alpha >= cutoff), saturate((alpha - cutoff) / change + 0.5), change > 0.0 && view.sampleCount == 1u);
}
#endif
