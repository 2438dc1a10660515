// Evaluates a volume's expressions at the centre of each cell. One invocation fills one block, and sums it up.
@bind(pass) var<uniform> bake: Bake;
@bind(pass) var baked: texture_storage_3d<rgba16float, write>;
@bind(pass) var<storage, read_write> summaries: array<BlockSummary>;

// A density that would dim a ray across the whole box by less than this counts as none.
const NEGLIGIBLE_DEPTH = 1e-4;

// Matter seen at a cell's centre may reach into the cells around it, and so into the neighbouring blocks.
fn blocksTouched(cell: vec3u) -> u32 {
  let before = vec3u(cell == vec3u(0u));
  let after = vec3u(cell == vec3u(BLOCK_CELLS - 1));
  let line = before + vec3u(2u, 8u, 512u) + after * vec3u(4u, 64u, 262144u);
  // The product of the three lines has one bit for each of their combinations.
  return line.x * line.y * line.z;
}

@compute @workgroup_size(4, 4, 2)
fn computeMain(@builtin(global_invocation_id) block: vec3u) {
  let blocks = bake.cells / BLOCK_CELLS;
  if (any(block >= blocks)) {
    return;
  }
  const COUNT = u32(BLOCK_CELLS * BLOCK_CELLS * BLOCK_CELLS);
  var summary: BlockSummary;
  for (var i = 0u; i < COUNT; i++) {
    let cell = block * BLOCK_CELLS + vec3u(i, i / BLOCK_CELLS, i / (BLOCK_CELLS * BLOCK_CELLS)) % BLOCK_CELLS;
    let local = (vec3f(cell) + 0.5) / vec3f(bake.cells) - 0.5;
    let inputs = volumeInputs((bake.worldFromVolume * vec4f(local, 1.0)).xyz, local);

    // Quantities are stored for the box's length instead of a metre, which suits half floats at any scale.
    let depth = min(inputs.density * bake.length, HALF_MAX);
    let texel = cell + vec3u(0u, 0u, bake.firstSlice);
    textureStore(baked, texel, vec4f(inputs.color * depth, depth));
    if (bake.glows != 0u) {
      let glow = min(inputs.emission * bake.length, vec3f(HALF_MAX));
      textureStore(baked, texel + vec3u(0u, 0u, bake.cells.z), vec4f(glow, 0.0));
    }

    summary.density = inputs.density;
    summary.color = inputs.color;
    summary.emission = inputs.emission;
    if (depth > NEGLIGIBLE_DEPTH || maxOf(inputs.emission) > 0.0) {
      summary.touched |= blocksTouched(cell % BLOCK_CELLS);
    }
  }
  summaries[block.x + blocks.x * (block.y + blocks.y * block.z)] = summary;
}
