// What the kernels that follow light share.
@bind(pass) var<storage, read_write> rays: array<Ray>;

const FAR = 1e30;
const NO_RAY = Ray(vec3f(0.0), 0.0, vec3f(0.0, 0.0, 1.0), 0u);

// The seed by which a ray passes blended surfaces or stops at them.
fn raySeed(index: u32) -> u32 {
  return scramble(index + scramble(wave.round * 64u + wave.depth)) << 16u;
}

fn hitPosition(ray: Ray, hit: Hit) -> vec3f {
  return ray.origin + ray.direction * hit.distance;
}

// Diffuse rays take every lobe that does not transmit to be diffuse, which blurs its caustics away. Cycles by default
// does nearly the same: it roughens a lobe behind a diffuse bounce to an alpha of 0.45. One bounce of GGX then keeps
// this share of a metal's light, and rooms are as bright as Blender's users expect only if ours does too.
const ROUGHENED_METAL = 0.7;

fn diffuseAlbedo(hit: Hit) -> vec3f {
  let coating = 0.06 * hit.specular * (1.0 - hit.metallic);
  let albedo = mix(saturate(hit.baseColor) * (1.0 - hit.transmission * (1.0 - hit.metallic)), vec3f(1.0), coating);
  return select(albedo * mix(1.0, ROUGHENED_METAL, hit.metallic), vec3f(0.0), hit.unlit);
}

// The share of unpolarised light that a dielectric reflects. `eta` is the index before the surface over that behind it.
fn fresnel(cosine: f32, eta: f32) -> f32 {
  let squared = 1.0 - eta * eta * (1.0 - cosine * cosine);
  let inside = sqrt(max(squared, 0.0));
  let across = (eta * cosine - inside) / max(eta * cosine + inside, 1e-9);
  let along = (cosine - eta * inside) / max(cosine + eta * inside, 1e-9);
  return select(0.5 * (across * across + along * along), 1.0, squared <= 0.0);
}

fn isGlass(hit: Hit) -> bool {
  return hit.transmission * (1.0 - hit.metallic) > 0.0;
}
