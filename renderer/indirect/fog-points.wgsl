// Places a point in each cell of a grid over the view's frustum. A cell behind a surface gets one just before it, so
// that no point sees the other side of a wall.
@bind(pass) var<storage, read_write> points: array<GatherPoint>;

fn work(thread: u32) {
  let columns = wave.size.x * wave.size.y;
  let column = thread % columns;
  if (wave.depth == 0u) {
    rays[thread] = cameraRay(vec2f(vec2u(column % wave.size.x, column / wave.size.x)) + 0.5, RAY_THROUGH_GLASS | raySeed(thread));
    return;
  }
  let ray = rays[column];
  let hit = hitAt(column);
  let depth = fog.near * exp2((f32(thread / columns) + 0.5) / FOG_SLICES * fog.octaves);
  let along = max(depth - depthOf(ray.origin), 0.0) / dot(ray.direction, view.forward);
  var point = GatherPoint();
  point.origin = ray.origin + ray.direction * select(along, min(along, 0.95 * hit.distance), hit.found);
  point.faceNormal = vec3f(0.0, 1.0, 0.0);
  points[thread] = point;
}
