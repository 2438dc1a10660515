@bind(pass) var layerOut: texture_storage_2d_array<rgba32uint, write>;

fn storeTexel(at: vec2i, guide: LayerGuide, light: LayerLight, reach: LayerReach) {
  let halves = clamp(vec4f(light.gradient, light.wholeSky), vec4f(-HALF_MAX), vec4f(HALF_MAX));
  let spread = pack2x16float(vec2f(reach.inverseRadius, reach.turn));
  textureStore(layerOut, at, 0, vec4u(bitcast<vec3u>(guide.position), packNormal(guide.normal)));
  textureStore(layerOut, at, 1, bitcast<vec4u>(vec4f(light.bounced, light.sky)));
  textureStore(layerOut, at, 2, vec4u(pack2x16float(halves.xy), pack2x16float(halves.zw), spread, bitcast<u32>(reach.footprint)));
}
