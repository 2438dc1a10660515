// Adds what one round of rays found to each point's sums. A ray that hits a surface takes its light from the cache.
@bind(pass) var<storage, read_write> points: array<GatherPoint>;
@bind(pass) var<storage> aimWeights: array<f32>;

// The world is blurred by about the width of a stratum.
const GATHER_SKY_ROUGHNESS = 0.3;
// A cell may be this share of a ray's length wide.
const CELL_PER_DISTANCE = 0.12;

// What is within this many texels counts as close by.
const NEAR_TEXELS = 24.0;

fn brightness(color: vec3f) -> f32 {
  return color.r + color.g + color.b;
}

// In a corner all rays end in the same few cells, whose noise would show as blotches. So a short ray takes its indirect
// light from anywhere within this many cells, but never from behind the surface that it left.
const CELL_JITTER = 4.0;

fn lightAtHit(ray: Ray, hit: Hit, normal: vec3f, random: vec2f) -> vec3f {
  let position = hitPosition(ray, hit);
  let cell = cachedLight(position, hit.faceNormal, hit.distance * CELL_PER_DISTANCE);
  if (hit.distance > CELL_JITTER * cell.cellSize) {
    return cell.total;
  }
  let radius = CELL_JITTER * cache.cellSize * f32(1u << cache.commonLevel);
  let step = steadyBasis(hit.faceNormal) * vec3f(discPoint(random) * min(radius, CELL_JITTER * cell.cellSize), 0.0);
  let other = cachedLight(position + step * select(-1.0, 1.0, dot(step, normal) >= 0.0), hit.faceNormal, cell.cellSize);
  // A much larger cell means that the step has left the surface.
  return cell.total + select(other.indirect - cell.indirect, vec3f(0.0), other.cellSize > 4.5 * cell.cellSize);
}

fn work(thread: u32) {
  let index = wave.first + thread;
  var point = points[index];
  if (!isPlaced(point)) {
    return;
  }
  // The surface's own shader looks the world up at its own normal. The sums hold only what that must be corrected by.
  var open = worldIrradiance(point.normal);
  if (isInFog(point)) {
    open = (worldIrradiance(vec3f(0.0, 1.0, 0.0)) + worldIrradiance(vec3f(0.0, -1.0, 0.0))) / 2.0;
  }
  let texel = vec2u(index % wave.size.x, index / wave.size.x);
  let first = thread * raysPerPoint();
  for (var k = 0u; k < raysPerPoint(); k++) {
    let ray = rays[first + k];
    let hit = hitAt(first + k);
    var radiance = vec3f(0.0);
    if (k < SCATTERED_RAYS) {
      let sky = worldRadiance(ray.direction, GATHER_SKY_ROUGHNESS);
      let wholeSky = (brightness(sky) + 1e-20) / (brightness(open) + 1e-20);
      point.wholeSky += wholeSky;
      if (hit.found) {
        let cached = lightAtHit(ray, hit, point.normal, fractions(latticeBits(texel * 3u) + (k + wave.round * SCATTERED_RAYS) * R2_STEP));
        radiance = unaimedEmission(hit, ray.direction, scatterDensity(point.normal, ray.direction));
        radiance = (radiance + diffuseAlbedo(hit) * cached) * hit.transmittance;
        let near = 1.0 - smoothstep(0.1, 1.0, hit.distance / (NEAR_TEXELS * point.footprint + 1e-30));
        point.bounced += radiance * (1.0 - near);
        point.nearLight += radiance * near;
        point.occlusion += near;
        point.nearness += (1.0 - near) * point.footprint / (hit.distance + point.footprint);
      } else {
        let share = wholeSky * brightness(hit.transmittance) / 3.0;
        radiance = sky * hit.transmittance;
        point.sky += share;
        point.bounced += radiance - open * share;
      }
    } else {
      radiance = aimedEmission(ray, hit, point.normal) * (aimWeights[first + k] * f32(SCATTERED_RAYS) / f32(AIMED_RAYS));
      point.bounced += radiance;
      // An emitter's light changes as fast as it is near, though few scattered rays may meet it.
      point.nearness += select(0.0, point.footprint / (ray.reach + point.footprint), maxOf(radiance) > 0.0);
    }
    // Ward and Heckbert 1992, "Irradiance Gradients". The cosine is kept from zero, where one ray would outweigh the rest.
    let cosine = dot(ray.direction, point.normal);
    point.lean += (ray.direction - point.normal * cosine) * (brightness(radiance) / max(cosine, 0.25));
    point.energy += brightness(radiance);
  }
  points[index] = point;
}
