@bind(pass) var<uniform> specular: Specular;

// Of a pixel of the rows that are being worked on, in the view.
fn cornerOf(pixel: u32) -> vec2f {
  return vec2f(vec2u(pixel % wave.size.x, pixel / wave.size.x + specular.firstRow));
}

fn layerFlags() -> u32 {
  return select(0u, RAY_THROUGH_GLASS, specular.kind == OPAQUE_REFLECTION);
}

struct Lobe {
  roughness: f32,
  metallic: f32,
  strength: f32,
}

fn lobeOf(hit: Hit) -> Lobe {
  if (tracesCoat(hit.clearcoat)) {
    return Lobe(hit.clearcoatRoughness, 0.0, 1.0);
  }
  return Lobe(hit.roughness, hit.metallic, max(hit.specular, hit.metallic));
}
