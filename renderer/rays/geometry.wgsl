// Reads the geometry block, whose layout is in layout.ts.
@bind(pass) var<storage> rayGeometry: array<u32>;

fn wordAt(address: u32) -> u32 {
  return rayGeometry[address / 4u];
}

fn floatAt(address: u32) -> f32 {
  return bitcast<f32>(wordAt(address));
}

fn vectorAt(address: u32) -> vec4f {
  return vec4f(floatAt(address), floatAt(address + 4u), floatAt(address + 8u), floatAt(address + 12u));
}

fn batchOf(instance: u32) -> u32 {
  return wordAt(instance * INSTANCE_BYTES + INSTANCE_BATCH);
}

// The rows of `worldFromObject`, as columns.
fn rowsOf(instance: u32) -> mat3x4f {
  let at = instance * INSTANCE_BYTES + INSTANCE_ROWS;
  return mat3x4f(vectorAt(at), vectorAt(at + 16u), vectorAt(at + 32u));
}

// The inverse of the transform's linear part, times its determinant.
fn adjugate(rows: mat3x4f) -> mat3x3f {
  return mat3x3f(cross(rows[1].xyz, rows[2].xyz), cross(rows[2].xyz, rows[0].xyz), cross(rows[0].xyz, rows[1].xyz));
}

fn cornersOf(batch: u32, triangle: u32) -> vec3u {
  let at = wordAt(batch + BATCH_INDICES) + triangle * 12u;
  return vec3u(wordAt(at), wordAt(at + 4u), wordAt(at + 8u));
}

// An attribute at three corners. Components past the attribute's own hold the next vertex.
fn cornerValues(values: u32, bytes: u32, corners: vec3u) -> mat3x4f {
  let at = values + corners * bytes;
  return mat3x4f(vectorAt(at.x), vectorAt(at.y), vectorAt(at.z));
}

// Like `cornerValues`, for an attribute that the batch may lack.
fn cornerValuesOr(otherwise: vec4f, values: u32, bytes: u32, corners: vec3u) -> mat3x4f {
  if (values == 0u) {
    return mat3x4f(otherwise, otherwise, otherwise);
  }
  return cornerValues(values, bytes, corners);
}

// In [0, 1).
fn chance(seed: u32, instance: u32, triangle: u32) -> f32 {
  var bits = seed * 0x9e3779b1u + instance * 0x85ebca6bu + triangle * 0xc2b2ae35u;
  bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
  bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
  return f32(bits >> 8u) / 16777216.0;
}
