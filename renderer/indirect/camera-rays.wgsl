// The ray of a pixel, between the view's near and far planes.
fn cameraRay(pixel: vec2f, flags: u32) -> Ray {
  let ray = viewRay(pixel);
  let perDepth = 1.0 / dot(ray.direction, view.forward);
  let near = linearDepth(1.0) * perDepth;
  let far = min(linearDepth(0.0), 1e20) * perDepth;
  return Ray(ray.origin + ray.direction * near, far - near, ray.direction, flags | RAY_CULL_BACK);
}
