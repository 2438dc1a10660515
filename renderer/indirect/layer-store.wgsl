@bind(pass) var layerOut: texture_storage_2d_array<rgba32uint, write>;

fn storeTexel(at: vec2i, guide: LayerGuide, light: LayerLight, reach: LayerReach) {
  let more = vec4u(
    packNormal(clamp(light.gradient / STEEPEST_GRADIENT, vec3f(-1.0), vec3f(1.0))),
    pack2x16float(vec2f(min(light.wholeSky, HALF_MAX), 0.0)) | (bitcast<u32>(reach.noise) & 0xffff0000u),
    pack2x16float(vec2f(reach.inverseRadius, reach.occlusion)),
    (bitcast<u32>(reach.footprint) & 0xffffff00u) | u32(saturate(reach.turn) * 255.0),
  );
  textureStore(layerOut, at, 0, vec4u(bitcast<vec3u>(guide.position), packNormal(guide.normal)));
  textureStore(layerOut, at, 1, bitcast<vec4u>(vec4f(light.bounced, light.sky)));
  textureStore(layerOut, at, 2, more);
}
