// Random numbers and directions. Every number is a function of indices alone, so the same job gives the same bytes.

// Jarzynski and Olano 2020, "Hash Functions for GPU Rendering": PCG.
fn scramble(seed: u32) -> u32 {
  let state = seed * 747796405u + 2891336453u;
  let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
  return (word >> 22u) ^ word;
}

// Sequences are kept as fractions of 2³², which wrap around exactly however large the index is.
fn fractions(bits: vec2u) -> vec2f {
  return vec2f(bits >> vec2u(8u)) / 16777216.0;
}

fn randomBits(index: u32, dimension: u32) -> vec2u {
  let first = scramble(index ^ scramble(dimension));
  return vec2u(first, scramble(first));
}

// The steps of Roberts's R2 sequence, and of one that is independent of it: the roots of 2 and 3.
const R2_STEP = vec2u(3242174889u, 2447445414u);
const SECOND_STEP = vec2u(1779033703u, 3144134277u);

// Permutes a number so that each bit depends only on those below it. Laine and Karras 2011.
fn permuted(value: u32, seed: u32) -> u32 {
  var x = value + seed;
  x ^= x * 0x6c50b47cu;
  x ^= x * 0xb82f1e52u;
  x ^= x * 0xc7afe638u;
  return x ^ (x * 0x8d22f6e6u);
}

// A point of Sobol's sequence, in an order of its own for each dimension, so that any number of them are independent.
// Burley 2020, "Practical Hash-based Owen Scrambling".
fn sobolBits(index: u32, dimension: u32) -> vec2u {
  let shuffled = reverseBits(permuted(reverseBits(index), scramble(dimension)));
  // The second dimension multiplies the bits by Pascal's triangle, which five folds do.
  var y = shuffled ^ ((shuffled >> 1u) & 0x55555555u);
  y ^= (y >> 2u) & 0x33333333u;
  y ^= (y >> 4u) & 0x0f0f0f0fu;
  y ^= (y >> 8u) & 0x00ff00ffu;
  y ^= y >> 16u;
  let seeds = randomBits(dimension, 1u);
  return reverseBits(vec2u(permuted(shuffled, seeds.x), permuted(y, seeds.y)));
}

// A lattice over the pixels. Any window of it covers the unit square evenly, so its error is of high frequency, and a
// blur removes far more of it than of white noise. The steps were searched for to keep low harmonics far from zero.
fn latticeBits(pixel: vec2u) -> vec2u {
  return pixel.x * vec2u(3486963156u, 2180102748u) + pixel.y * vec2u(2191996483u, 1339619504u);
}

// Shirley and Chiu 1997: keeps the strata of the square compact on the disc.
fn discPoint(random: vec2f) -> vec2f {
  let p = 2.0 * random - 1.0;
  let wide = abs(p.x) > abs(p.y);
  let radius = select(p.y, p.x, wide);
  let angle = PI / 4.0 * select(p.x, p.y, wide) / select(radius, 1.0, radius == 0.0);
  let turned = vec2f(cos(angle), sin(angle));
  return radius * select(turned.yx, turned, wide);
}

// `basisAround` flips where z is zero, which is on most walls. This one flips where few surfaces lie.
fn steadyBasis(normal: vec3f) -> mat3x3f {
  let across = unit(cross(normal, vec3f(0.5366, 0.7912, 0.2934)));
  let x = select(across, vec3f(0.8276, -0.5613, 0.0), dot(across, across) < 0.5);
  return mat3x3f(x, cross(normal, x), normal);
}

fn cosineDirection(normal: vec3f, random: vec2f) -> vec3f {
  let p = discPoint(random);
  return steadyBasis(normal) * vec3f(p, sqrt(max(1.0 - dot(p, p), 1e-6)));
}

fn sphereDirection(random: vec2f) -> vec3f {
  let y = 1.0 - 2.0 * random.x;
  let around = vec2f(cos(2.0 * PI * random.y), sin(2.0 * PI * random.y)) * sqrt(max(1.0 - y * y, 0.0));
  return vec3f(around.x, y, around.y);
}

// A visible normal of GGX. Dupuy and Benyoub 2023, "Sampling Visible GGX Normals with Spherical Caps".
fn microfacetNormal(normal: vec3f, toView: vec3f, roughness: f32, random: vec2f) -> vec3f {
  let basis = steadyBasis(normal);
  let stretch = vec3f(vec2f(roughness * roughness), 1.0);
  let local = toView * basis;
  let stretched = unit(vec3f(local.xy, max(local.z, 1e-3)) * stretch);
  let p = discPoint(random);
  let z = 1.0 - dot(p, p) * (1.0 + stretched.z);
  let onCap = vec3f(p * sqrt(max((1.0 + z) * (1.0 + stretched.z), 0.0)), z);
  return basis * unit((onCap + stretched) * stretch + vec3f(0.0, 0.0, 1e-9));
}

// A shading normal can send a ray into its own surface. This mirrors such a ray back to the side that `side` points to.
fn onSide(direction: vec3f, side: vec3f) -> vec3f {
  return direction - side * (2.0 * min(dot(direction, side), 0.0));
}
