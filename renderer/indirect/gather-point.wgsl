fn raysPerPoint() -> u32 {
  return SCATTERED_RAYS + select(0u, AIMED_RAYS, hasEmitters());
}

// A point in fog has a face normal, which is not used, and no normal.
fn isPlaced(point: GatherPoint) -> bool {
  return any(point.faceNormal != vec3f(0.0));
}

fn isInFog(point: GatherPoint) -> bool {
  return all(point.normal == vec3f(0.0));
}
