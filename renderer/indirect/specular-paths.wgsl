// Follows one path for each listed pixel through mirrors and glass, a vertex a wave. Each path has two rays: the one
// that goes on, and beside it either a shadow ray or, at glass, the weaker of reflection and refraction.
// Paths that live on are packed at the front of the buffer's other half.
@bind(pass) var<storage, read_write> pixels: array<SpecularPixel>;
@bind(pass) var<storage> listed: array<u32>;
@bind(pass) var<storage, read_write> paths: array<SpecularPath>;
@bind(pass) var<storage, read_write> counters: array<atomic<u32>, 4>;
@bind(pass) var diffuseLayer: texture_2d_array<u32>;

// The path has been reflected. One that only passed through glass still shows the picture's background.
const REFLECTED = 1u;
// No highlight has been counted for its last vertex, so it may see area lights.
const SEES_LIGHTS = 2u;
const SIDE_IS_SHADOW = 4u;
const SIDE_IS_REFLECTED = 8u;
const ENDED = 16u;
// The path's first reflection, whose sky is left to the surface's own shader.
const FIRST_REFLECTION = 32u;

// Up to this roughness a lobe sees lights by hitting them, and beyond it by aiming at them.
const SHARP = 0.07;
// A path that is rougher than this has blurred all detail, and ends in the cache.
const BLURRED = 0.28;
const FAINTEST = 0.03;

var<private> path: SpecularPath;
var<private> found: vec3f;
var<private> goingOn: Ray;
var<private> beside: Ray;

fn randomFor(dimension: u32) -> vec2f {
  let texel = floorToVec2u(cornerOf(path.pixel) + view.pixelOffset);
  let serial = dimension + 4u * wave.depth;
  return fractions(latticeBits(texel * (2u * serial + 1u)) + sobolBits(wave.round, serial));
}

fn seed() -> u32 {
  return raySeed(path.pixel + specular.firstRow * wave.size.x);
}

fn leave(position: vec3f, side: vec3f, direction: vec3f) -> Ray {
  return Ray(offSurface(path.origin, position, side), FAR, onSide(direction, side), seed());
}

// The diffuse light at a hit, less what lamps give it directly: from the diffuse layer if that holds the surface, at
// the path's own pixel or where the camera sees it, and otherwise from the cache.
fn indirectAt(position: vec3f, hit: Hit) -> vec3f {
  let footprint = (pixels[path.pixel].footprint + path.travelled * view.perspective / view.focal.x) * view.pictureSize.x / specular.diffuseSize.x;
  var light = smoothCachedLight(position, hit.faceNormal);
  for (var i = 0u; i < 2u; i++) {
    let uv = pictureUv(select(pixelOf(position), cornerOf(path.pixel) + 0.5, i == 1u));
    let read = readLayer(diffuseLayer, saturate(uv) * specular.diffuseSize, 0.0, position, hit.normal, footprint);
    let edge = min(uv, 1.0 - uv);
    let within = select(saturate(min(edge.x, edge.y) * 12.0), 1.0, i == 1u);
    let gathered = read.light.bounced + worldIrradiance(hit.normal) * read.light.sky / max(read.light.wholeSky, 1e-9);
    light = mix(light, max(gathered, vec3f(0.0)), smoothstep(0.05, 0.4, read.confidence) * within);
  }
  return light;
}

fn escape(direction: vec3f, throughput: vec3f, reflected: bool) {
  if (!reflected && specular.background.a > 0.0) {
    // Alpha can pass only grey. The rest of the tint is painted in, as it would look over the expected background.
    pixels[path.pixel].sky += minOf(throughput);
    found += (throughput - minOf(throughput)) * specular.background.rgb;
  } else {
    found += throughput * worldRadiance(direction, max(path.roughness * 0.6, select(specular.blur, 0.0, reflected)));
  }
}

fn finishSideRay(hit: Hit) {
  if ((path.flags & SIDE_IS_SHADOW) != 0u) {
    found += path.sideWeight * lampVisibility(hit);
  } else if (hit.found) {
    let cached = cachedLight(path.origin + path.sideDirection * hit.distance, hit.faceNormal, 0.0);
    found += path.sideWeight * hit.transmittance * (hit.emission + diffuseAlbedo(hit) * cached.total);
  } else if (maxOf(path.sideWeight) > 0.0) {
    escape(path.sideDirection, path.sideWeight * hit.transmittance, (path.flags & SIDE_IS_REFLECTED) != 0u);
  }
}

// The index of refraction for the one channel that this path carries. glTF's dispersion is 20 over the Abbe number.
fn indexOf(hit: Hit) -> f32 {
  let channel = f32(wave.round % 3u) - 1.0;
  return max(hit.ior, 1.0) * (1.0 + channel * specular.disperses * (1.0 - 1.0 / max(hit.ior, 1.0)) * 0.025 * hit.dispersion);
}

