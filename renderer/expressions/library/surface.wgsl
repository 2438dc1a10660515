// The gradient, in the plane across `normal`, of a value that changes by `change` from one pixel to the next in x and
// in y. Mikkelsen 2010, "Bump Mapping Unparametrized GpuScene on the GPU".
fn xSurfaceGradient(change: vec2f, normal: vec3f, position: vec3f) -> vec3f {
  let alongX = cross(dpdy(position), normal);
  let alongY = cross(normal, dpdx(position));
  let area = dot(dpdx(position), alongX);
  return select((change.x * alongX + change.y * alongY) / area, vec3f(), area == 0.0);
}

// `right` and `below` are the heights half a pixel away.
fn xBump(height: f32, right: f32, below: f32, scale: f32, given: vec3f, position: vec3f) -> vec3f {
  let normal = normalize(given);
  return normalize(normal - xSurfaceGradient(2.0 * scale * (vec2f(right, below) - height), normal, position));
}

fn xDirectionOf(coordinate: f32, normal: vec3f, position: vec3f) -> vec3f {
  let gradient = xSurfaceGradient(vec2f(dpdx(coordinate), dpdy(coordinate)), normal, position);
  return select(vec3f(), normalize(gradient), dot(gradient, gradient) > 0.0);
}

// As in glTF, red points along u and green up the image, which is against v.
fn xNormalMap(texel: vec3f, scale: f32, uv: vec2f, normal: vec3f, position: vec3f) -> vec3f {
  let local = 2.0 * texel - 1.0;
  let across = local.x * xDirectionOf(uv.x, normal, position) - local.y * xDirectionOf(uv.y, normal, position);
  return normalize(scale * across + local.z * normal);
}
