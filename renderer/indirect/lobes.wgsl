// Which reflections are traced. The kernels and the surfaces' shaders must agree, so both ask here.

// Under a clearcoat it is the coat that is traced.
fn tracesCoat(clearcoat: f32) -> bool {
  return clearcoat > 0.5;
}

// From 1 for a smooth surface to 0 for one so rough that diffuse light and probes will do. A metal has nothing but its
// reflection, so it is traced to a greater roughness. `limits` are those of a dielectric and of a metal.
fn tracedShare(roughness: f32, metallic: f32, limits: vec2f) -> f32 {
  let limit = mix(limits.x, limits.y, saturate(metallic));
  return 1.0 - smoothstep(limit - 0.15, limit, roughness);
}
