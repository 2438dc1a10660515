// glTF's material at one point: factors times textures, then the job's expressions.
@bind(draw) var<uniform> material: Material;

// The coordinates of the texture slot whose two rows start here.
fn slotUv(point: SurfacePoint, row: u32) -> vec2f {
  let uv = vec3f(select(point.uv0, point.uv1, material.uvTransforms[row].w > 0.0), 1.0);
  return vec2f(dot(material.uvTransforms[row].xyz, uv), dot(material.uvTransforms[row + 1].xyz, uv));
}

// Tangent, bitangent and normal, all turned over on the back of a surface.
fn tangentFrame(point: SurfacePoint) -> mat3x3f {
#if TANGENTS && GENERAL
  if (all(point.tangent == vec4f(0.0))) {
    return frameFromUvs(point);
  }
#endif
#if TANGENTS
  let n = point.normal;
  let t = unit(point.tangent.xyz - n * dot(n, point.tangent.xyz));
  return mat3x3f(t * point.side, cross(n, t) * select(-1.0, 1.0, point.tangent.w >= 0.0), n);
#else
  return frameFromUvs(point);
#endif
}

#if !TANGENTS || GENERAL
// The direction in which u grows, from how position and coordinates change between pixels. In glTF, v runs down.
fn frameFromUvs(point: SurfacePoint) -> mat3x3f {
  let n = point.normal;
  let uvX = dpdx(tangentUv(point));
  let uvY = dpdy(tangentUv(point));
  let winding = select(-1.0, 1.0, uvX.x * uvY.y >= uvX.y * uvY.x);
  let alongU = unit(dpdx(point.position) * uvY.y - dpdy(point.position) * uvX.y) * winding;
  let t = select(basisAround(n)[0], unit(alongU - n * dot(n, alongU)), dot(alongU, alongU) > 0.5);
  return mat3x3f(t * point.side, cross(n, t) * winding * point.side, n);
}
#endif

fn mappedNormal(frame: mat3x3f, texel: vec4f, strength: f32) -> vec3f {
  return unit(frame * ((texel.xyz * 2.0 - 1.0) * vec3f(strength, strength, 1.0) + vec3f(0.0, 0.0, 1e-5)));
}

// Discards the fragment where a masked material is cut away, unless the technique can use a share of a pixel: it then
// defines `SAMPLE_MASK` or `PARTIAL_COVERAGE`, and finds that share in alpha. A pass that keeps one surface for each pixel, to measure
// the light there, defines `MOSTLY_SOLID_PARTS` and gets a blended one only where little shows through it.
fn materialInputs(point: SurfacePoint) -> MaterialInputs {
  let texels = fetchTexels(point);
  var m: MaterialInputs;
  m.baseColor = material.baseColor * texels.baseColor.rgb * point.color.rgb;
  m.alpha = material.alpha * texels.baseColor.a * point.color.a;
  m.alphaCutoff = material.alphaCutoff;
  m.metallic = material.metallic * texels.metallicRoughness.b;
  m.roughness = material.roughness * texels.metallicRoughness.g;
  m.emission = material.emission * texels.emission.rgb;
  m.normalScale = material.normalScale;
  m.occlusionStrength = material.occlusionStrength;
  m.ior = material.ior;
  m.specular = material.specular * texels.specular.a;
  m.specularColor = material.specularColor * texels.specularColor.rgb;
#if SPECULAR_GLOSSINESS
  m.specularColor *= texels.specularGlossiness.rgb;
  m.roughness = 1.0 - (1.0 - material.roughness) * texels.specularGlossiness.a;
#endif
  m.clearcoat = material.clearcoat * texels.clearcoat.r;
  m.clearcoatRoughness = material.clearcoatRoughness * texels.clearcoatRoughness.g;
  m.clearcoatNormalScale = material.clearcoatNormalScale;
  m.sheenColor = material.sheenColor * texels.sheenColor.rgb;
  m.sheenRoughness = material.sheenRoughness * texels.sheenRoughness.a;
  m.transmission = material.transmission * texels.transmission.r;
  m.thickness = material.thickness * texels.thickness.g;
  m.attenuationColor = material.attenuationColor;
  m.attenuationDistance = material.attenuationDistance;
  m.dispersion = material.dispersion;
  m.iridescence = material.iridescence * texels.iridescence.r;
  m.iridescenceIor = material.iridescenceIor;
  m.iridescenceThicknessMin = material.iridescenceThicknessMin;
  m.iridescenceThickness =
    mix(material.iridescenceThicknessMin, material.iridescenceThickness, texels.iridescenceThickness.g);
  m.anisotropy = material.anisotropy * texels.anisotropy.b;
  m.anisotropyRotation = material.anisotropyRotation;
  m.normal = point.normal;
  m.clearcoatNormal = point.normal;
#if ANISOTROPY || GRAPH && NORMAL_MAP || CLEARCOAT_NORMAL_MAP
  let frame = tangentFrame(point);
#endif
#if NORMAL_MAP
  if (hasNormalMap()) {
    m.normal = mappedNormal(tangentFrame(point), texels.normal, m.normalScale);
  }
#endif

#if GRAPH
  let mapped = m.normal;
  applyMaterialGraph(point, &m);
#if NORMAL_MAP
  if (m.normalScale != material.normalScale && all(m.normal == mapped)) {
    m.normal = mappedNormal(frame, texels.normal, m.normalScale);
  }
#endif
#endif

  m.occlusion = mix(1.0, texels.occlusion.r, m.occlusionStrength);
#if CLEARCOAT_NORMAL_MAP
  if (hasClearcoatNormalMap()) {
    m.clearcoatNormal = mappedNormal(frame, texels.clearcoatNormal, m.clearcoatNormalScale);
  }
#endif
#if ANISOTROPY
  let turn = radians(m.anisotropyRotation);
  let grain = turn2(texels.anisotropy.rg * 2.0 - 1.0, vec2f(cos(turn), sin(turn)));
  m.anisotropyDirection = unit(frame * vec3f(grain.x + 1e-6, grain.y, 0.0));
#endif
#if CUT_OUT
  let cut = cutOut(point);
#endif
#if ALPHA_MASK && !CUT_OUT
  let cut = vec2f(edgeCoverage(m.alpha, m.alphaCutoff), 0.0);
#endif
#if ALPHA_MASK && SAMPLE_MASK || CUT_OUT && PARTIAL_COVERAGE
  m.alpha = cut.x;
#else
#if ALPHA_MASK
  // Where a pixel spans many holes, a share of the pixels is kept, as sampling the full texture would do.
  if (cut.x < mix(0.5, max(sampleNoise(point.pixel), 1e-3), cut.y)) {
    discard;
  }
#endif
#if ALPHA_BLEND && !ALPHA_MASK
  m.alpha = saturate(m.alpha);
#else
  m.alpha = 1.0;
#endif
#endif
#if MOSTLY_SOLID_PARTS
  if (m.alpha < 0.75) {
    discard;
  }
#endif
  return m;
}
