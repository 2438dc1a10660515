// The light that a surface takes from the traced layers, in place of the world's shadow and its guessed bounce.
// An occlusion map is not used: it would darken a second time what the rays have found.
@bind(pass) var<uniform> traced: Traced;
@bind(pass) var diffuseLayer: texture_2d_array<u32>;
#if !MATTE && !TRANSMISSION
@bind(pass) var reflectionLayer: texture_2d_array<u32>;
#endif
#if TRANSMISSION
@bind(pass) var glassReflectionLayer: texture_2d_array<u32>;
#endif

fn readAt(layer: texture_2d_array<u32>, mapping: vec4f, sharpness: f32, point: SurfacePoint, normal: vec3f) -> FoundLight {
  let footprint = pixelSizeAt(point.coveredPosition) * view.pictureSize.x / max(mapping.x, 1.0);
  return readLayer(layer, pictureUv(point.pixel) * mapping.xy + mapping.zw, sharpness, point.coveredPosition, normal, footprint);
}

fn skyShare(light: LayerLight) -> f32 {
  return light.sky / max(light.wholeSky, 1e-9);
}

// Where the layer holds another surface, such as one in front of this, what is untraced is better.
fn trust(read: FoundLight) -> f32 {
  return smoothstep(0.0, 0.01, read.confidence);
}

#if !MATTE
// What a lobe that is not traced sees: the probes where there are any, and otherwise the light that arrives diffusely.
fn untracedRadiance(place: ProbePlace, axis: vec3f, roughness: f32, bounced: vec3f, sky: vec3f) -> vec3f {
  let nearby = probeRadiance(place, axis, roughness);
  var radiance = bounced + worldRadiance(axis, roughness) * sky;
#if PROBES
  // A probe is captured with direct light alone. What it lacks of the diffuse light is added evenly.
  let lacking = (bounced + worldIrradiance(place.normal) * sky) * (1.0 - nearby.worldShare) - probeRadiance(place, place.normal, 1.0).radiance;
  radiance = radiance * nearby.worldShare + nearby.radiance + max(lacking, vec3f(0.0));
#endif
  return radiance;
}
#endif

fn reflectIndirect(s: Layers, point: SurfacePoint, m: MaterialInputs) -> vec3f {
#if VOLUMES
  let haze = volumeWorldTransmittance(point.position, point.normal);
#else
  let haze = vec3f(1.0);
#endif
  let read = readAt(diffuseLayer, traced.diffuse, 0.0, point, point.normal);
  let sky = haze * select(1.0, max(skyShare(read.light), traced.leastSky), read.confidence > 0.0);
  var bounced = read.light.bounced;
  var open = worldIrradiance(s.normal);
#if NORMAL_MAP || GRAPH
  // Under an open sky the world's own lookup shows the normal map. Elsewhere the gradient must.
  let relief = max(1.0 + dot(read.light.gradient, s.normal - point.normal), 0.2);
  bounced *= relief;
  open = mix(worldIrradiance(point.normal) * relief, open, saturate(2.0 * sky));
#endif
  let irradiance = max(bounced + open * sky, vec3f(0.0));
  var radiance = s.diffuse * irradiance;

#if !MATTE
  let place = ProbePlace(point.coveredPosition, point.coveredPosition + point.toCamera * pixelSizeAt(point.coveredPosition), point.normal);
  let axis = lobeAxis(s.normal, mirrorOf(s), s.roughness);
  let towards = bounced * max(1.0 + 0.7 * dot(read.light.gradient, axis), 0.2);
  var glossy = untracedRadiance(place, axis, s.roughness, towards, sky);
  var lobe = vec4f(axis, s.roughness);
  var share = tracedShare(m.roughness, m.metallic, traced.limits);
#if CLEARCOAT
  let coatAxis = lobeAxis(s.coatNormal, reflect(-s.toView, s.coatNormal), s.coatRoughness);
  var onCoat = untracedRadiance(place, coatAxis, s.coatRoughness, towards, sky);
  if (tracesCoat(s.coat)) {
    lobe = vec4f(coatAxis, s.coatRoughness);
    share = tracedShare(m.clearcoatRoughness, 0.0, traced.limits);
  }
#endif
  if (share > 0.0) {
#if TRANSMISSION
    let mirrored = readAt(glassReflectionLayer, traced.glass, 1.0, point, point.normal);
#else
    let mirrored = readAt(reflectionLayer, traced.reflection, 1.0, point, point.normal);
#endif
    let seen = mirrored.light.bounced + worldRadiance(lobe.xyz, lobe.w) * haze * skyShare(mirrored.light);
    share *= trust(mirrored);
#if CLEARCOAT
    onCoat = mix(onCoat, seen, share * f32(tracesCoat(s.coat)));
    share *= f32(!tracesCoat(s.coat));
#endif
    glossy = mix(glossy, seen, share);
  }
  radiance += s.specular * max(glossy, vec3f(0.0));
#endif
#if SHEEN
  radiance += s.sheenColor * irradiance * s.sheenAlbedo;
#endif
#if CLEARCOAT
  radiance += s.coatAlbedo * max(onCoat, vec3f(0.0));
#endif
  return radiance;
}

#if VOLUME
@bind(pass) var refractionLayer: texture_2d_array<u32>;

struct Refracted {
  // Premultiplied and pre-exposed, with the solid's absorption.
  behind: vec4f,
  trust: f32,
}

fn tracedRefraction(point: SurfacePoint) -> Refracted {
  let read = readAt(refractionLayer, traced.refraction, 1.0, point, point.normal);
  return Refracted(vec4f(read.light.bounced * view.preExposure, 1.0 - skyShare(read.light)), trust(read));
}
#endif