// Keeps track of two nested solids, such as a liquid that overlaps its glass, and gives the ratio of the indices.
fn crossInto(hit: Hit) -> f32 {
  let before = path.medium;
  let ior = indexOf(hit);
  if (!hit.solid) {
    return 1.0;
  }
  if (hit.front) {
    path.outerMedium = before;
    path.medium = vec4f(hit.absorption, ior);
    return before.w / ior;
  }
  let outer = path.outerMedium;
  path.outerMedium = vec4f(0.0, 0.0, 0.0, 1.0);
  if (outer.w == ior && before.w != ior) {
    return 1.0;
  }
  path.medium = outer;
  return ior / outer.w;
}

fn meetGlass(position: vec3f, hit: Hit) {
  let facet = microfacetNormal(hit.normal, -path.direction, hit.roughness, randomFor(0u));
  let before = path;
  let eta = crossInto(hit);
  let reflectance = fresnel(saturate(-dot(facet, path.direction)), select(1.0 / max(hit.ior, 1.0), eta, hit.solid));
  let reflected = leave(position, hit.faceNormal, reflect(path.direction, facet));
  let refracted = leave(position, -hit.faceNormal, refract(path.direction, facet, eta));
  let passed = path.throughput * hit.baseColor * (hit.transmission * (1.0 - hit.metallic) * (1.0 - reflectance));
  path.flags = (path.flags & REFLECTED) | SEES_LIGHTS;
  if (specular.branches != 0u) {
    path.sideWeight = vec3f(0.0);
    if (randomFor(3u).x < reflectance) {
      goingOn = reflected;
      path.medium = before.medium;
      path.outerMedium = before.outerMedium;
      path.flags |= REFLECTED;
    } else {
      goingOn = refracted;
      path.throughput = passed / (1.0 - reflectance);
    }
  } else if (reflectance > 0.5) {
    goingOn = reflected;
    beside = refracted;
    path.sideWeight = passed;
    path.throughput *= reflectance;
    path.medium = before.medium;
    path.outerMedium = before.outerMedium;
    path.flags |= select(0u, SIDE_IS_REFLECTED, (path.flags & REFLECTED) != 0u) | REFLECTED;
  } else {
    goingOn = refracted;
    beside = reflected;
    path.sideWeight = path.throughput * reflectance;
    path.throughput = passed;
    path.flags |= SIDE_IS_REFLECTED;
  }
  beside.flags |= RAY_THROUGH_GLASS;
  beside.reach = select(0.0, FAR, maxOf(path.sideWeight) > 0.0);
  path.roughness = length(vec2f(path.roughness, hit.roughness * f32(hit.solid)));
}

fn meetOpaque(position: vec3f, hit: Hit, cached: CachedLight) {
  let cosView = saturate(-dot(hit.normal, path.direction));
  let grazing = pow(1.0 - cosView, 5.0) * square(1.0 - hit.roughness);
  let coating = mix(square((hit.ior - 1.0) / (hit.ior + 1.0)), 1.0, grazing) * hit.specular;
  let glossy = mix(vec3f(coating), mix(hit.baseColor, vec3f(1.0), grazing), hit.metallic);
  let diffuse = hit.baseColor * ((1.0 - hit.metallic) * (1.0 - coating));
  let goesOn = hit.roughness < 0.45 && maxOf(path.throughput * glossy) > FAINTEST && wave.depth < specular.depth;
  let sharp = goesOn && max(hit.roughness, path.roughness) <= SHARP;
  if (path.roughness > BLURRED && !(goesOn && hit.metallic > 0.5)) {
    found += path.throughput * (diffuse + glossy) * cached.total;
    return;
  }
  found += path.throughput * (diffuse + select(glossy, vec3f(0.0), goesOn)) * indirectAt(position, hit);

  let origin = offSurface(path.origin, position, hit.faceNormal);
  // Behind a rough bounce a highlight is widened, or it would be a firefly (Kaplanyan and Dachsbacher 2013).
  let roughness = sqrt(square(hit.roughness) + square(path.roughness) * specular.widening);
  let surface = Reflector(origin, hit.normal, -path.direction, diffuse, select(glossy, vec3f(0.0), sharp), roughness);
  let lamps = lampLight(surface, vec3f(randomFor(1u), randomFor(2u).x), seed());
  beside = lamps.ray;
  path.sideWeight = path.throughput * lamps.radiance;
  path.flags = REFLECTED | SIDE_IS_SHADOW | select(0u, SEES_LIGHTS, sharp);
  if (goesOn) {
    let facet = microfacetNormal(hit.normal, -path.direction, hit.roughness, randomFor(0u));
    goingOn = leave(position, hit.faceNormal, reflect(path.direction, facet));
    if (wave.depth == 2u && !sharp) {
      pixels[path.pixel].roughSeen += hit.metallic;
    }
    path.throughput *= glossy;
    path.roughness = length(vec2f(path.roughness, hit.roughness));
  }
}

