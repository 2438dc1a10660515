// Averages each point of the grid with its neighbours in the same slice, which took other directions.
@bind(pass) var<storage> points: array<GatherPoint>;
@bind(pass) var fogOut: texture_storage_3d<rgba16float, write>;

fn work(thread: u32) {
  let size = vec2i(wave.size);
  let at = vec3i(i32(thread) % size.x, i32(thread) / size.x % size.y, i32(thread) / (size.x * size.y));
  var sum = vec4f(0.0);
  var wholeSky = 0.0;
  var total = 0.0;
  for (var i = 0; i < 25; i++) {
    let step = vec2i(i % 5, i / 5) - 2;
    let tap = clamp(at.xy + step, vec2i(0), size - 1);
    let index = (at.z * size.y + tap.y) * size.x + tap.x;
    let weight = exp(-0.35 * f32(dot(step, step)));
    sum += vec4f(points[index].bounced, points[index].sky) * weight;
    wholeSky += points[index].wholeSky * weight;
    total += weight;
  }
  textureStore(fogOut, at, vec4f(min(sum.rgb * (fog.scale / (total * fog.rays)), vec3f(HALF_MAX)), sum.a / wholeSky));
}
