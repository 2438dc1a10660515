// Adds what one round of rays found to each point's sums. A ray that hits a surface takes its light from the cache.
@bind(pass) var<storage, read_write> points: array<GatherPoint>;
@bind(pass) var<storage> aimWeights: array<f32>;

// The world is blurred by about the width of a stratum.
const GATHER_SKY_ROUGHNESS = 0.3;
// A cell may be this share of a ray's length wide.
const CELL_PER_DISTANCE = 0.12;

// What is within about this many texels counts as close by.
const NEAR_TEXELS = 10.0;

fn brightness(color: vec3f) -> f32 {
  return color.r + color.g + color.b;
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
        let cached = cachedLight(hitPosition(ray, hit), hit.faceNormal, hit.distance * CELL_PER_DISTANCE);
        radiance = unaimedEmission(hit, ray.direction, scatterDensity(point.normal, ray.direction));
        radiance = (radiance + diffuseAlbedo(hit) * cached.total) * hit.transmittance;
        point.bounced += radiance;
        point.occlusion += 1.0 / (1.0 + square(hit.distance / (NEAR_TEXELS * point.footprint + 1e-30)));
        point.nearness += point.footprint / (hit.distance + point.footprint);
      } else {
        let share = wholeSky * brightness(hit.transmittance) / 3.0;
        radiance = sky * hit.transmittance;
        point.sky += share;
        point.bounced += radiance - open * share;
      }
    } else {
      radiance = aimedEmission(ray, hit, point.normal) * (aimWeights[first + k] * f32(SCATTERED_RAYS) / f32(AIMED_RAYS));
      point.bounced += radiance;
    }
    // Ward and Heckbert 1992, "Irradiance Gradients". The cosine is kept from zero, where one ray would outweigh the rest.
    let cosine = dot(ray.direction, point.normal);
    point.lean += (ray.direction - point.normal * cosine) * (brightness(radiance) / max(cosine, 0.25));
    point.energy += brightness(radiance);
  }
  points[index] = point;
}
