// The mean light that the media along each ray receive. Each texel of a 4 × 4 tile takes another stratum of the same
// integral, and a filter then averages them. Keller and Heidrich 2001, "Interleaved Sampling".

fn tileDither(texel: vec2u) -> Dither {
  // Bayer's matrix, in which neighbours are far apart.
  let mixed = texel.x ^ texel.y;
  let rank = ((mixed & 1u) << 3u) | ((texel.y & 1u) << 2u) | (mixed & 2u) | ((texel.y & 2u) >> 1u);
  // Moving within the stratum from tile to tile turns what banding is left into faint noise.
  let within = sampleNoise(vec2f(texel / 4u));
  let shift = fract(0.5 + f32(view.sampleIndex) * VOLUME_R2);
  let direction = vec2f((f32((rank * 5u) & 15u) + shift.x) / 16.0, fract(f32((rank * 5u) & 15u) * 0.618034 + shift.y));
  return Dither((f32(rank) + within) / 16.0, (f32((rank * 7u + 3u) & 15u) + 0.5) / 16.0, direction, vec2f(0.0));
}

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let pixel = in.pixel.xy / lightBuffer.scale;
  let depth = textureLoad(sceneDepth, floorToVec2u(pixel), 0);
  let ray = viewRay(pixel);
  let hull = volumeHull(ray, distanceToDepth(ray, 1.0), distanceToDepth(ray, depth));
  var dither = pixelDither(in.pixel.xy);
  if (lightBuffer.interleaved != 0u) {
    dither = tileDither(floorToVec2u(in.pixel.xy));
  }
  let gathered = gatherLight(ray, hull, pixel, dither);
  let light = gathered.radiance / max(gathered.weight, vec3f(1e-30)) * view.preExposure;
  return vec4f(light, select(-1.0, lightDepth(depth), maxOf(gathered.weight) > 0.0));
}
