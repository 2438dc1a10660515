// Takes one ray through a tree, nearest child first. The kernel does the same, and its files give the reasons.
@bind(pass) var<storage> rayTrees: array<vec4u>;

const IN_WORLD = 0xffffffffu;
const SHORTENED = 0.999999;
const WIDENED = 1.0000005;

struct Search {
  flags: u32,
  start: f32,
  nearest: f32,
  tinting: bool,
  metGlass: bool,
  transmittance: vec3f,
  over: bool,
  found: bool,
  packet: u32,
  lane: u32,
  instance: u32,
  triangle: u32,
  weights: vec3f,
  front: bool,
  inWorld: bool,
}

// A ray in the space of the tree that it is in.
struct LocalRay {
  origin: vec3f,
  direction: vec3f,
  inverse: vec3f,
  // The longest axis of the direction is last.
  axes: vec3u,
  shear: vec2f,
  owner: u32,
}

var<private> search: Search;

fn lanesAt(address: u32) -> vec4f {
  return bitcast<vec4f>(rayTrees[address / 16u]);
}

fn gatherLane(address: u32, stride: u32, lane: u32) -> vec3f {
  return vec3f(lanesAt(address)[lane], lanesAt(address + stride)[lane], lanesAt(address + 2u * stride)[lane]);
}

fn localRay(origin: vec3f, direction: vec3f, owner: u32) -> LocalRay {
  let size = abs(direction);
  let longest = select(select(1u, 0u, size.x > size.y), 2u, size.z >= max(size.x, size.y));
  let axes = (longest + vec3u(1u, 2u, 0u)) % 3u;
  let inverse = select(vec3f(1.0), vec3f(-1.0), direction < vec3f(0.0)) / max(size, vec3f(1e-20));
  return LocalRay(origin, direction, inverse, axes, vec2f(direction[axes.x], direction[axes.y]) / direction[longest], owner);
}

fn rayInInstance(ray: Ray, instance: u32) -> LocalRay {
  let rows = rowsOf(instance);
  let inverse = adjugate(rows) * (1.0 / dot(rows[0].xyz, adjugate(rows)[0]));
  return localRay(inverse * (ray.origin - vec3f(rows[0].w, rows[1].w, rows[2].w)), inverse * ray.direction, instance);
}

fn consider(packet: u32, lane: u32, owner: u32, distance: f32, weights: vec3f, front: bool) {
  let instance = select(owner, rayTrees[(packet + PACKET_INSTANCES) / 16u][lane], owner == IN_WORLD);
  let triangle = rayTrees[(packet + PACKET_TRIANGLES) / 16u][lane];
  let batch = batchOf(instance);
  let kind = wordAt(batch + BATCH_FLAGS);
  let applies = kind & search.flags;
  if ((applies & NO_SHADOW) != 0u || ((applies & ONE_SIDED) != 0u && !front)) {
    return;
  }
  if ((kind & (MASKED | BLENDED)) != 0u && !isCovered(batch, instance, triangle, weights, search.flags >> 16u)) {
    return;
  }
  if ((applies & GLASS) != 0u) {
    search.metGlass = true;
    if (search.tinting) {
      let tint = vectorAt(batch + BATCH_TINT).xyz;
      search.transmittance *= select(tint, sqrt(tint), any(weights == vec3f(0.0)));
    }
    return;
  }
  let earlier = select(instance < search.instance, triangle < search.triangle, instance == search.instance);
  if (search.tinting || (distance == search.nearest && search.found && earlier)) {
    return;
  }
  search.nearest = distance;
  search.found = true;
  search.packet = packet;
  search.lane = lane;
  search.instance = instance;
  search.triangle = triangle;
  search.weights = weights;
  search.front = front;
  search.inWorld = owner == IN_WORLD;
  search.over = (search.flags & (RAY_SHADOW | RAY_NEAREST)) == RAY_SHADOW && (kind & COMPUTED_ALPHA) == 0u;
}

// Where one corner of each triangle lies, seen along the ray.
fn shearedCorners(corners: u32, ray: LocalRay) -> mat2x4f {
  let at = corners + ray.axes * PACKET_AXIS_BYTES;
  let along = lanesAt(at.z) - ray.origin[ray.axes.z];
  return mat2x4f(
    fma(vec4f(-ray.shear.x), along, lanesAt(at.x) - ray.origin[ray.axes.x]),
    fma(vec4f(-ray.shear.y), along, lanesAt(at.y) - ray.origin[ray.axes.y]),
  );
}

