// Light from the world and the probes.
// A rough lobe leans from the mirror direction towards the normal (Lagarde and de Rousiers 2014).
fn lobeAxis(normal: vec3f, mirror: vec3f, roughness: f32) -> vec3f {
  let alpha = square(roughness);
  return unit(mix(normal, mirror, (1.0 - alpha) * (sqrt(1.0 - alpha) + alpha)));
}

fn mirrorOf(s: Layers) -> vec3f {
  var mirror = s.mirror;
#if ANISOTROPY
  // Bends the normal towards that of a cylinder that lies across the grain (McAuley 2015).
  let cylinder = unit(s.toView - s.grain[1] * dot(s.toView, s.grain[1]));
  let bend = 1.0 - square(square(1.0 - s.anisotropy * (1.0 - s.roughness)));
  mirror = reflect(-s.toView, unit(mix(s.normal, cylinder, bend)));
#endif
  return mirror;
}

#if AMBIENT && !INDIRECT
// Where the sky is hidden, what hides it is lit too and sends some light on. Taking it to have the surface's own
// albedo gives a geometric series.
fn withBounces(visibility: f32, albedo: vec3f) -> vec3f {
  return visibility / (1.0 - min(albedo, vec3f(1.0)) * (0.8 * (1.0 - visibility)));
}

fn reflectAmbient(s: Layers, point: SurfacePoint, occlusionMap: f32) -> vec3f {
  var sky = worldVisibility(point);
#if VOLUMES
  let haze = volumeWorldTransmittance(point.position, point.normal);
#else
  let haze = vec3f(1.0);
#endif
  // The map and the measured visibility describe the same blockers, so the darker one counts, not their product.
  let open = min(sky.x, occlusionMap);
  var radiance = vec3f(0.0);
  // In a room's corner a pixel may be shaded just behind the other wall. A step towards the camera brings it back in.
  let pixelSpan = min(length(fwidth(point.position)), 16.0 * pixelSizeAt(point.coveredPosition));
  let place = ProbePlace(point.coveredPosition, point.coveredPosition + point.toCamera * pixelSpan, point.normal);

#if MATTE
  let enclosure = probeRadiance(place, s.normal, 1.0).openness;
#else
  // Lagarde and de Rousiers 2014: a narrow lobe seen head-on escapes most of what an occlusion map records.
  var mapped = 1.0;
  if (occlusionMap < 1.0) {
    mapped = saturate(pow(s.cosView + occlusionMap, exp2(-16.0 * square(s.roughness) - 1.0)) - 1.0 + occlusionMap);
  }
  let glossyOpen = min(mix(sky.y, sky.x, s.roughness), mapped);
  let axis = lobeAxis(s.normal, mirrorOf(s), s.roughness);
  let nearby = probeRadiance(place, axis, s.roughness);
  let enclosure = nearby.openness;
  let distant = worldRadiance(axis, s.roughness) * withBounces(glossyOpen, s.specular + s.diffuse) * haze;
  radiance += s.specular * (nearby.radiance * mapped + distant * nearby.worldShare);
#endif

#if SHEEN
  let sheen = s.sheenColor * (s.sheenAlbedo * open);
#else
  let sheen = vec3f(0.0);
#endif
  // A metal has no use for it.
  if (maxOf(s.diffuse + sheen) > 0.0) {
    radiance += (s.diffuse * withBounces(open, s.diffuse + s.specular) + sheen) * worldIrradiance(s.normal) * haze * enclosure;
  }
#if CLEARCOAT
  let coatAxis = lobeAxis(s.coatNormal, reflect(-s.toView, s.coatNormal), s.coatRoughness);
  let onCoat = probeRadiance(place, coatAxis, s.coatRoughness);
  radiance += s.coatAlbedo * (onCoat.radiance + worldRadiance(coatAxis, s.coatRoughness) * haze * (glossyOpen * onCoat.worldShare));
#endif
  return radiance;
}
#endif
