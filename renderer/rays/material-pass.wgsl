// Runs `materialInputs` at the hits of one material, and stores its values where `hitAt` finds them.
@bind(pass) var<uniform> evaluation: Evaluation;
#if QUEUED
@bind(pass) var<storage> hitQueue: array<u32>;
#endif
#if GRAPH
@bind(pass) var<storage> rays: array<Ray>;
#endif
#if CUTS
@bind(pass) var<storage, read_write> anyCut: atomic<u32>;
#endif

// No texture is read coarser than this many texels a side, at which the charts of an atlas still stay apart.
const COARSEST_SIDE = 32.0;

var<private> footprint: f32;
var<private> discarded: bool;

fn sampleAtHit(image: texture_2d<f32>, how: sampler, uv: vec2f) -> vec4f {
  let side = sqrt(f32(textureDimensions(image).x * textureDimensions(image).y));
  return textureSampleLevel(image, how, uv, log2(max(min(footprint, 1.0 / COARSEST_SIDE) * side, 1.0)));
}

#if READS_VERTICES
fn readVertices(point: ptr<function, SurfacePoint>, instance: u32, triangle: u32, weights: vec3f) {
  let batch = batchOf(instance);
  let corners = cornersOf(batch, triangle);
  let positions = cornerValues(wordAt(batch + BATCH_POSITIONS), 12u, corners);
  (*point).localPosition = (positions * weights).xyz;
  (*point).uv1 = (cornerValuesOr(vec4f(), wordAt(batch + BATCH_UV1), 8u, corners) * weights).xy;
  (*point).color = cornerValuesOr(vec4f(1.0), wordAt(batch + BATCH_COLORS), 16u, corners) * weights;
  (*point).node = wordAt(instance * INSTANCE_BYTES + INSTANCE_NODE);
  (*point).element = wordAt(instance * INSTANCE_BYTES + INSTANCE_ELEMENT);
#if CUSTOM
  for (var slot = 0u; slot < CUSTOM_SLOTS; slot++) {
    (*point).custom[slot] = cornerValues(wordAt(batch + BATCH_CUSTOM) + slot * 16u, CUSTOM_SLOTS * 16u, corners) * weights;
  }
#endif

#if NORMAL_MAP
  var tangent = cornerValuesOr(vec4f(), wordAt(batch + BATCH_TANGENTS), 16u, corners) * weights;
  if (tangent.w == 0.0) {
    // The direction in which u grows. In glTF, v runs down.
    var uvs = cornerValuesOr(vec4f(), wordAt(batch + BATCH_UV0), 8u, corners);
    var others = cornerValuesOr(vec4f(), wordAt(batch + BATCH_UV1), 8u, corners);
    var mapped: mat3x2f;
    for (var corner = 0; corner < 3; corner++) {
      var there: SurfacePoint;
      there.uv0 = uvs[corner].xy;
      there.uv1 = others[corner].xy;
      mapped[corner] = tangentUv(there);
    }
    let spans = mat2x2f(mapped[1] - mapped[0], mapped[2] - mapped[0]);
    let winding = select(-1.0, 1.0, determinant(spans) >= 0.0);
    let alongU = (positions[1] - positions[0]).xyz * spans[1].y - (positions[2] - positions[0]).xyz * spans[0].y;
    tangent = vec4f(unit(alongU), -1.0) * winding;
  }
  let rows = rowsOf(instance);
  let handedness = select(-1.0, 1.0, dot(rows[0].xyz, adjugate(rows)[0]) >= 0.0);
  (*point).tangent = vec4f(unit(vec4f(tangent.xyz, 0.0) * rows), tangent.w * handedness);
#endif
}
#endif

// hit-values.ts packs the values of a constant material in the same way.
fn storeValues(place: u32, m: MaterialInputs) {
  var color = m.baseColor;
  var emission = m.emission;
  var flags = select(0u, 0x20000u, m.thickness > 0.0);
  var transmission = m.transmission;
#if UNLIT && !GRAPH
  emission = vec3f(0.0);
#endif
#if UNLIT
  emission += color;
  color = vec3f(0.0);
  transmission = 0.0;
  flags |= 0x10000u;
#endif
  let absorption = -log(clamp(m.attenuationColor, vec3f(1e-6), vec3f(1.0))) / max(m.attenuationDistance, 1e-30);
  rayHits[place] = vec4u(
    pack2x16unorm(color.rg),
    pack2x16unorm(vec2f(color.b, m.metallic)),
    pack2x16unorm(vec2f(m.roughness, m.specular)),
    pack2x16unorm(vec2f(transmission, 0.0)) | flags,
  );
  rayHits[place + 1u] = bitcast<vec4u>(vec4f(emission, m.ior));
  rayHits[place + 2u] = vec4u(
    bitcast<vec3u>(select(vec3f(0.0), absorption, m.attenuationDistance > 0.0)),
    pack4x8unorm(vec4f(m.clearcoat, m.clearcoatRoughness, 0.0, 0.0)) | pack2x16float(vec2f(0.0, m.dispersion)),
  );
}

@compute @workgroup_size(64)
fn computeMain(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= evaluation.count) {
    return;
  }
#if QUEUED
  let index = hitQueue[evaluation.first + id.x];
#else
  let index = id.x;
  if (rayHits[3u * index].w >> STATE_BITS != evaluation.constantValues) {
    return;
  }
#endif
  let hit = hitAt(index);
  let normals = rayHits[3u * index + 1u];
  let texturePoint = bitcast<vec3f>(rayHits[3u * index + 2u].xyz);
  footprint = texturePoint.z * evaluation.uvScale;

  var point: SurfacePoint;
  point.normal = hit.normal;
  point.faceNormal = hit.faceNormal;
  point.side = select(-1.0, 1.0, hit.front);
  point.uv0 = texturePoint.xy;
  point.color = vec4f(1.0);
  point.instance = hit.instance;
#if GRAPH
  let ray = rays[index];
  point.position = ray.origin + ray.direction * hit.distance;
  point.toCamera = -ray.direction;
#endif
#if READS_VERTICES
  let weights = vec2f(unpack2x16snorm(normals.y).y, unpack2x16snorm(normals.w).y);
  readVertices(&point, hit.instance, hit.triangle, vec3f(1.0 - weights.x - weights.y, weights));
#endif
  let m = materialInputs(point);

  let place = evaluation.hitValues + 3u * index;
  storeValues(place, m);
  var state = (place << STATE_BITS) | STATE_FOUND | select(0u, STATE_FRONT, hit.front);
#if CUTS
  if (discarded || m.alpha <= chance(ray.flags >> 16u, hit.instance, hit.triangle)) {
    state |= STATE_CUT;
    atomicStore(&anyCut, 1u);
  }
#endif
  rayHits[3u * index].w = state;
#if NORMAL_MAP || GRAPH
  let normal = select(hit.normal, m.normal, evaluation.narrow != 0u && dot(m.normal, hit.faceNormal) > 0.0);
  rayHits[3u * index + 1u] = vec4u(normals.xy, pack2x16snorm(normal.xy), pack2x16snorm(vec2f(normal.z, 0.0)));
#endif
}
