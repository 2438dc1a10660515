// `object.*`, `instancer.*` and `particle.*`. Every mesh node has a row in one table, laid out by its material:
// a cell of four words for each value that the material reads. node-table.wgsl reads it. The table is a texture,
// because llvmpipe compiles each read of a storage buffer into a loop: 512 of them took over a minute.
import { PARTICLE_INFO } from '../../expressions/scopes.js';
import { library } from '../../expressions/to-wgsl.js';
import { flexibleValue, WIDTHS } from '../../expressions/types.js';
import type { Gpu } from '../../gpu/gpu.js';
import type { Resources } from '../../gpu/program.js';
import { wgsl, type ShaderBuilder } from '../../gpu/shader-builder.js';
import { identityOf } from '../../math/identity.js';
import { JobError } from '../../problems.js';
import type { MeshNode } from '../../scene/nodes.js';
import { attributeIn, columnIn } from './attribute-names.js';
import { COLUMN_ROW_WORDS, ColumnStore, type Column } from './column-store.js';
import { digest } from './graph-bindings.js';

const NODE_TABLE = wgsl(import.meta.url, 'node-table.wgsl');
/** Cells across the texture. The table's rows run on from one line of it to the next. */
const TABLE_WIDTH = 1024;

type ParticleField = keyof typeof PARTICLE_INFO;
/** Either four floats, or where to find a column; undefined stays zero. */
type Cell = number[] | { values: Column; components: number } | undefined;

/** Where a name's value comes from, and how the shader finds it from the place of its first cell. */
interface Reader {
  cells: ((node: MeshNode) => Cell)[];
  wgsl(place: string): string;
}

function particleReader(field: ParticleField): Reader {
  const components = WIDTHS[PARTICLE_INFO[field]];
  const column = field === 'random' ? 'index' : field;
  return {
    cells: [({ particles }) => particles && { values: particles[column], components }],
    wgsl(place) {
      if (field === 'index') return `graphParticleIndex(${place}, point.element)`;
      if (field === 'random') return `graphParticleRandom(${place}, point.element)`;
      return `graphColumn(${place}, point.element).${'xyzw'.slice(0, components)}`;
    },
  };
}

const instancerReader = (name: string): Reader => ({
  cells: [
    (node) => columnIn(node.instanceAttributes, name) ?? columnIn(node.particles?.attributes, name),
    (node) => flexibleValue(attributeIn(node.instancerAttributes, name)),
  ],
  wgsl: (place) => `graphInstancer(${place}, point.element)`,
});

const objectReader = (name: string): Reader => ({
  cells: [(node) => flexibleValue(attributeIn(node.attributes, name))],
  wgsl: (place) => `graphValue(${place})`,
});

function readerOf([group, name]: readonly string[]): Reader | undefined {
  if (group === 'particle') return particleReader(name as ParticleField);
  if (group === 'instancer') return instancerReader(name);
  return group === 'object' ? objectReader(name) : undefined;
}

/** Changes when one of these names changes on one of these nodes. Columns are immutable, so their identity serves. */
export function keyOfRows(nodes: readonly MeshNode[], paths: (readonly string[])[]): string {
  const cells = paths.flatMap((path) => readerOf(path)?.cells ?? []);
  const describe = (cell: Cell): unknown => (Array.isArray(cell) ? cell : cell && identityOf(cell.values));
  return digest(...cells.map((cell) => digest(nodes.map((node) => describe(cell(node))).join(' '))));
}

/** The cells of the rows of one material's nodes. */
export class RowLayout {
  private readonly cells: Reader['cells'] = [];

  get length(): number {
    return this.cells.length;
  }

  /** Makes room for a name and returns the WGSL that reads it, if it is one that belongs to nodes. */
  add(path: readonly string[]): string | undefined {
    const reader = readerOf(path);
    const place = `graphRow(point.node) + ${this.cells.length}u`;
    this.cells.push(...(reader?.cells ?? []));
    return reader?.wgsl(place);
  }

  rowOf(node: MeshNode): Cell[] {
    return this.cells.map((cell) => cell(node));
  }

  addTo(shader: ShaderBuilder): void {
    if (this.length === 0) return;
    shader.include(NODE_TABLE, library('hash'));
    shader.constant('GRAPH_TABLE_WIDTH', TABLE_WIDTH).constant('GRAPH_ROW_WORDS', COLUMN_ROW_WORDS);
  }
}

export class NodeTable {
  private cells?: GPUTexture;
  private readonly columns: ColumnStore;

  constructor(private readonly gpu: Gpu) {
    this.columns = new ColumnStore(gpu);
  }

  get resources(): Resources {
    return { graphCells: this.cells, graphColumns: this.columns.texture };
  }

  /** The table starts with one cell for each node, which says where its row is. */
  update(nodes: readonly MeshNode[], layoutOf: (node: MeshNode) => RowLayout | undefined): void {
    const count = nodes.reduce((sum, node) => sum + 1 + (layoutOf(node)?.length ?? 0), 0);
    const { device } = this.gpu;
    const size = [TABLE_WIDTH, Math.ceil(count / TABLE_WIDTH)];
    if (size[1] > device.limits.maxTextureDimension2D) {
      throw new JobError(
        'limit-exceeded',
        `Materials read ${count} object attributes in all, more than this adapter holds.`,
        '/materials',
      );
    }
    const words = new Uint32Array(4 * size[0] * size[1]);
    const floats = new Float32Array(words.buffer);
    const columnCells = new Map<number, Column>();
    let at = 4 * nodes.length;
    nodes.forEach((node, index) => {
      words[4 * index] = at / 4;
      for (const cell of layoutOf(node)?.rowOf(node) ?? []) {
        if (Array.isArray(cell)) floats.set(cell, at);
        else if (cell) {
          columnCells.set(at, cell.values);
          words[at + 1] = cell.components;
        }
        at += 4;
      }
    });
    this.columns.hold(new Set(columnCells.values()));
    for (const [word, column] of columnCells) words[word] = this.columns.startOf(column);
    this.gpu.retire(this.cells);
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    this.cells = device.createTexture({ size, format: 'rgba32uint', usage });
    device.queue.writeTexture({ texture: this.cells }, words, { bytesPerRow: 16 * TABLE_WIDTH }, size);
  }

  destroy(): void {
    this.gpu.retire(this.cells);
    this.columns.destroy();
  }
}
