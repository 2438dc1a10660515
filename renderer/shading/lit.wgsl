fn directLight(s: Layers, point: SurfacePoint, perPixel: mat2x3f) -> vec3f {
  var radiance = vec3f(0.0);
#if SUNS || LOCAL_LIGHTS
  var receiver = Receiver(point.position, point.coveredPosition, s.normal, point.normal, point.faceNormal, perPixel, sampleNoise(point.pixel), false);
#if TRIANGLES && !ALPHA_MASK && !ALPHA_BLEND && !TRANSMISSION
  receiver.isSolid = true;
#endif
  let span = lightsAt(point.position);
  for (var i = 0u; i < span.count; i++) {
    var light = incidentLight(span, i, receiver);
    if (maxOf(light.irradiance) > 0.0) {
#if VOLUMES
      light.irradiance *= volumeTransmittance(point.position, light.direction, light.distance);
#endif
      radiance += reflectLight(s, light);
    }
  }
#endif
  return radiance;
}

struct Fragment {
  @location(0) color: vec4f,
#if ALPHA_MASK && SAMPLE_MASK
  @builtin(sample_mask) samples: u32,
#endif
}

#if SKIP_HIDDEN_BLOCKS
// With multisampling, Mesa's software adapter runs the whole shader for a block of pixels even if none of them shows.
// It skips only their fetches, which then read zero, and this texel never does.
fn blockIsHidden(pixel: vec2f) -> bool {
  return textureLoad(ggxAlbedoTable, vec2u(u32(ALBEDO_TABLE_SIDE) - 1u, u32(pixel.x < 0.0)), 0).x == 0.0;
}

@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool, @builtin(sample_mask) samples: u32) -> Fragment {
  var out: Fragment;
#if FETCHES_UNCOVERED_BLOCKS
  // Mesa 26 fetches even where the triangle misses a block. It crashes if only some of a block takes this branch.
  let isCovered = subgroupAny(samples != 0u);
#else
  let isCovered = true;
#endif
  if (isCovered && !blockIsHidden(in.pixel.xy)) {
    out = shade(in, frontFacing);
  }
  return out;
}
#endif
#if !SKIP_HIDDEN_BLOCKS && !FRAGMENT_LISTS
@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> Fragment {
  return shade(in, frontFacing);
}
#endif

fn shade(in: Varyings, frontFacing: bool) -> Fragment {
  var out: Fragment;
  var point = surfacePoint(in, frontFacing);
  var m = materialInputs(point);
#if ALPHA_MASK && SAMPLE_MASK
  out.samples = (1u << floorToU32(m.alpha * 4.0 + 0.5)) - 1u;
  m.alpha = 1.0;
#endif
  let strays = distance(in.position, point.coveredPosition) > 6.0 * pixelSizeAt(point.coveredPosition);
  point.position = select(in.position, point.coveredPosition, strays);
#if UNLIT && !GRAPH
  let radiance = m.baseColor * view.unlitGain;
#endif
#if UNLIT && GRAPH || !UNLIT && !TRIANGLES && !LINES && !NORMALS && COLORS
  let radiance = m.baseColor * view.unlitGain + m.emission;
#endif
#if !UNLIT && !TRIANGLES && !NORMALS
  // Such a line or point faces the camera, and would mirror whatever is behind that. It is matte instead.
  m.metallic = 0.0;
  m.specular = 0.0;
#endif
#if !UNLIT && TRIANGLES || !UNLIT && LINES || !UNLIT && NORMALS || !UNLIT && !COLORS
  let layers = stackLayers(point, m);
  var radiance = m.emission + directLight(layers, point, mat2x3f(dpdx(in.position), dpdy(in.position)));
#if CLEARCOAT
  radiance -= m.emission * layers.coatAlbedo;
#endif
#if INDIRECT
  radiance += reflectIndirect(layers, point, m);
#endif
#if AMBIENT && !INDIRECT
  radiance += reflectAmbient(layers, point, m.occlusion);
#endif
#endif

#if TRANSMISSION && TRIANGLES
  var color = withTransmission(radiance * view.preExposure, layers, point, m);
#else
  var color = vec4f(radiance * view.preExposure, 1.0) * m.alpha;
#endif
#if VOLUMES && ALPHA_BLEND && !TRANSMISSION
  color = throughVolumes(color, point.position, point.pixel);
#endif
  out.color = storable(color);
  return out;
}