fn edgeOf(left: vec4f, right: vec4f) -> vec4f {
  return select(left - right, vec4f(0.0), left == right);
}

fn testPacket(packet: u32, ray: LocalRay) {
  let a = shearedCorners(packet, ray);
  let b = shearedCorners(packet + 16u, ray);
  let c = shearedCorners(packet + 32u, ray);
  // The products are compared, since a fused difference could round differently on the two sides of an edge.
  let left = mat3x4f(c[0] * b[1], a[0] * c[1], b[0] * a[1]);
  let right = mat3x4f(c[1] * b[0], a[1] * c[0], b[1] * a[0]);
  let above = (left[0] >= right[0]) & (left[1] >= right[1]) & (left[2] >= right[2]);
  let below = (left[0] <= right[0]) & (left[1] <= right[1]) & (left[2] <= right[2]);
  if (!any(above != below)) {
    return;
  }
  let planes = packet + PACKET_PLANES;
  let normals = mat3x4f(lanesAt(planes), lanesAt(planes + 16u), lanesAt(planes + 32u));
  let facing = normals * ray.direction;
  let distances = (lanesAt(planes + 48u) - normals * ray.origin) / facing;
  let met = (above != below) & (facing != vec4f(0.0)) & (distances * SHORTENED > vec4f(search.start));
  let edges = transpose(mat3x4f(edgeOf(left[0], right[0]), edgeOf(left[1], right[1]), edgeOf(left[2], right[2])));
  for (var lane = 0u; lane < 4u && !search.over; lane++) {
    if (met[lane] && distances[lane] <= search.nearest) {
      consider(packet, lane, ray.owner, distances[lane], edges[lane] / dot(edges[lane], vec3f(1.0)), facing[lane] < 0.0);
    }
  }
}

// How far away the ray enters each child's box, or -1 where it misses it.
fn testBoxes(node: u32, ray: LocalRay) -> vec4f {
  var enter = vec4f(0.0);
  var leave = vec4f(search.nearest);
  for (var axis = 0u; axis < 3u; axis++) {
    let near = select(0u, 16u, ray.inverse[axis] < 0.0);
    enter = max(enter, (lanesAt(node + axis * NODE_AXIS_BYTES + near) - ray.origin[axis]) * ray.inverse[axis]);
    leave = min(leave, (lanesAt(node + axis * NODE_AXIS_BYTES + 16u - near) - ray.origin[axis]) * ray.inverse[axis]);
  }
  return select(vec4f(-1.0), enter, enter <= leave * WIDENED);
}

fn traverse(ray: Ray, roots: vec2u) {
  var stack: array<u32, STACK_LINKS>;
  stack[0] = roots.y;
  stack[1] = roots.x;
  var top = 2u;
  // The height of the stack at which the present instance was entered.
  var entered = 0u;
  let inWorld = localRay(ray.origin, ray.direction, IN_WORLD);
  var local = inWorld;
  while (top > 0u && !search.over) {
    top--;
    if (top < entered) {
      local = inWorld;
      entered = 0u;
    }
    let link = stack[top];
    if (link % 4u == LINK_NODE) {
      var distances = testBoxes(link, local);
      let links = rayTrees[(link + NODE_LINKS) / 16u];
      // The furthest child goes on the stack first.
      for (var child = 0u; child < 4u; child++) {
        let furthest = max(max(distances.x, distances.y), max(distances.z, distances.w));
        if (furthest < 0.0) {
          break;
        }
        let lane = select(select(select(3u, 2u, distances.z == furthest), 1u, distances.y == furthest), 0u, distances.x == furthest);
        distances[lane] = -1.0;
        stack[top] = links[lane];
        top++;
      }
    } else if (link % 4u == LINK_PACKET) {
      testPacket(link - LINK_PACKET, local);
    } else if (link % 4u == LINK_INSTANCE) {
      local = rayInInstance(ray, link / 4u);
      entered = top;
      stack[top] = wordAt(link / 4u * INSTANCE_BYTES + INSTANCE_TREE);
      top++;
    }
  }
}
