// An expression can overflow, and one NaN would spread through every filter that touches its pixel. The bits are
// tested because a compiler may assume that no float is NaN.
fn graphClamp(value: f32, low: f32, high: f32) -> f32 {
  return clamp(select(value, 0.0, (bitcast<u32>(value) & 0x7fffffffu) > 0x7f800000u), low, high);
}

// Far above any real value, and far enough below float32's largest to be squared.
const GRAPH_LARGEST = 1e18;

fn graphClamp3(value: vec3f, low: f32) -> vec3f {
  return vec3f(
    graphClamp(value.x, low, GRAPH_LARGEST),
    graphClamp(value.y, low, GRAPH_LARGEST),
    graphClamp(value.z, low, GRAPH_LARGEST),
  );
}

fn graphNormal(value: vec3f, otherwise: vec3f) -> vec3f {
  let finite = graphClamp3(value, -GRAPH_LARGEST);
  return select(otherwise, normalize(finite), dot(finite, finite) > 0.0);
}
