@bind(pass) var<uniform> background: Background;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let direction = viewRay(in.pixel.xy).direction;
#if SHARP && AMBIENT
  let radiance = panoramaAt(panoramaDirection(direction)) * background.scale;
#else
  let radiance = worldRadiance(direction, background.blur);
#endif
  return storable(vec4f(radiance * view.preExposure, background.alpha));
}
