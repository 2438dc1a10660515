#if SUNS && SHADED_LIGHTS
const SUN_DISTANCE = 1e20;

fn sunLight(index: u32, receiver: Receiver) -> IncidentLight {
  var light = lightFrom(-lightOf(index).forward, SUN_DISTANCE, radiusOf(index));
  light.shadowColor = lightOf(index).shadowColor;
  if (isAboveHorizon(light, receiver)) {
    light.irradiance = lightOf(index).intensity;
    light.visibility = sunVisibility(index, receiver, light.direction);
  }
  return light;
}
#endif

#if SUNS && SAMPLED_LIGHTS
fn sampleSun(index: u32, random: vec2f) -> LightSample {
  let direction = directionInCone(-lightOf(index).forward, capHeight(radiusOf(index)) * random.x, random.y);
  return sampleOf(index, direction, 1e30, lightOf(index).intensity);
}
#endif
