#if AREA_LIGHTS
// An area light as a position sees it. Its points are `center + axes * uv`, with `uv` from -1 to 1.
struct AreaShape {
  center: vec3f,
  axes: mat2x3f,
  forward: vec3f,
  isDisc: bool,
}

fn areaShape(index: u32, seenFrom: vec3f) -> AreaShape {
  let forward = lightOf(index).forward;
  let right = lightOf(index).right;
  let half = lightOf(index).halfSize;
  let axes = mat2x3f(right * half.x, cross(forward, right) * half.y);
  return AreaShape(lightOf(index).position - seenFrom, axes, forward, lightOf(index).isDisc != 0u);
}

fn areaOf(shape: AreaShape) -> f32 {
  return length(shape.axes[0]) * length(shape.axes[1]) * select(4.0, PI, shape.isDisc);
}

// Negative behind the light.
fn heightOver(shape: AreaShape) -> f32 {
  return -dot(shape.center, shape.forward);
}

fn areaUv(shape: AreaShape, point: vec3f) -> vec2f {
  return (point - shape.center) * shape.axes / vec2f(dot(shape.axes[0], shape.axes[0]), dot(shape.axes[1], shape.axes[1]));
}

fn holdsUv(shape: AreaShape, uv: vec2f) -> bool {
  return select(max(abs(uv.x), abs(uv.y)), dot(uv, uv), shape.isDisc) <= 1.0;
}

// Zero behind the light, and beyond its range.
fn areaFade(index: u32, shape: AreaShape) -> f32 {
  return max(rangeFade(index, dot(shape.center, shape.center)), 0.0) * f32(heightOver(shape) > 0.0);
}

// A disc is taken as a polygon of twelve sides with the same area.
const DISC_CORNERS = 12u;
const DISC_TURN = vec2f(cos(PI / 6.0), sin(PI / 6.0));
// The first corner, when the polygon's outline crosses the circle at (1, 0).
const DISC_CORNER = sqrt(PI / 3.0) * vec2f(cos(0.1084), sin(0.1084));

struct Outline {
  count: u32,
  first: vec2f,
  turn: vec2f,
}

// A disc's outline is exact in the direction `towards`, so one that is chosen for each pixel keeps a highlight round.
fn outlineOf(shape: AreaShape, towards: vec2f) -> Outline {
  let first = select(vec2f(1.0), turn2(DISC_CORNER, towards), shape.isDisc);
  return Outline(select(4u, DISC_CORNERS, shape.isDisc), first, select(vec2f(0.0, 1.0), DISC_TURN, shape.isDisc));
}

// The angle that an edge spans, times the normal of its plane. The step keeps a small light's precision.
fn edgeTerm(start: vec3f, step: vec3f) -> vec3f {
  let normal = cross(start, step);
  let size = max(length(normal), 1e-30);
  return normal * (atan2(size, dot(start, start + step)) / size);
}

// The irradiance vector of a polygon of unit radiance (Lambert 1760), of the part above the horizon of `normal`. A zero
// normal has no horizon. The axes must turn clockwise as the origin sees them, as a light's do from its front.
fn polygonIrradiance(center: vec3f, axes: mat2x3f, outline: Outline, normal: vec3f) -> vec3f {
  var sum = vec3f(0.0);
  var corner = outline.first;
  var rises = vec3f(0.0);
  var sets = vec3f(0.0);
  for (var i = 0u; i < outline.count; i++) {
    let next = turn2(corner, outline.turn);
    let start = center + axes * corner;
    let step = axes * (next - corner);
    let heights = vec2f(dot(start, normal), dot(center + axes * select(next, outline.first, i + 1u == outline.count), normal));
    let below = heights < vec2f(0.0);
    let crossing = saturate(heights.x / select(heights.x - heights.y, 1.0, below.x == below.y));
    let span = select(vec2f(0.0, 1.0), vec2f(crossing), below);
    sum += edgeTerm(start + step * span.x, step * (span.y - span.x));
    rises = select(rises, start + step * crossing, below.x && !below.y);
    sets = select(sets, start + step * crossing, below.y && !below.x);
    corner = next;
  }
  return -0.5 * (sum + edgeTerm(sets, rises - sets));
}

#endif

#if AREA_LIGHTS && SHADED_LIGHTS
#if VOLUMES || GATHER_LIGHT
// Van Oosterom and Strackee 1983, for a fan of triangles around the centre.
fn solidAngleOf(shape: AreaShape, outline: Outline) -> f32 {
  let middle = unit(shape.center);
  var corner = outline.first;
  var sum = 0.0;
  for (var i = 0u; i < outline.count; i++) {
    let next = turn2(corner, outline.turn);
    let a = shape.center + shape.axes * corner;
    let b = shape.center + shape.axes * next;
    let volume = abs(dot(middle, cross(shape.axes * corner, shape.axes * next)));
    sum += 2.0 * atan2(volume, length(a) * (length(b) + dot(middle, b)) + dot(a, b) + dot(middle, a) * length(b));
    corner = next;
  }
  return sum;
}
#endif

// What a small patch of the light gives the receiver, for each unit of its area and luminance.
fn patchWeight(forward: vec3f, toPatch: vec3f, normal: vec3f) -> f32 {
  let squared = max(dot(toPatch, toPatch), NEAREST_SQUARED);
  let cosine = select(max(dot(normal, toPatch), 0.0), sqrt(squared), all(normal == vec3f(0.0)));
  return cosine * max(-dot(forward, toPatch), 0.0) / square(squared);
}

