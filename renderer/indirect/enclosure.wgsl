// Counts the directions from the camera that end on a wall: all of them, and those that go up.
@bind(pass) var<storage, read_write> counters: array<atomic<u32>, 4>;

fn work(thread: u32) {
  let direction = sphereDirection(vec2f((f32(thread) + 0.5) / f32(wave.count), fract(f32(thread) * 0.618034)));
  if (wave.depth == 0u) {
    rays[thread] = Ray(view.origin, FAR, direction, raySeed(thread));
    return;
  }
  let hit = hitAt(thread);
  // A sky dome or a scan shows its own colours, and bounces nothing.
  if (hit.found && !hit.unlit && (maxOf(hit.baseColor) > 0.0 || maxOf(hit.emission) == 0.0)) {
    atomicAdd(&counters[0], 1u);
    atomicAdd(&counters[1], u32(direction.y > 0.0));
  }
}
