// Turns rays into hit records. kernel/trace.ts and kernel/record.ts do the same.
@bind(pass) var<uniform> tracing: Tracing;
@bind(pass) var<storage> rays: array<Ray>;

const LEAST_COSINE = 0.1;

// The texture coordinates of the hit, and the cone's width in them.
fn texturePoint(batch: u32, cosine: f32) -> vec3f {
  let uvs = cornerValuesOr(vec4f(), wordAt(batch + BATCH_UV0), 8u, cornersOf(batch, search.triangle));
  let a = gatherLane(search.packet, PACKET_AXIS_BYTES, search.lane);
  let b = gatherLane(search.packet + 16u, PACKET_AXIS_BYTES, search.lane);
  let c = gatherLane(search.packet + 32u, PACKET_AXIS_BYTES, search.lane);
  let local = cross(b - a, c - a);
  let area = length(select(local * adjugate(rowsOf(search.instance)), local, search.inWorld));
  let uvArea = abs(determinant(mat2x2f(uvs[1].xy - uvs[0].xy, uvs[2].xy - uvs[0].xy)));
  let density = uvArea / (area * max(cosine, LEAST_COSINE) + 1e-30);
  return vec3f((uvs * search.weights).xy, tracing.spread * search.nearest * sqrt(density));
}

fn packNormal(normal: vec3f, weight: f32) -> vec2u {
  return vec2u(pack2x16snorm(normal.xy), pack2x16snorm(vec2f(normal.z, weight)));
}

fn describeHit(ray: Ray, record: ptr<function, array<vec4u, 3>>) {
  let batch = batchOf(search.instance);
  let toWorld = adjugate(rowsOf(search.instance));
  let plane = gatherLane(search.packet + PACKET_PLANES, 16u, search.lane);
  let facing = select(normalize(plane * toWorld), plane, search.inWorld);
  let face = select(facing, -facing, dot(facing, ray.direction) > 0.0);
  let normals = cornerValuesOr(vec4f(), wordAt(batch + BATCH_NORMALS), 12u, cornersOf(batch, search.triangle));
  let given = (normals * search.weights).xyz * toWorld;
  let normal = select(face, normalize(select(given, -given, dot(given, face) < 0.0)), dot(given, given) > 0.0);

  let place = tracing.values + wordAt(batch + BATCH_MATERIAL) * VALUES_BYTES / 16u;
  let state = (place << STATE_BITS) | STATE_FOUND | select(0u, STATE_FRONT, search.front);
  (*record)[0] = vec4u(bitcast<u32>(search.nearest * SHORTENED), search.instance, search.triangle, state);
  (*record)[1] = vec4u(packNormal(face, search.weights.y), packNormal(normal, search.weights.z));
  if ((wordAt(batch + BATCH_FLAGS) & tracing.varies) != 0u) {
    (*record)[2] = vec4u(bitcast<vec3u>(texturePoint(batch, -dot(face, ray.direction))), (*record)[2].w);
  }
}

// The bits are tested because a compiler may assume that no float is NaN.
fn isFinite(v: vec3f) -> bool {
  return all((bitcast<vec3u>(v) & vec3u(0x7f800000u)) != vec3u(0x7f800000u));
}

@compute @workgroup_size(64)
fn computeMain(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= tracing.count || (tracing.resuming != 0u && (rayHits[3u * id.x].w & STATE_CUT) == 0u)) {
    return;
  }
  let ray = rays[id.x];
  search.flags = ray.flags;
  search.start = select(0.0, bitcast<f32>(rayHits[3u * id.x].x), tracing.resuming != 0u);
  search.nearest = min(ray.reach, 1e30);
  search.transmittance = vec3f(1.0);
  // A ray that meets glass goes through the scene again, for the tint of what lies before its hit.
  var again = ray.reach > 0.0 && isFinite(ray.origin) && isFinite(ray.direction);
  while (again) {
    traverse(ray, tracing.roots);
    again = search.metGlass && !search.tinting && !search.over;
    search.tinting = true;
    search.start = 0.0;
  }

  let tint = vec3u(round(search.transmittance * 1023.0));
  let state = (tracing.values << STATE_BITS) | select(0u, STATE_FOUND, search.over);
  var record = array(vec4u(0u, 0u, 0u, state), vec4u(), vec4u(0u, 0u, 0u, tint.x | (tint.y << 10u) | (tint.z << 20u)));
  if (search.found && !search.over) {
    describeHit(ray, &record);
  }
  for (var part = 0u; part < 3u; part++) {
    rayHits[3u * id.x + part] = record[part];
  }
}
