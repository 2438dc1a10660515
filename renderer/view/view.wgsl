@bind(view, vertex, dynamic) var<uniform> view: View;

struct ViewRay {
  origin: vec3f,
  direction: vec3f,
}

// The point in scene space that is `z` metres along the view axis at a pixel.
fn positionAlong(pixel: vec2f, z: f32) -> vec3f {
  let across = (pixel - view.center) / view.focal * select(1.0, z, view.perspective > 0.0);
  return view.origin + view.right * across.x + view.down * across.y + view.forward * z;
}

// Metres along the view axis, from a value of the depth buffer.
fn linearDepth(depth: f32) -> f32 {
  let above = depth - view.depthLine.x;
  return select(above / view.depthLine.y, view.depthLine.y / max(above, 1e-30), view.perspective > 0.0);
}

fn positionAt(pixel: vec2f, depth: f32) -> vec3f {
  return positionAlong(pixel, linearDepth(depth));
}

// The direction has unit length.
fn viewRay(pixel: vec2f) -> ViewRay {
  let across = (pixel - view.center) / view.focal;
  let offset = view.right * across.x + view.down * across.y;
  return ViewRay(view.origin + offset * (1.0 - view.perspective), normalize(view.forward + offset * view.perspective));
}

fn depthOf(position: vec3f) -> f32 {
  return dot(position - view.origin, view.forward);
}

fn pixelOf(position: vec3f) -> vec2f {
  let offset = position - view.origin;
  let z = select(1.0, max(dot(offset, view.forward), 1e-20), view.perspective > 0.0);
  return view.center + view.focal * vec2f(dot(offset, view.right), dot(offset, view.down)) / z;
}

// Metres that one pixel spans at a position.
fn pixelSizeAt(position: vec3f) -> f32 {
  return select(1.0, depthOf(position), view.perspective > 0.0) / view.focal.x;
}

// From 0 to 1 over the whole picture, of which this view may be one tile.
fn pictureUv(pixel: vec2f) -> vec2f {
  return (pixel + view.pixelOffset) / view.pictureSize;
}

// In [0, 1): different between neighbours and between samples, and continuous across tiles.
fn sampleNoise(pixel: vec2f) -> f32 {
  return fract(pixelNoise(pixel + view.pixelOffset) + f32(view.sampleIndex) * 0.618034);
}
