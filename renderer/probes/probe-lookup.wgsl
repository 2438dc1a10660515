// Reads the probe atlas, whose first entry is the world.
#if AMBIENT
@bind(pass) var probeAtlas: texture_2d_array<f32>;
@bind(pass) var<uniform> world: World;

// From 0 to 1 over an area, inside its border.
fn octahedralUv(direction: vec3f) -> vec2f {
  let p = direction.xz / (abs(direction.x) + abs(direction.y) + abs(direction.z) + 1e-20);
  let folded = (1.0 - abs(p.yx)) * select(vec2f(-1.0), vec2f(1.0), p >= vec2f(0.0));
  return select(p, folded, direction.y < 0.0) * 0.5 + 0.5;
}

// An area is its inner corner and size in the layer's coordinates, and the layer.
fn readArea(area: vec4f, uv: vec2f) -> vec4f {
  return textureSampleLevel(probeAtlas, bilinear, area.xy + uv * area.z, floorToU32(area.w), 0.0);
}

struct LevelPair {
  finer: u32,
  blend: f32,
}

fn roughnessLevel(roughness: f32) -> LevelPair {
  let level = LAST_LEVEL * roughness * (1.5 - 0.5 * roughness);
  let finer = min(floor(level), LAST_LEVEL - 1.0);
  return LevelPair(floorToU32(finer), level - finer);
}

fn panoramaDirection(direction: vec3f) -> vec3f {
  let around = turn2(direction.xz, world.turn);
  return vec3f(around.x, direction.y, around.y);
}

// The corners come a byte each, since a software adapter is slow to index a uniform array by a value that varies.
fn readWorld(level: u32, uv: vec2f) -> vec3f {
  let bytes = select(world.corners.xy, world.corners.zw, level > 3u) >> vec2u(8u * (level & 3u));
  let corner = vec2f(vec2i(bytes & vec2u(255u))) * SMALLEST_SIDE;
  let side = f32(i32(max(world.sharpestSide >> level, world.roughestSide)));
  return textureSampleLevel(probeAtlas, bilinear, (corner + AREA_INSET + uv * (side - AREA_MARGIN)) * world.texelSize, 0u, 0.0).rgb;
}

fn worldRadiance(direction: vec3f, roughness: f32) -> vec3f {
  let uv = octahedralUv(panoramaDirection(direction));
  let level = roughnessLevel(roughness);
  // Many materials are wholly rough, and need only the last level.
  var finer = vec3f(0.0);
  if (level.blend < 1.0) {
    finer = readWorld(level.finer, uv);
  }
  return mix(finer, readWorld(level.finer + 1u, uv), level.blend) * world.scale;
}

// The cosine-weighted mean radiance: what a white matte surface reads. The roughest level is that very lobe.
fn worldIrradiance(normal: vec3f) -> vec3f {
  return readWorld(u32(LAST_LEVEL), octahedralUv(panoramaDirection(normal))) * world.scale;
}
#else
fn worldRadiance(direction: vec3f, roughness: f32) -> vec3f {
  return vec3f(0.0);
}

fn worldIrradiance(normal: vec3f) -> vec3f {
  return vec3f(0.0);
}
#endif

struct ProbePlace {
  position: vec3f,
  // Where influence is measured.
  inView: vec3f,
  normal: vec3f,
}

struct ProbeLight {
  radiance: vec3f,
  // What the probes leave to the world.
  worldShare: f32,
  // Zero inside a probe that sees no sky.
  openness: f32,
}

#if PROBES
@bind(pass) var<storage> probeCells: array<u32>;
@bind(pass) var<uniform> probeGrid: CellGrid;

// How far outside a probe's shape a surface is, in shares of its half size. One that faces away counts as much
// further: it is the outside of the room.
fn distanceOutside(index: u32, local: vec3f, normal: vec3f) -> f32 {
  let half = probeOf(index).halfSize;
  let p = local / half + normal * 0.01;
  let beyondBox = sign(p) * max(abs(p) - 1.0, vec3f(0.0));
  let beyond = select(beyondBox, unit(p) * max(length(p) - 1.0, 0.0), probeOf(index).isSphere != 0u);
  return length(beyond) + 24.0 * max(dot(beyond, normal), 0.0);
}

// How far a ray goes before it leaves the probe's shape (Lagarde and Zanuttini 2012).
fn distanceToWalls(index: u32, local: vec3f, direction: vec3f) -> f32 {
  let half = probeOf(index).halfSize;
  let toFaces = (half - local * sign(direction)) / max(abs(direction), vec3f(1e-6));
  let along = dot(local, direction);
  let toSphere = sqrt(max(square(along) - dot(local, local) + square(half.x), 0.0)) - along;
  return max(select(minOf(toFaces), toSphere, probeOf(index).isSphere != 0u), 0.0);
}

// What a probe saw where a ray ends. `first` is the first area of its walls or of its contents.
fn sampleProbe(index: u32, first: u32, local: vec3f, ray: vec3f, roughness: f32) -> vec4f {
  let end = local + ray;
  // The lobe's footprint there looks larger or smaller from the probe than from the surface.
  let nearness = clamp(length(ray) / max(length(end), 1e-9), 0.25, 2.0);
  let level = roughnessLevel(min(roughness * mix(sqrt(nearness), 1.0, roughness), 1.0));
  let uv = octahedralUv(end);
  let finer = readArea(probeRowOf(index, first + level.finer).value, uv);
  return mix(finer, readArea(probeRowOf(index, first + level.finer + 1u).value, uv), level.blend);
}

// Smaller probes come first in each cell, and each takes its share of what those before it left.
fn probeRadiance(place: ProbePlace, direction: vec3f, roughness: f32) -> ProbeLight {
  var light = ProbeLight(vec3f(0.0), 1.0, 1.0);
  let cell = cellIndex(probeGrid, place.inView);
  for (var i = probeCells[cell]; i < probeCells[cell + 1u] && light.worldShare > 0.0; i++) {
    let index = probeCells[i];
    let probe = probeOf(index);
    let local = place.position - probe.position;
    let outside = distanceOutside(index, place.inView - probe.position, place.normal);
    let influence = 1.0 - smoothstep(0.01, max(probe.falloff, 0.03), outside);
    if (influence > 0.0 && index >= world.firstProbe && index < world.endProbe) {
      let texel = sampleProbe(index, 0u, local, direction * distanceToWalls(index, local, direction), roughness);
      var radiance = texel.rgb;
      let hit = hitContents(index, place.position, direction, square(roughness));
      if (hit.cover > 0.0) {
        let content = sampleProbe(index, u32(LAST_LEVEL) + 1u, local, direction * hit.distance, roughness);
        radiance = mix(radiance, content.rgb / max(content.a, 1e-3), hit.cover * saturate(content.a * 4.0));
      }
      light.radiance += radiance * (probe.scale * influence * light.worldShare);
      light.openness *= mix(1.0, texel.a, light.worldShare * saturate(2.0 - outside * 100.0));
      light.worldShare *= 1.0 - influence;
    }
  }
  return light;
}
#else
fn probeRadiance(place: ProbePlace, direction: vec3f, roughness: f32) -> ProbeLight {
  return ProbeLight(vec3f(0.0), 1.0, 1.0);
}
#endif
