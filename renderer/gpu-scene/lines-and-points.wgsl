// Moves the corners of the polygons that stand for lines and points.
#if LINE_CORNERS || POINT_CORNERS
// Gives a vertex the depth that it would have so many pixels' widths nearer the camera, and leaves its place alone.
fn drawnNearer(clip: vec4f, pixels: f32) -> vec4f {
  let step = pixels / view.focal.x;
  let z = clip.z + view.depthLine.y * select(-step, step, view.perspective > 0.0);
  return vec4f(clip.xy, min(z, max(clip.z, clip.w)), clip.w);
}
#endif

#if LINE_CORNERS
// Brings an end that is behind the camera to just in front of it. Clipping there would round the line's width away.
fn visibleEnd(end: vec3f, otherEnd: vec3f) -> vec3f {
  let depths = vec2f(depthOf(end), depthOf(otherEnd));
  let least = depths.y * 1e-3;
  let behind = view.perspective > 0.0 && depths.y > 0.0 && depths.x < least;
  return select(end, mix(end, otherEnd, (least - depths.x) / (depths.y - depths.x)), behind);
}

fn lineCorner(clip: vec4f, otherEnd: vec4f, corner: u32) -> vec4f {
  let along = unit(vec3f((otherEnd.xy * clip.w - clip.xy * otherEnd.w) * view.size, 0.0)).xy;
  let across = vec2f(-along.y, along.x) * select(LINE_WIDTH, -LINE_WIDTH, corner % 2u == 0u) / view.size;
  return drawnNearer(clip + vec4f(across * clip.w, 0.0, 0.0), LINE_LEAD);
}
#endif

#if POINT_CORNERS
// From a point to one corner of a polygon with the area of its disc.
fn pointCorner(center: vec3f, radius: f32, corner: u32) -> vec3f {
  let step = 2.0 * PI / f32(CORNERS);
  let angle = (f32(corner % CORNERS) + 0.5) * step;
  let reach = max(radius, SMALLEST_POINT * pixelSizeAt(center)) * sqrt(step / sin(step));
  return (view.right * cos(angle) + view.down * sin(angle)) * reach;
}
#endif
