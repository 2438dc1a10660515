// A cell holds four floats, or a column's first word and its number of components: both zero if it is missing.
@bind(draw) var graphCells: texture_2d<u32>;
@bind(draw) var graphColumns: texture_2d<u32>;

fn graphCell(at: u32) -> vec4u {
  return textureLoad(graphCells, vec2u(at % GRAPH_TABLE_WIDTH, at / GRAPH_TABLE_WIDTH), 0);
}

fn graphRow(node: u32) -> u32 {
  return graphCell(node).x;
}

fn graphValue(cell: u32) -> vec4f {
  return bitcast<vec4f>(graphCell(cell));
}

fn graphWord(at: u32) -> u32 {
  return textureLoad(graphColumns, vec2u(at % GRAPH_ROW_WORDS, at / GRAPH_ROW_WORDS), 0).x;
}

// Components past the column's own are a neighbour's. The compiler drops the loads of those that go unused.
fn graphColumn(cell: u32, element: u32) -> vec4f {
  let column = graphCell(cell);
  let at = column.x + element * column.y;
  return bitcast<vec4f>(vec4u(graphWord(at), graphWord(at + 1u), graphWord(at + 2u), graphWord(at + 3u)));
}

// The instance's own value, widened as `flexibleValue` does, or else the one in the next cell that all share.
fn graphInstancer(cell: u32, element: u32) -> vec4f {
  let components = graphCell(cell).y;
  let own = graphColumn(cell, element);
  let padded = select(vec4f(0.0, 0.0, 0.0, 1.0), own, vec4u(0u, 1u, 2u, 3u) < vec4u(components));
  return select(select(padded, own.xxxx, components == 1u), graphValue(cell + 1u), components == 0u);
}

fn graphParticleIndex(cell: u32, element: u32) -> f32 {
  let column = graphCell(cell);
  return f32(graphWord(column.x + element * column.y));
}

// Equal to random(particle.index).
fn graphParticleRandom(cell: u32, element: u32) -> f32 {
  return select(xRandom(vec3f(graphParticleIndex(cell, element), 0.0, 0.0)).x, 0.0, graphCell(cell).y == 0u);
}
