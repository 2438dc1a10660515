// Rays aimed at emissive meshes. They share the work with rays that follow the cosine, by Veach's power heuristic.
@bind(pass, unfiltered) var emitters: texture_2d<f32>;
// x times a surface's brightness is the density of aimed rays on it, for each ray that follows the cosine.
@bind(pass) var<uniform> emitterDensity: vec4f;

const EMITTER_CANDIDATES = 8.0;

fn hasEmitters() -> bool {
  return emitterDensity.x > 0.0;
}

// The density of a ray that is not aimed. A zero normal stands for a point in fog, which looks all around.
fn scatterDensity(normal: vec3f, direction: vec3f) -> f32 {
  return select(max(dot(normal, direction), 0.0), 0.25, all(normal == vec3f(0.0))) / PI;
}

// The share of an emitter's light that is left to rays that are not aimed.
fn unaimedShare(density: f32, brightness: f32, distance: f32, cosine: f32) -> f32 {
  let ratio = min(emitterDensity.x * brightness * distance * distance / max(density * abs(cosine), 1e-12), 1e9);
  return 1.0 / (1.0 + ratio * ratio);
}

// What a ray that was not aimed takes from the surface that it hit. Unlit surfaces are never aimed at.
fn unaimedEmission(hit: Hit, direction: vec3f, density: f32) -> vec3f {
  let share = unaimedShare(density, maxOf(hit.emission), hit.distance, dot(hit.faceNormal, direction));
  return hit.emission * select(share, 1.0, hit.unlit);
}

struct EmitterRay {
  ray: Ray,
  weight: f32,
}

// A ray reaches this much beyond its emitter, and has arrived if it ends within twice as much before.
const EMITTER_SLACK = 1e-4;

// Chooses among a few points by the light that each would give. Talbot et al. 2005, "Importance Resampling".
fn aimAtEmitter(origin: vec3f, normal: vec3f, random: vec2f, seed: u32) -> EmitterRay {
  var chosen = EmitterRay(NO_RAY, 0.0);
  var total = 0.0;
  var left = random.y;
  for (var k = 0.0; k < EMITTER_CANDIDATES; k += 1.0) {
    let index = floorToU32((k + random.x) / EMITTER_CANDIDATES * f32(EMITTER_SIDE * EMITTER_SIDE)) % (EMITTER_SIDE * EMITTER_SIDE);
    let at = vec2u(index % EMITTER_SIDE * 2u, index / EMITTER_SIDE);
    let place = textureLoad(emitters, at, 0);
    let facing = textureLoad(emitters, at + vec2u(1u, 0u), 0);
    let distance = max(length(place.xyz - origin), 1e-12);
    let direction = (place.xyz - origin) / distance;
    let cosine = -dot(facing.xyz, direction);
    let density = scatterDensity(normal, direction);
    let weight = density * abs(cosine) / (distance * distance) * place.w;
    // A negative brightness marks a one-sided material, whose back is nearly always inside its own mesh.
    let likely = select(1.0, 0.1, cosine < 0.0 && facing.w < 0.0);
    let worth = weight * abs(facing.w) * likely * (1.001 - unaimedShare(density, abs(facing.w), distance, cosine));
    total += worth;
    let odds = worth / max(total, 1e-30);
    if (left < odds) {
      chosen = EmitterRay(Ray(origin, distance * (1.0 + EMITTER_SLACK), direction, RAY_THROUGH_GLASS | seed), weight / worth);
      left /= odds;
    } else {
      left = (left - odds) / max(1.0 - odds, 1e-9);
    }
  }
  chosen.weight *= total / EMITTER_CANDIDATES;
  return chosen;
}

// Times the ray's weight, this estimates the mean radiance that arrives from emitters.
fn aimedEmission(ray: Ray, hit: Hit, normal: vec3f) -> vec3f {
  let arrived = hit.found && !hit.unlit && hit.distance > ray.reach * (1.0 - 3.0 * EMITTER_SLACK);
  let emission = hit.emission - unaimedEmission(hit, ray.direction, scatterDensity(normal, ray.direction));
  return select(vec3f(0.0), emission * hit.transmittance, arrived);
}
