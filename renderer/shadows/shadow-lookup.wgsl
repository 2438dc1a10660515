// Finds the tile and texel of a receiver.
#if SUNS || LOCAL_LIGHTS

// Float32 positions are off by about this share of their size, however small a texel is.
const POSITION_ERROR = 2e-6;

// Right, down and forward.
fn shadowAxes(index: u32) -> mat3x3f {
  let right = shadowOf(index).right;
  let forward = shadowOf(index).forward;
  return mat3x3f(right, cross(forward, right), forward);
}

// Where light grazes a smooth surface, its facets would shadow each other in steps; this lifts the point clear.
fn terminatorOffset(receiver: Receiver, toLight: vec3f) -> vec3f {
  let curved = saturate(2000.0 * (1.0 - dot(receiver.smoothNormal, receiver.faceNormal)));
  return receiver.smoothNormal * (1.5 * curved * square(saturate(1.0 - 3.0 * dot(receiver.smoothNormal, toLight))));
}

// A map cannot tell the two sides of a thin surface apart, so one that faces away from the light is shadowed here. A
// smooth surface's facets may turn away a little before it does. `leeway` is the sine of the light's radius.
fn facingShare(receiver: Receiver, toLight: vec3f, leeway: f32) -> f32 {
  let margin = leeway + min(length(receiver.smoothNormal - receiver.faceNormal), 0.15) + 0.01;
  return saturate(1.5 + dot(receiver.faceNormal, toLight) / margin);
}

fn towardsCamera(position: vec3f) -> vec3f {
  return select(-view.forward, view.origin - position, view.perspective > 0.0);
}
#endif

#if LOCAL_LIGHTS
@bind(pass) var localAtlas: texture_depth_2d;

fn cubeFace(v: vec3f) -> u32 {
  let size = abs(v);
  let alongY = select(2u, 3u, v.y < 0.0);
  let alongZ = select(5u, 4u, v.z < 0.0);
  return select(select(alongZ, alongY, size.y >= size.z), select(0u, 1u, v.x < 0.0), size.x >= max(size.y, size.z));
}

// Those of `cubePoses`.
fn cubeAxes(face: u32) -> mat3x3f {
  let side = select(1.0, -1.0, (face & 1u) == 1u);
  let on = vec3f(vec3u(face >> 1u) == vec3u(0u, 1u, 2u));
  let right = vec3f(on.y + on.z * side, 0.0, on.x * side);
  return mat3x3f(right, vec3f(0.0, on.y - 1.0, -on.y * side), on * vec3f(side, side, -side));
}

// In texels, the largest pixel that two taps cover.
const SETTLED_FOOTPRINT = 4.0;

fn sourceVisibility(index: u32, receiver: Receiver) -> f32 {
  let tileCount = shadowOf(index).tileCount;
  if (tileCount == 0u) {
    return 1.0;
  }
  let offset = receiver.coveredPosition - shadowOf(index).origin;
  let face = select(cubeFace(offset), 0u, tileCount == 1u);
  let tile = shadowTileOf(index, face);
  if (tile.side == 0.0) {
    return 1.0;
  }
  let density = min(tile.focal.x, tile.focal.y);
  let lifted = offset + terminatorOffset(receiver, -unit(offset)) * (length(offset) / density);
  var axes = cubeAxes(face);
  if (tileCount == 1u) {
    axes = shadowAxes(index);
  }
  let p = lifted * axes;
  let n = receiver.faceNormal * axes;
  let near = shadowOf(index).near;
  if (p.z <= near) {
    return 1.0;
  }

  var point: TilePoint;
  point.texel = tile.center + tile.focal * p.xy / p.z;
  point.corner = tile.corner;
  point.side = tile.side;
  point.depth = near / p.z;
  // Depth is near/z, which is linear in texels over a plane.
  point.slope = near * n.xy / (tile.focal * min(dot(n, p), -1e-3 * p.z));
  point.texelSize = shadowSettings.texelSizes.x;
  let rounding = POSITION_ERROR * (maxOf(abs(receiver.coveredPosition)) / p.z + 1.0);
  point = onReceiver(point, receiver, point.depth * (1.0 / density + rounding));
  let softness = shadowOf(index).softness;
  point.aspect = tile.focal / density;
  let facing = facingShare(receiver, -unit(offset), softness / p.z);
  // Most pixels are far from any edge of a sharp shadow, and a tap or two settle them before the filter is set up.
  if (softness == 0.0 && shadowSettings.alwaysSmooth == 0u) {
    let isCrowded = shadowOf(index).taps < 0.0;
    let first = quadAt(localAtlas, point, vec2f(select(0.5, 0.0, isCrowded)));
    if (isCrowded) {
      return litShare(first) * facing;
    }
    let pixelSquared = max(dot(receiver.perPixel[0], receiver.perPixel[0]), dot(receiver.perPixel[1], receiver.perPixel[1]));
    if (pixelSquared * dot(tile.focal, tile.focal) < SETTLED_FOOTPRINT * SETTLED_FOOTPRINT * square(p.z)) {
      let second = quadAt(localAtlas, point, vec2f(-0.5));
      if (least(min(first.lead, second.lead)) > 0.0) {
        return 0.0;
      }
      if (greatest(max(first.lead, second.lead)) <= 0.0 && !mayBeCrease(first, point) && !mayBeCrease(second, point)) {
        return facing;
      }
    }
  }
  point.spread = softness * density / near;
  point.reach = min(tile.filterReach - softness / p.z, 3.0 * softness / p.z) * density;
  point.reach = max(point.reach, min(tile.filterReach, softness / p.z) * 0.5 * density);
  point.searchDensity = 1.2;
  let right = receiver.perPixel[0] * axes;
  let down = receiver.perPixel[1] * axes;
  let across = p.xy / p.z;
  let aspect = point.aspect;
  point.kernel = mat2x2f(aspect.x, 0.0, 0.0, aspect.y);
#if AREA_LIGHTS
  if (shadowOf(index).stretch.x > 0.0) {
    let own = shadowAxes(index);
    let wide = own[0] * axes * shadowOf(index).stretch.x;
    let high = own[1] * axes * shadowOf(index).stretch.y;
    point.kernel = mat2x2f((wide.xy - across * wide.z) * aspect, (high.xy - across * high.z) * aspect);
  }
#endif
  point.perPixel = mat2x2f((right.xy - across * right.z) * tile.focal, (down.xy - across * down.z) * tile.focal) * (1.0 / p.z);
  let back = towardsCamera(receiver.coveredPosition) * axes;
  point.toCamera = vec3f((back.xy - across * back.z) * tile.focal, -point.depth * back.z);
  point.taps = abs(shadowOf(index).taps);
  point.noise += f32(index) * 0.618034;
  return filterTile(localAtlas, point) * facing;
}

