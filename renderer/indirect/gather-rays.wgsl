// One round of rays from each point: a stratified grid of directions, then some that are aimed at emitters.
@bind(pass) var<storage> points: array<GatherPoint>;
@bind(pass) var<storage, read_write> aimWeights: array<f32>;

fn work(thread: u32) {
  let perPoint = raysPerPoint();
  let index = wave.first + thread / perPoint;
  let k = thread % perPoint;
  let point = points[index];
  let texel = vec2u(index % wave.size.x, index / wave.size.x);
  let shift = fractions(latticeBits(texel) + wave.round * R2_STEP);
  let seed = raySeed(index * perPoint + k);
  var ray = NO_RAY;
  if (isPlaced(point) && k < SCATTERED_RAYS) {
    let random = (vec2f(vec2u(k % STRATA, k / STRATA)) + shift) / f32(STRATA);
    let direction = onSide(cosineDirection(point.normal, random), point.faceNormal);
    ray = Ray(point.origin, FAR, select(direction, sphereDirection(random), isInFog(point)), RAY_THROUGH_GLASS | seed);
  } else if (isPlaced(point)) {
    let along = (f32(k - SCATTERED_RAYS) + shift.x) / f32(AIMED_RAYS);
    let aimed = aimAtEmitter(point.origin, point.normal, vec2f(along, fract(shift.y + f32(k) * 0.618034)), seed);
    ray = aimed.ray;
    aimWeights[thread] = aimed.weight;
  }
  rays[thread] = ray;
}