// The surface that the pixel shows. Its own shader knows how much it reflects and transmits, so the path starts at 1.
fn meetFirst(position: vec3f, hit: Hit) {
  let pixel = &pixels[path.pixel];
  // A sample that fell on another surface belongs to a neighbour.
  if (!hit.found || abs(dot(position - pixel.position, pixel.faceNormal + hit.faceNormal)) > 3.0 * pixel.footprint || dot(pixel.faceNormal, hit.faceNormal) < 0.7) {
    return;
  }
  let roughness = select(lobeOf(hit).roughness, hit.roughness, specular.kind == REFRACTION);
  let random = fractions(latticeBits(floorToVec2u(cornerOf(path.pixel) + view.pixelOffset)) + sobolBits(wave.round, 0u));
  let facet = microfacetNormal(hit.normal, -path.direction, roughness, random);
  path.roughness = pixel.roughness;
  path.travelled = 0.0;
  var weight = vec3f(1.0);
  if (specular.kind == REFRACTION) {
    let refracted = refract(path.direction, facet, crossInto(hit));
    goingOn = leave(position, -hit.faceNormal, select(refracted, path.direction, all(refracted == vec3f(0.0))));
    path.flags = SEES_LIGHTS;
    if (hit.dispersion * specular.disperses > 0.0) {
      weight = vec3f(vec3u(wave.round % 3u) == vec3u(0u, 1u, 2u));
    }
  } else {
    goingOn = leave(position, hit.faceNormal, reflect(path.direction, facet));
    path.flags = REFLECTED | FIRST_REFLECTION;
    let mirrored = worldRadiance(reflect(path.direction, hit.normal), max(roughness, 0.2));
    path.sideDirection.x = (maxOf(worldRadiance(goingOn.direction, max(roughness * 0.6, 0.2))) + 1e-20) / (maxOf(mirrored) + 1e-20);
    pixel.wholeSky += path.sideDirection.x;
  }
  path.throughput = weight;
  pixel.weight += weight;
}

fn follow(hit: Hit) {
  let position = path.origin + path.direction * hit.distance;
  if (wave.depth == 1u) {
    meetFirst(position, hit);
    return;
  }
  if (wave.depth == 2u && hit.found) {
    pixels[path.pixel].nearness += pixels[path.pixel].footprint / (hit.distance + pixels[path.pixel].footprint);
  }
  if ((path.flags & SEES_LIGHTS) != 0u) {
    found += path.throughput * emittedAlong(path.origin, path.direction, select(FAR, hit.distance, hit.found));
  }
  if (!hit.found && (path.flags & FIRST_REFLECTION) != 0u) {
    pixels[path.pixel].sky += path.sideDirection.x;
  } else if (!hit.found) {
    escape(path.direction, path.throughput, (path.flags & REFLECTED) != 0u);
  } else {
    path.travelled += hit.distance;
    path.throughput *= exp(-path.medium.rgb * hit.distance);
    found += path.throughput * hit.emission;
    let cached = cachedLight(position, hit.faceNormal, hit.distance * square(path.roughness));
    if (isGlass(hit)) {
      let last = wave.depth >= specular.depth;
      found += path.throughput * cached.total * select(hit.baseColor * (1.0 - hit.transmission * (1.0 - hit.metallic)), vec3f(0.0), last);
      meetGlass(position, hit);
      if (last) {
        // Out of vertices, the whole path goes straight through whatever glass is left.
        beside = Ray(goingOn.origin, FAR, goingOn.direction, goingOn.flags | RAY_THROUGH_GLASS);
        path.sideWeight += path.throughput;
        goingOn = NO_RAY;
      }
    } else if (!hit.unlit) {
      meetOpaque(position, hit, cached);
    }
  }
}

fn work(thread: u32) {
  goingOn = NO_RAY;
  beside = NO_RAY;
  var slot = thread;
  if (wave.depth == 0u) {
    path.pixel = listed[wave.first + thread];
    path.medium = vec4f(0.0, 0.0, 0.0, 1.0);
    path.outerMedium = path.medium;
    // The first round goes through the centre, where the pixel's surface is sure to be.
    let inPixel = fractions(vec2u(1u << 31u) + (wave.round - specular.firstRound) * SECOND_STEP);
    goingOn = cameraRay(cornerOf(path.pixel) + inPixel, layerFlags() | seed());
  } else {
    path = paths[(wave.depth + 1u) % 2u * MOST_PATHS + thread];
    finishSideRay(hitAt(2u * thread + 1u));
    path.sideWeight = vec3f(0.0);
    if ((path.flags & ENDED) == 0u) {
      follow(hitAt(2u * thread));
    }
    pixels[path.pixel].bounced += found;
    if (goingOn.reach <= 0.0 && maxOf(path.sideWeight) <= 0.0) {
      return;
    }
    slot = atomicAdd(&counters[0], 1u);
  }
  path.origin = select(beside.origin, goingOn.origin, goingOn.reach > 0.0);
  path.direction = goingOn.direction;
  path.flags |= select(ENDED, 0u, goingOn.reach > 0.0);
  if ((path.flags & FIRST_REFLECTION) == 0u) {
    path.sideDirection = beside.direction;
  }
  paths[wave.depth % 2u * MOST_PATHS + slot] = path;
  rays[2u * slot] = goingOn;
  rays[2u * slot + 1u] = beside;
}