// An area light has several sources, and each counts by the light that it gives the receiver.
fn localVisibility(index: u32, receiver: Receiver) -> f32 {
#if AREA_LIGHTS
  var sums = vec2f(0.0);
  var source = index;
  loop {
    let weight = patchWeight(shadowOf(source).forward, shadowOf(source).origin - receiver.coveredPosition, receiver.shadingNormal);
    sums += vec2f(sourceVisibility(source, receiver), 1.0) * (weight + 1e-20);
    source = shadowOf(source).next;
    if (source == 0u) {
      break;
    }
  }
  return sums.x / sums.y;
#else
  return sourceVisibility(index, receiver);
#endif
}
#endif

#if SUNS
@bind(pass) var sunAtlas: texture_depth_2d;

// The share of a cascade, from its edge, over which it fades into the next.
const CASCADE_FADE = 0.08;

// Takes the first cascade that holds the receiver.
fn sunVisibility(index: u32, receiver: Receiver, toLight: vec3f) -> f32 {
  let axes = shadowAxes(index);
  let onSurface = receiver.coveredPosition * axes;
  let lift = terminatorOffset(receiver, toLight) * axes;
  let n = receiver.faceNormal * axes;
  let rounding = POSITION_ERROR * (maxOf(abs(receiver.coveredPosition)) + 1.0 / shadowOf(index).depthScale);
  var blocked = 0.0;
  var covered = 0.0;
#if ONE_SUN && ONE_CASCADE
  const cascade = 0u;
  {
#else
  for (var cascade = 0u; cascade < shadowOf(index).tileCount && covered < 1.0; cascade++) {
#endif
    let tile = shadowTileOf(index, cascade);
    let density = max(min(tile.focal.x, tile.focal.y), 1e-20);
    let p = onSurface + lift / density;
    var point: TilePoint;
    point.texel = tile.center + tile.focal * p.xy;
    let inset = min(min(point.texel.x, point.texel.y), tile.side - max(point.texel.x, point.texel.y));
    if (inset > 0.0) {
      point.corner = tile.corner;
      point.side = tile.side;
      let travelled = p.z - shadowOf(index).near;
      point.depth = 1.0 - travelled * shadowOf(index).depthScale;
      point.slope = shadowOf(index).depthScale * n.xy / (tile.focal * min(n.z, -1e-3));
      point.spread = shadowOf(index).softness * density / shadowOf(index).depthScale;
      point.reach = min(tile.filterReach, shadowOf(index).softness * travelled) * density;
      // The reach is for a blocker at the very top of the scene, and most penumbrae are far narrower.
      point.searchDensity = 0.7;
      point.aspect = tile.focal / density;
      point.kernel = mat2x2f(point.aspect.x, 0.0, 0.0, point.aspect.y);
      point.perPixel = mat2x2f((receiver.perPixel[0] * axes).xy * tile.focal, (receiver.perPixel[1] * axes).xy * tile.focal);
      point.toCamera = towardsCamera(receiver.coveredPosition) * axes * vec3f(tile.focal, -shadowOf(index).depthScale);
      point.texelSize = shadowSettings.texelSizes.y;
      point.taps = shadowOf(index).taps;
      let weight = min(inset / (tile.side * CASCADE_FADE), 1.0) * (1.0 - covered);
      blocked += weight * (1.0 - filterTile(sunAtlas, onReceiver(point, receiver, shadowOf(index).depthScale * (1.0 / density + rounding))));
      covered += weight;
    }
  }
  let facing = select(1.0, facingShare(receiver, -axes[2], shadowOf(index).softness), covered > 0.0);
  return (1.0 - blocked / max(covered, 1e-20)) * facing;
}
#endif
