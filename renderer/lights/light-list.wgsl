// Which lights may reach a position, and what all kinds share.
@bind(pass) var<uniform> lightGrid: CellGrid;
#if LOCAL_LIGHTS
@bind(pass) var<storage> lightCells: array<u32>;
#endif

// No nearer than a tenth of a millimetre, where a point's light would be infinite.
const NEAREST_SQUARED = 1e-8;

// The lights that may reach a position: those that reach everywhere, then its cell's list.
struct LightSpan {
  count: u32,
  first: u32,
}

fn lightsAt(position: vec3f) -> LightSpan {
#if LOCAL_LIGHTS
  let cell = cellIndex(lightGrid, position);
  return LightSpan(lightGrid.everywhere + lightCells[cell + 1u] - lightCells[cell], lightCells[cell]);
#else
#if ONE_SUN
  // The most common case. With constant indices, a software adapter reads the sun once for many pixels.
  return LightSpan(1u, 0u);
#else
  return LightSpan(lightGrid.everywhere, 0u);
#endif
#endif
}

fn lightIndex(span: LightSpan, i: u32) -> u32 {
#if LOCAL_LIGHTS
  if (i >= lightGrid.everywhere) {
    return lightCells[span.first + i - lightGrid.everywhere];
  }
#endif
#if ONE_SUN
  return 0u;
#else
  return i;
#endif
}

// Without wide lights it is a constant, and the compiler drops what depends on it.
fn radiusOf(index: u32) -> f32 {
#if WIDE_LIGHTS
  return lightOf(index).radius;
#else
  return 0.0;
#endif
}

// Negative beyond the light's range.
fn rangeFade(index: u32, squaredDistance: f32) -> f32 {
  return 1.0 - square(squaredDistance * lightOf(index).inverseRangeSquared);
}

// One less the cosine of a cone's half angle, without the cancellation.
fn capHeight(sinRadius: f32) -> f32 {
  return square(sinRadius) / (1.0 + sqrt(1.0 - square(sinRadius)));
}

// The direction whose cosine with the axis is `1 - drop`, so many whole turns around it.
fn directionInCone(axis: vec3f, drop: f32, turns: f32) -> vec3f {
  let angle = 2.0 * PI * turns;
  return basisAround(axis) * vec3f(vec2f(cos(angle), sin(angle)) * sqrt(drop * (2.0 - drop)), 1.0 - drop);
}
