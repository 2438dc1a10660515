// Finds the pixels whose reflection or refraction is to be traced, and lists them. Those that show little else are
// listed from the front and get more samples; faint reflections are listed from the back.
@bind(pass) var<storage, read_write> pixels: array<SpecularPixel>;
@bind(pass) var<storage, read_write> listed: array<u32>;
@bind(pass) var<storage, read_write> counters: array<atomic<u32>, 4>;

fn work(thread: u32) {
  if (wave.depth == 0u) {
    rays[thread] = cameraRay(cornerOf(thread) + 0.5, layerFlags() | raySeed(wave.first + thread));
    return;
  }
  let hit = hitAt(thread);
  var pixel = SpecularPixel();
  let position = hitPosition(rays[thread], hit);
  var wanted = hit.found && !hit.unlit && isGlass(hit) == (specular.kind != OPAQUE_REFLECTION);
  var strong = true;
  if (specular.kind == REFRACTION) {
    wanted = wanted && hit.solid;
  } else {
    let lobe = lobeOf(hit);
    // The margin covers what texture filtering adds to the roughness that the surface's own shader sees.
    wanted = wanted && lobe.strength > 0.0 && tracedShare(lobe.roughness - 0.03, lobe.metallic, specular.limits) > 0.0;
    strong = lobe.metallic > 0.3;
  }
  if (wanted) {
    pixel.position = position;
    pixel.footprint = pixelSizeAt(position);
    pixel.normal = hit.normal;
    pixel.faceNormal = hit.faceNormal;
    pixel.roughness = select(lobeOf(hit).roughness, hit.roughness * 0.6, specular.kind == REFRACTION);
    let slot = atomicAdd(&counters[u32(!strong)], 1u);
    listed[select(wave.count - 1u - slot, slot, strong)] = thread;
  }
  pixels[thread] = pixel;
}
