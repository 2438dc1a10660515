// A white matte floor of which only the loss of light is drawn: black, with the share that is lost as its alpha.
#if GROUND_OCCLUSION
@bind(pass) var groundOcclusion: texture_2d<f32>;
#endif

const UP = vec3f(0.0, 1.0, 0.0);
const LUMINANCE = vec3f(0.2126, 0.7152, 0.0722);
// The faint tail of a soft shadow is cut, so that the picture's empty parts are wholly clear.
const FAINTEST = 0.02;
// The share of the picture's size over which shadows fade before its edge, so that no page shows a cut.
const EDGE_FADE = 0.09;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let ray = viewRay(in.pixel.xy);
  let position = ray.origin + ray.direction * (ground.height - ray.origin.y) / min(ray.direction.y, -1e-6);
  let perPixel = mat2x3f(dpdx(position), dpdy(position));
  if (ray.direction.y >= 0.0 || ray.origin.y <= ground.height) {
    return vec4f(0.0);
  }
  let uv = pictureUv(in.pixel.xy);
  let inset = min(uv, 1.0 - uv) + vec2f(1.0 - ground.fadesAtEdges);
  let edges = smoothstep(vec2f(0.0), vec2f(EDGE_FADE), inset);
  let fade = edges.x * edges.y * (1.0 - smoothstep(0.6, 1.0, distance(position.xz, ground.center) / ground.radius));
  if (fade <= 0.0) {
    return vec4f(0.0);
  }

  // Irradiance: what arrives, and what would with nothing in the way.
  var light = vec2f(PI * dot(worldIrradiance(UP), LUMINANCE));
#if GROUND_OCCLUSION
  light.x *= textureSampleLevel(groundOcclusion, bilinear, uv, 0.0).x;
#endif
#if VOLUMES
  light.x *= dot(volumeWorldTransmittance(position, UP), LUMINANCE);
#endif
#if SUNS || LOCAL_LIGHTS
  let receiver = Receiver(position, UP, UP, UP, perPixel, sampleNoise(in.pixel.xy));
  let span = lightsAt(position);
  for (var i = 0u; i < span.count; i++) {
    let incident = incidentLight(span, i, receiver);
    let full = incident.irradiance * max(incident.direction.y, 0.0);
    var passed = mix(incident.shadowColor, vec3f(1.0), incident.visibility);
#if VOLUMES
    passed *= volumeTransmittance(position, incident.direction, incident.distance);
#endif
    light += vec2f(dot(full * passed, LUMINANCE), dot(full, LUMINANCE));
  }
#endif
  // More of the tail is cut towards the rim, so that a wide shadow ends in a round outline and not along the frame.
  let cut = FAINTEST + 0.07 * ground.fadesAtEdges * smoothstep(0.25, 0.62, length(uv - 0.5));
  let lost = saturate(((light.y - light.x) / max(light.y, 1e-30) - cut) / (1.0 - cut));
  return vec4f(0.0, 0.0, 0.0, lost * fade);
}
