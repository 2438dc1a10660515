// Which pairs of cameras can see each other.
@bind(pass) var<storage> origins: array<vec4f>;
@bind(pass) var<storage, read_write> blocked: array<u32>;

fn work(thread: u32) {
  if (wave.depth == 0u) {
    let start = origins[thread % wave.size.x].xyz;
    let offset = origins[thread / wave.size.x].xyz - start;
    rays[thread] = Ray(start, length(offset), unit(offset), RAY_THROUGH_GLASS);
  } else {
    blocked[thread] = u32(hitAt(thread).found);
  }
}