// The light comes from the direction of its irradiance vector, which makes a matte surface exact.
fn areaLight(index: u32, receiver: Receiver) -> IncidentLight {
  let shape = areaShape(index, receiver.position);
  let fade = areaFade(index, shape);
  if (fade <= 0.0) {
    return IncidentLight();
  }
  let normal = receiver.shadingNormal;
  let outline = outlineOf(shape, vec2f(1.0, 0.0));
  let vector = polygonIrradiance(shape.center, shape.axes, outline, normal);
  var amount = length(vector);
  var received = dot(vector, normal);
#if VOLUMES || GATHER_LIGHT
  if (all(normal == vec3f(0.0))) {
    amount = solidAngleOf(shape, outline);
    received = amount;
  }
#endif
  if (received <= 0.0) {
    return IncidentLight();
  }

  // When each sample's shadow comes from one point of the light, it counts by that point's share of the light. Close
  // to the light the points are too far apart for that, and all count the same.
  if (shadowSettings.weighsSamples != 0u && shadowOf(index).softness > 0.0) {
    let share = areaOf(shape) * patchWeight(shape.forward, shadowOf(index).origin - receiver.position, normal) / received;
    let nearest = shape.center + shape.axes * clamp(areaUv(shape, vec3f(0.0)), vec2f(-1.0), vec2f(1.0));
    amount *= mix(1.0, max(share, 1e-4), smoothstep(3.0, 6.0, length(nearest) / shadowOf(index).softness));
  }
  var light = lightFrom(unit(vector), length(shape.center), 0.0);
  light.irradiance = lightOf(index).intensity * (amount * fade);
  light.radianceScale = 1.0 / max(amount, 1e-20);
  light.shape = shape;
  return light;
}
#endif

#if AREA_LIGHTS && SAMPLED_LIGHTS
// A point of the rectangle around the light, uniform in solid angle, and that angle (Ureña, Fajardo and King 2013).
fn sampleSphericalRectangle(shape: AreaShape, random: vec2f) -> vec3f {
  let half = vec2f(length(shape.axes[0]), length(shape.axes[1]));
  let middle = shape.center * shape.axes / half;
  let low = middle - half;
  let high = middle + half;
  let z = max(heightOver(shape), 1e-6);
  let edges = vec4f(low.y, -high.x, -high.y, low.x);
  let tilts = edges * inverseSqrt(edges * edges + z * z);
  let angles = acos(clamp(-tilts * tilts.yzwx, vec4f(-1.0), vec4f(1.0)));
  let solidAngle = dot(angles, vec4f(1.0)) - 2.0 * PI;
  let swept = random.x * solidAngle + 2.0 * PI - angles.z - angles.w;
  let slope = (tilts.z - cos(swept) * tilts.x) / sin(swept);
  let cosine = clamp(sign(slope) * inverseSqrt(slope * slope + square(tilts.x)), -0.999999, 0.999999);
  let x = clamp(cosine * z * inverseSqrt(1.0 - cosine * cosine), low.x, high.x);
  let ends = vec2f(low.y, high.y);
  let sines = ends * inverseSqrt(ends * ends + x * x + z * z);
  let sine = mix(sines.x, sines.y, random.y);
  let y = clamp(sine * length(vec2f(x, z)) * inverseSqrt(max(1.0 - sine * sine, 1e-12)), low.y, high.y);
  return vec3f((vec2f(x, y) - middle) / half, solidAngle);
}

// From afar, points are uniform in area. From near by that would give unbounded values, so they are uniform in angle.
fn sampleArea(index: u32, position: vec3f, random: vec2f) -> LightSample {
  let shape = areaShape(index, position);
  let onDisc = vec2f(cos(2.0 * PI * random.y), sin(2.0 * PI * random.y)) * sqrt(random.x);
  var uv = select(2.0 * random - 1.0, onDisc, shape.isDisc);
  var solidAngle = 0.0;
  let corner = shape.axes[0] + shape.axes[1];
  let isNear = dot(shape.center, shape.center) < 4.0 * dot(corner, corner);
  if (isNear) {
    let drawn = sampleSphericalRectangle(shape, random);
    uv = drawn.xy;
    solidAngle = max(drawn.z, 0.0) * f32(!shape.isDisc || holdsUv(shape, uv));
  }
  let point = shape.center + shape.axes * uv;
  let distance = sqrt(max(dot(point, point), NEAREST_SQUARED));
  solidAngle = select(areaOf(shape) * max(heightOver(shape), 0.0) / (distance * distance * distance), solidAngle, isNear);
  // The ray stops just short, so that a ceiling in the light's own plane does not block it.
  return sampleOf(index, point / distance, distance * 0.999, lightOf(index).intensity * (solidAngle * areaFade(index, shape)));
}

fn areaRadianceAlong(index: u32, origin: vec3f, direction: vec3f, maxDistance: f32) -> vec3f {
  let shape = areaShape(index, origin);
  let distance = heightOver(shape) / max(-dot(direction, shape.forward), 1e-20);
  let hits = distance * 0.999 <= min(maxDistance, 1e15) && holdsUv(shape, areaUv(shape, direction * distance));
  return lightOf(index).intensity * select(0.0, areaFade(index, shape), hits);
}
#endif
