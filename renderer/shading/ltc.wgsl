// Highlights of area lights by linearly transformed cosines (Heitz et al. 2016). A matrix turns the GGX lobe into a
// cosine, and under that matrix the light is another polygon, whose integral has a closed form.
#if AREA_LIGHTS && !MATTE
const LTC_SIDE = 16u;
// Columns go by the root of the view's cosine, and rows by roughness. An entry holds how far the lobe's axis leans from
// the mirror direction to the normal, its widths along and across the plane of incidence over alpha, and its skew.
@bind(pass) var<uniform> ltcTable: array<vec4f, LTC_SIDE * LTC_SIDE>;

fn ltcEntry(cosView: f32, roughness: f32) -> vec4f {
  let at = saturate(vec2f(sqrt(cosView), roughness)) * (f32(LTC_SIDE) - 1.001);
  let first = floorToU32(at.x) + LTC_SIDE * floorToU32(at.y);
  let f = fract(at);
  return mix(mix(ltcTable[first], ltcTable[first + 1u], f.x), mix(ltcTable[first + LTC_SIDE], ltcTable[first + LTC_SIDE + 1u], f.x), f.y);
}

// The share of a GGX lobe that falls on the light. `alpha` is along and across `grain`, which may be zero if both agree.
fn lobeShare(shape: AreaShape, normal: vec3f, toView: vec3f, alpha: vec2f, grain: vec3f) -> f32 {
  let cosView = saturate(dot(normal, toView));
  let side = cross(normal, toView);
  let across = unit(select(side, basisAround(normal)[0], dot(side, side) < 1e-8));
#if ANISOTROPY
  // The lobe's shape goes by its roughness in the plane of incidence.
  let turn = unit(vec3f(dot(grain, cross(across, normal)) + 1e-9, dot(grain, across), 0.0)).xy;
  let alphaInPlane = 1.0 / length(turn / alpha);
#else
  let alphaInPlane = alpha.x;
#endif
  let entry = ltcEntry(cosView, sqrt(alphaInPlane));
  let axis = unit(mix(reflect(-toView, normal), normal, entry.x));
  var x = cross(across, axis) / entry.y;
  var y = across / entry.z;
  let z = axis + x * (entry.w / alphaInPlane);
#if ANISOTROPY
  let along = x * turn.x + y * turn.y;
  y = y * turn.x - x * turn.y;
  x = along;
#endif
  let rows = mat3x3f(x / alpha.x, y / alpha.y, z);

  let aim = areaUv(shape, axis * (heightOver(shape) / max(-dot(axis, shape.forward), 1e-3)));
  let outline = outlineOf(shape, normalize(aim + vec2f(1e-9, 0.0)));
  let axes = mat2x3f(shape.axes[0] * rows, shape.axes[1] * rows);
  return saturate(polygonIrradiance(shape.center * rows, axes, outline, vec3f(0.0, 0.0, 1.0)).z / PI);
}
#endif
