// Integrates a volume's opacity over all directions from each node of its grid. Two texels keep the result: the
// integrals of opacity times the direction, and times its absolute value. Half their sum is exactly the irradiance
// hidden from a surface that faces along an axis.
@bind(pass) var skyShadowsOut: texture_storage_3d<rgba16float, write>;

fn depthAcross(index: u32, crossing: Crossing, jitter: f32) -> f32 {
  const STEPS = 6.0;
  let length = crossing.leave - crossing.enter;
  var density = volumes.list[index].density;
  if (volumes.list[index].varies != 0u) {
    for (var k = jitter; k < STEPS; k += 1.0) {
      let local = crossing.origin + crossing.direction * (crossing.enter + length * k / STEPS);
      density += bakedAt(index, bakedCell(index, local, 0.5)).a / STEPS;
    }
  }
  return density * length;
}

fn worldFromLocal(index: u32, local: vec3f) -> vec3f {
  var position = vec3f(0.0);
  for (var axis = 0; axis < 3; axis++) {
    // A box's axes are at right angles, so each can be undone alone.
    let row = volumes.list[index].volumeFromWorld[axis];
    position += row.xyz * (local[axis] - row.w) / dot(row.xyz, row.xyz);
  }
  return position;
}

@compute @workgroup_size(4, 4, 2)
fn computeMain(@builtin(global_invocation_id) texel: vec3u) {
  let side = textureDimensions(skyShadowsOut).y;
  let index = texel.z / side;
  let position = worldFromLocal(index, localFromSkyGrid(index, vec3f(texel % side) / f32(side - 1u) * 2.0 - 1.0));

  // A spiral of directions covers the cone in which the volume's sphere is seen, or everything from inside that.
  let offset = volumes.list[index].center - position;
  let sinSquared = square(volumes.list[index].radius) / max(dot(offset, offset), 1e-30);
  let outside = sinSquared < 1.0;
  let opening = select(2.0, sinSquared / (1.0 + sqrt(max(1.0 - sinSquared, 0.0))), outside);
  let frame = basisAround(select(vec3f(0.0, 1.0, 0.0), unit(offset), outside));
  // A uniform box has sharp edges, which need more directions, and they are cheap. So does the whole sphere.
  let count = select(256.0, 80.0, volumes.list[index].varies != 0u) * select(3.0, 1.0, outside);

  var turn = vec2f(1.0, 0.0);
  var towards = vec3f(0.0);
  var eitherWay = vec3f(0.0);
  for (var k = 0.5; k < count; k += 1.0) {
    let drop = opening * k / count;
    let direction = frame * vec3f(turn * sqrt(drop * (2.0 - drop)), 1.0 - drop);
    let crossing = crossVolume(index, position, direction, VOLUME_FAR);
    if (crossing.leave > crossing.enter) {
      let opacity = 1.0 - exp(-depthAcross(index, crossing, fract(k * 0.7548777)));
      towards += opacity * direction;
      eitherWay += opacity * abs(direction);
    }
    turn = turn2(turn, vec2f(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE)));
  }
  // Each direction's solid angle, over π.
  let share = 2.0 * opening / count;
  textureStore(skyShadowsOut, texel, vec4f(towards * share, 0.0));
  textureStore(skyShadowsOut, texel + vec3u(side, 0u, 0u), vec4f(eitherWay * share, 0.0));
}
