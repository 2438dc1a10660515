// Follows diffuse paths from the camera, and records at each vertex one sample of the light that arrives there.
// A path has a ray that goes on, then one to a lamp and one to an emitter, each kind in a section of its own.
@bind(pass) var<storage, read_write> vertices: array<Vertex>;

// So blurred, the world is as bright on average and far less noisy.
const CACHE_SKY_ROUGHNESS = 0.45;

// Takes in what the rays of the last vertex found.
fn finishVertex(path: u32, at: u32, hit: Hit, direction: vec3f) {
  let paths = wave.size.x;
  let normal = vertices[at].nextAlbedo;
  var arriving = worldRadiance(direction, CACHE_SKY_ROUGHNESS);
  if (hit.found) {
    arriving = unaimedEmission(hit, direction, scatterDensity(normal, direction));
  }
  arriving *= hit.transmittance;
  if (hasEmitters()) {
    arriving += aimedEmission(rays[2u * paths + path], hitAt(2u * paths + path), normal) * vertices[at].emitterWeight;
  }
  vertices[at].direct *= lampVisibility(hitAt(paths + path));
  vertices[at].arriving = arriving;
  vertices[at].nextAlbedo = select(vec3f(0.0), diffuseAlbedo(hit) * hit.transmittance, hit.found);
}

fn work(thread: u32) {
  let path = wave.first + thread;
  let paths = wave.size.x;
  let serial = wave.round * paths + path;
  let seed = raySeed(path);
  if (wave.depth == 0u) {
    rays[path] = cameraRay(fractions(serial * R2_STEP) * view.size, RAY_THROUGH_GLASS | seed);
    return;
  }

  let ray = rays[path];
  let hit = hitAt(path);
  let at = (wave.depth - 1u) * paths + path;
  if (wave.depth > 1u && ray.reach > 0.0) {
    finishVertex(path, at - paths, hit, ray.direction);
  }
  var vertex = Vertex();
  var next = array(NO_RAY, NO_RAY, NO_RAY);
  if (hit.found) {
    let origin = offSurface(ray.origin, hitPosition(ray, hit), hit.faceNormal);
    vertex.position = origin;
    vertex.side = 1u + sideOf(hit.faceNormal);
    // The last vertex only names a cell, whose light stands for the rest of the path.
    if (wave.depth < wave.size.y) {
      let random = fractions(randomBits(serial, 4u * wave.depth));
      let aim = fractions(randomBits(serial, 4u * wave.depth + 1u));
      let choice = fractions(randomBits(serial, 4u * wave.depth + 2u));
      let direction = onSide(cosineDirection(hit.normal, random), hit.faceNormal);
      next[0] = Ray(origin, FAR, direction, RAY_THROUGH_GLASS | seed);
      let lamps = lampLight(Reflector(origin, hit.normal, hit.normal, vec3f(1.0), vec3f(0.0), 1.0), vec3f(aim, choice.x), seed);
      next[1] = lamps.ray;
      vertex.direct = lamps.radiance;
      // Until its ray has been traced, this field holds the normal.
      vertex.nextAlbedo = hit.normal;
      if (hasEmitters()) {
        let aimed = aimAtEmitter(origin, hit.normal, vec2f(choice.y, aim.x), seed);
        next[2] = aimed.ray;
        vertex.emitterWeight = aimed.weight;
      }
    }
  }
  vertices[at] = vertex;
  rays[path] = next[0];
  rays[paths + path] = next[1];
  rays[2u * paths + path] = next[2];
}
