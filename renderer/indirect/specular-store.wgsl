@bind(pass) var<storage> pixels: array<SpecularPixel>;
@bind(pass) var<uniform> specular: Specular;

fn work(thread: u32) {
  let pixel = pixels[thread];
  let samples = max((pixel.weight.r + pixel.weight.g + pixel.weight.b) / 3.0, 1e-9);
  let traced = minOf(pixel.weight) > 0.0;
  // Of a refraction, `sky` is the share that shows the picture's background.
  let wholeSky = select(pixel.wholeSky / samples, 1.0, specular.kind == REFRACTION);
  let light = LayerLight(pixel.bounced / max(pixel.weight, vec3f(1e-9)), pixel.sky / samples, wholeSky, vec3f(0.0));

  // The lobe blurs what it reflects by this many pixels, so a filter that is somewhat narrower takes only noise away.
  let alpha = square(pixel.roughness);
  let distance = 1.0 / (pixel.nearness / samples + 1.0 / view.focal.x);
  let narrowing = pow(samples * specular.copies, -0.35);
  // A glint on something small and curved is noisy however near it is, so any blur at all allows a few pixels.
  let radius = (3.0 * alpha * distance + max(min(200.0 * alpha, 4.0), 4.0 * pixel.roughSeen / samples) * min(2.0 * narrowing, 1.0)) * narrowing;
  let reach = LayerReach(1.0 / max(radius, 0.6 * narrowing + 0.25), 0.05 + 2.0 * alpha * narrowing, select(0.0, pixel.footprint, traced), 0.0, 0.0);
  let at = vec2i(vec2u(thread % wave.size.x, thread / wave.size.x + specular.firstRow));
  storeTexel(at, LayerGuide(pixel.position, select(vec3f(0.0), pixel.normal, traced)), light, reach);
}
