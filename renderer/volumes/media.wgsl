// The table of volumes, and what is at a point or along a ray.
struct VolumeTable {
  count: u32,
  @align(16) list: array<Volume, MOST_VOLUMES>,
}

@bind(pass) var<uniform> volumes: VolumeTable;
// Scattering and extinction of the varying volumes, one after another along z.
@bind(pass) var bakedMedia: texture_3d<f32>;
// For each block of those: the distance to an occupied block.
@bind(pass) var mediaBlocks: texture_3d<u32>;
@bind(pass) var mediaSampler: sampler;

const VOLUME_FAR = 1e30;

fn volumeOf(index: u32) -> Volume {
#if ONE_VOLUME
  // The most common case. With a constant index, a software adapter reads it once for many pixels, in far less code.
  return volumes.list[0];
#else
  return volumes.list[index];
#endif
}

fn intoVolume(index: u32, v: vec4f) -> vec3f {
  let rows = volumeOf(index).volumeFromWorld;
  return vec3f(dot(rows[0], v), dot(rows[1], v), dot(rows[2], v));
}

// A ray in a volume's unit box, whose parameter is still metres. It misses unless `enter` < `leave`.
struct Crossing {
  origin: vec3f,
  direction: vec3f,
  enter: f32,
  leave: f32,
}

fn crossVolume(index: u32, origin: vec3f, direction: vec3f, distance: f32) -> Crossing {
  let start = intoVolume(index, vec4f(origin, 1.0));
  let heading = intoVolume(index, vec4f(direction, 0.0));
  // WGSL does not promise infinities, so a ray along a face is tilted very slightly.
  let perUnit = 1.0 / select(heading, vec3f(1e-20), abs(heading) < vec3f(1e-20));
  let low = (volumeOf(index).low - start) * perUnit;
  let high = (volumeOf(index).high - start) * perUnit;
  return Crossing(start, heading, max(maxOf(min(low, high)), 0.0), min(minOf(max(low, high)), distance));
}

fn isInVolume(index: u32, local: vec3f) -> bool {
  return all(local >= volumeOf(index).low) && all(local <= volumeOf(index).high);
}

// In baked cells. It keeps `inset` from the edges, so that filtering reads no neighbour.
fn bakedCell(index: u32, local: vec3f, inset: f32) -> vec3f {
  let cells = volumeOf(index).cells;
  return clamp((local + 0.5) * cells, vec3f(inset), cells - inset) + vec3f(0.0, 0.0, volumeOf(index).firstSlice);
}

fn bakedAt(index: u32, cell: vec3f) -> vec4f {
  let uvw = cell / vec3f(textureDimensions(bakedMedia));
  return textureSampleLevel(bakedMedia, mediaSampler, uvw, 0.0) * volumeOf(index).perMetre;
}

// The mean transmittance over a uniform stretch of this optical depth: (1 - e^-depth) / depth.
fn meanTransmittance(depth: f32) -> f32 {
  // The series avoids the cancellation in thin media.
  return select((1.0 - exp(-depth)) / depth, 1.0 - depth * (0.5 - depth / 6.0), depth < 0.02);
}
