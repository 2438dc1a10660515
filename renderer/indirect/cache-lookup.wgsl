// Reads the irradiance cache: a hash table of the cells of an octree, in which a point takes the finest that exists.

// Which of the six axis directions a normal is nearest to. The two faces of a wall never share a cell.
fn sideOf(normal: vec3f) -> u32 {
  let size = abs(normal);
  let axis = select(select(2u, 1u, size.y > size.z), 0u, size.x > max(size.y, size.z));
  return 2u * axis + u32(normal[axis] < 0.0);
}

#if READS_CACHE
@bind(pass) var cacheCells: texture_2d<u32>;
@bind(pass) var<uniform> cache: Cache;

// Mean radiance over the hemisphere, weighted by the cosine: what a white surface gives back.
struct CachedLight {
  total: vec3f,
  // Without the light that comes straight from lamps.
  indirect: vec3f,
  cellSize: f32,
}

// The same as `cellKey` in cache-solver.ts.
fn cellKey(cell: vec3u, level: u32, side: u32) -> u32 {
  return max(scramble(cell.x + scramble(cell.y + scramble(cell.z + scramble(level * 8u + side)))), 1u);
}

// `footprint` is the size of the largest cell that would do.
fn cachedLight(position: vec3f, faceNormal: vec3f, footprint: f32) -> CachedLight {
  let place = floorToVec3u(clamp((position - cache.origin) / cache.cellSize, vec3f(0.0), vec3f(f32((1u << TOP_LEVEL) - 1u))));
  let side = sideOf(faceNormal);
  var level = clamp(floorToU32(log2(max(footprint / cache.cellSize, 1.0))), cache.finestLevel, TOP_LEVEL);
  var found = vec4u(0u);
  var probe = 0u;
  while (level <= TOP_LEVEL) {
    let key = cellKey(place >> vec3u(level), level, side);
    let slot = (key + probe) & cache.slotMask;
    found = textureLoad(cacheCells, vec2u(slot % CACHE_WIDTH, slot / CACHE_WIDTH), 0);
    if (found.x == key) {
      break;
    }
    probe = select(probe + 1u, 0u, found.x == 0u);
    level += u32(found.x == 0u);
  }
  // Each word holds the upper halves of two floats.
  return CachedLight(bitcast<vec3f>(found.yzw & vec3u(0xffff0000u)), bitcast<vec3f>(found.yzw << vec3u(16u)), cache.cellSize * f32(1u << level));
}

// The indirect light for a surface that is looked at directly, where cells would show. It is interpolated between cells
// that are large enough to have little noise.
fn smoothCachedLight(position: vec3f, faceNormal: vec3f) -> vec3f {
  let size = cache.cellSize * f32(4u << cache.commonLevel);
  let axis = sideOf(faceNormal) / 2u;
  let u = vec3f(vec3u(0u, 1u, 2u) == vec3u((axis + 1u) % 3u));
  let v = vec3f(vec3u(0u, 1u, 2u) == vec3u((axis + 2u) % 3u));
  let within = fract((position - cache.origin) / size - 0.5);
  let blend = vec2f(dot(within, u), dot(within, v));
  var sum = vec4f(0.0);
  for (var i = 0u; i < 4u; i++) {
    let corner = vec2f(vec2u(i & 1u, i >> 1u));
    let cell = cachedLight(position + (u * (corner.x - 0.5) + v * (corner.y - 0.5)) * size, faceNormal, 1.5 * size);
    let nearness = 1.001 - abs(corner - blend);
    // A larger cell was found in place of one that lies beyond the surface's edge.
    sum += vec4f(cell.indirect, 1.0) * (nearness.x * nearness.y * square(square(size / cell.cellSize)));
  }
  return sum.rgb / sum.a;
}
#endif
