// Finds the surface at each texel of the diffuse layer. A mirror or clear glass needs no diffuse light itself, so its
// texel goes to the surface that it shows. This is primary surface replacement.
@bind(pass) var<storage, read_write> points: array<GatherPoint>;
@bind(pass) var<storage, read_write> counters: array<atomic<u32>, 4>;

const POLISHED = 0.06;

fn work(thread: u32) {
  let index = wave.first + thread;
  if (wave.depth == 0u) {
    rays[thread] = cameraRay(vec2f(vec2u(index % wave.size.x, index / wave.size.x)) + 0.5, raySeed(index));
    points[index] = GatherPoint();
    return;
  }
  let ray = rays[thread];
  let hit = hitAt(thread);
  rays[thread] = NO_RAY;
  if (!hit.found) {
    return;
  }
  let position = hitPosition(ray, hit);
  var footprint = pixelSizeAt(position);
  if (wave.depth > 1u) {
    footprint = points[index].footprint + hit.distance * view.perspective / view.focal.x;
  }
  points[index].footprint = footprint;

  let seenThrough = hit.transmission * (1.0 - hit.metallic) > 0.9 && (!hit.solid || hit.roughness < POLISHED);
  if (!seenThrough && !(hit.metallic > 0.98 && hit.roughness < POLISHED)) {
    points[index].origin = offSurface(ray.origin, position, hit.faceNormal);
    points[index].normal = hit.normal;
    points[index].faceNormal = hit.faceNormal;
    return;
  }
  var side = -hit.faceNormal;
  var direction = ray.direction;
  if (!seenThrough || hit.solid) {
    direction = refract(ray.direction, hit.normal, select(hit.ior, 1.0 / hit.ior, hit.front));
    if (!seenThrough || all(direction == vec3f(0.0))) {
      side = hit.faceNormal;
      direction = reflect(ray.direction, hit.normal);
    }
  }
  rays[thread] = Ray(offSurface(ray.origin, position, side), FAR, onSide(direction, side), raySeed(index));
  atomicAdd(&counters[0], 1u);
}
