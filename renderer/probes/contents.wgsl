#if PROBES
struct ContentHit {
  // How much of the reflection's cone it fills.
  cover: f32,
  distance: f32,
}

// The content of a probe that a reflection meets first, judged by its bounds.
fn hitContents(index: u32, position: vec3f, direction: vec3f, alpha: f32) -> ContentHit {
  var best = ContentHit(0.0, 1.0);
  for (var i = 0u; i < probeOf(index).contentCount; i++) {
    let center = probeRowOf(index, FIRST_CONTENT + 2u * i).value;
    let half = probeRowOf(index, FIRST_CONTENT + 2u * i + 1u).value.xyz;
    let isRound = center.w > 0.0;
    // In units of its half size, it is the unit sphere or cube.
    let origin = (position - center.xyz) / half;
    let heading = direction / half;
    let speed = length(heading);
    let nearest = -dot(origin, heading) / square(speed);
    let moment = cross(origin, heading);
    let size = abs(heading);
    let miss = select(maxOf(abs(moment) / (size.yzx + size.zxy + 1e-20)), length(moment) / speed, isRound);
    let toFaces = maxOf((-origin * sign(heading) - 1.0) / max(size, vec3f(1e-9)));
    let distance = select(min(toFaces, nearest), nearest - sqrt(saturate(1.0 - square(miss))) / speed, isRound);
    // A surface within the bounds is the object itself, or part of it.
    let apart = select(maxOf(abs(origin)), length(origin), isRound) > 1.01 && nearest > 0.0;
    let blur = 0.02 + 2.0 * alpha * max(distance, 0.0) * 3.0 / (half.x + half.y + half.z);
    let cover = f32(apart) * (1.0 - smoothstep(1.0 - blur, 1.0 + blur, miss)) / (1.0 + 0.5 * square(blur));
    if (cover * best.distance > best.cover * max(distance, 1e-9)) {
      best = ContentHit(cover, max(distance, 1e-9));
    }
  }
  return best;
}
#endif
