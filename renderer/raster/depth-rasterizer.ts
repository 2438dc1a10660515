// Draws depth on the CPU, to stand in front of a software adapter.
//
// Mesa's adapter takes about a microsecond for a small triangle, shown or not, and tens of them for a draw. This kernel
// only finds depths, and takes a twentieth of that. It serves two ends: occlusion culling, in which the device is then sent
// only the triangles that show (Greene et al. 1993), and depth maps that are too small to be worth the device's draws.
import { loadWasm, type Wasm } from '../codecs/load-wasm.js';
import type { Gpu } from '../gpu/gpu.js';
import { clipRows, depthLine, type View } from '../view/view.js';
import { BAND_ROWS, COLUMN_BYTES, KERNEL_BYTES, LIST_VISIBLE, WRITE_DEPTH } from './layout.js';

type Address = number;
type Draw<Extra extends number[] = []> = (
  positions: Address,
  indices: Address,
  count: number,
  out: Address,
  ...extra: Extra
) => Address;

interface Kernel {
  useTarget(depths: Address, columns: number, rows: number, multisampled: boolean): void;
  useView(clipFromWorld: Address, focal: number, depthPerPixel: number): void;
  useInstance(rows: Address, reach: number): void;
  useMesh(task: number, side: number, biasPixels: number, biasShare: number, isSurface: boolean): void;
  drawTriangles: Draw;
  drawLines: Draw<[width: number, lead: number]>;
  drawPoints: Draw<[outline: Address, corners: number, cornerReach: number, radius: number, leastRadius: number]>;
  storeUnorm16(to: Address, bytesPerRow: number, rows: number): void;
}

/** All lengths are in pixels. */
export type Polygons =
  | { kind: 'triangles'; culls: 'none' | 'clockwise' | 'counterclockwise' }
  | { kind: 'lines'; width: number; lead: number }
  | { kind: 'points'; corners: number; leastRadius: number };

export interface RasterMesh {
  positions: Float32Array;
  indices: Uint32Array;
  polygons: Polygons;
  /** The most that its pipelines bring it nearer: in pixels of slope, and as a share of the depth. */
  bias: { pixels: number; share: number };
}

export interface RasterInstance {
  /** The three rows of `worldFromObject` start at `at`. */
  transforms: Float32Array;
  at: number;
  /** No coordinate of its vertices is larger, before or after they are moved. In metres. */
  reach: number;
  pointRadius: number;
}

const SIDES = { none: 0, clockwise: -1, counterclockwise: 1 };
const MOST_CORNERS = 8;
const [MATRIX, OUTLINE] = [KERNEL_BYTES, KERNEL_BYTES + 64];
const FIRST_FREE = OUTLINE + 16 * MOST_CORNERS;
/** WebAssembly's memory cannot shrink, so a kernel that a large scene has grown past this is replaced. */
const KEPT_BYTES = 96 * 2 ** 20;

const holderOf = (gpu: Gpu): { wasm?: Wasm<Kernel> } => gpu.keep('depth rasterizer', () => ({}));

/** For the end of a job. */
export function trimRasterizer(gpu: Gpu): void {
  const holder = holderOf(gpu);
  if (holder.wasm && holder.wasm.memory(0).length > KEPT_BYTES) holder.wasm = undefined;
}

/** It holds copies of the meshes that it has drawn. Only the latest one of a device may be used. */
export class DepthRasterizer {
  private readonly wasm: Wasm<Kernel>;
  private readonly kernel: Kernel;
  private readonly copies = new Map<ArrayBufferView, Address>();
  private end = FIRST_FREE;
  private target = { address: 0, bytes: 0, rows: 0 };
  private view!: View;

  constructor(gpu: Gpu) {
    this.wasm = holderOf(gpu).wasm ??= loadWasm<Kernel>(import.meta.url, 'kernel/index');
    this.kernel = this.wasm.functions;
  }

  /** Starts an empty depth buffer. */
  begin(view: View, sampleCount: number): void {
    this.view = view;
    const [columns, rows] = [view.width, view.height].map((side) => (sampleCount > 1 ? side : Math.ceil(side / 2)));
    const bytes = columns * Math.ceil(rows / BAND_ROWS) * COLUMN_BYTES;
    this.target = { bytes, rows, address: bytes > this.target.bytes ? this.allocate(bytes) : this.target.address };
    this.kernel.useTarget(this.target.address, columns, rows, sampleCount > 1);

    const [x, y, z, w] = clipRows(view);
    const columnOf = (i: number): number[] => [
      ((x[i] + w[i]) * view.width) / 2,
      ((w[i] - y[i]) * view.height) / 2,
      z[i],
      w[i],
    ];
    this.writeFloats(MATRIX, [0, 1, 2, 3].flatMap(columnOf));
    this.kernel.useView(MATRIX, Math.max(view.fx, view.fy), Math.abs(depthLine(view)[1]) / view.fx);
  }

  /** Gives a function that adds an instance of the mesh to the depth buffer. It lasts until the next such call. */
  writer(mesh: RasterMesh): (instance: RasterInstance) => void {
    return this.prepare(mesh, WRITE_DEPTH).draw;
  }

  /** The same for finding the indices of an instance's triangles that may show. They are only lent. */
  tester(mesh: RasterMesh): (instance: RasterInstance) => Uint32Array {
    const { draw, out } = this.prepare(mesh, LIST_VISIBLE);
    return (instance) => {
      const end = draw(instance);
      return new Uint32Array(this.wasm.memory(0).buffer, out, (end - out) / 4);
    };
  }

  /** Room for the texels of a `depth16unorm` atlas, which `store` fills tile by tile. They are only lent. */
  atlas(bytesPerRow: number, height: number): { store(x: number, y: number): void; texels(): Uint8Array } {
    const bytes = bytesPerRow * height;
    const start = this.allocate(bytes);
    const texels = (): Uint8Array => this.wasm.memory(0).subarray(start, start + bytes);
    texels().fill(0);
    return {
      store: (x, y) => this.kernel.storeUnorm16(start + y * bytesPerRow + 2 * x, bytesPerRow, this.target.rows),
      texels,
    };
  }

  private prepare(mesh: RasterMesh, task: number): { draw(instance: RasterInstance): Address; out: Address } {
    const { kernel, view } = this;
    const { polygons, bias } = mesh;
    const [positions, indices, count] = [this.copyOf(mesh.positions), this.copyOf(mesh.indices), mesh.indices.length];
    const isSurface = polygons.kind === 'triangles';
    kernel.useMesh(task, isSurface ? SIDES[polygons.culls] : 0, bias.pixels, bias.share, isSurface);
    const cornerReach = polygons.kind === 'points' ? this.writeOutline(polygons.corners) : 0;
    const listed = count * (polygons.kind === 'points' ? 3 * (polygons.corners - 2) : isSurface ? 1 : 3);
    // An instance's rows and its list come after all that is kept.
    const [rows, out] = [this.end, this.end + 48];
    const floats = new Float32Array(this.wasm.memory(out + 4 * listed).buffer, rows, 12);
    const eye = Math.max(...view.origin.map(Math.abs));
    const draw = ({ transforms, at, reach, pointRadius }: RasterInstance): Address => {
      for (let i = 0; i < 12; i++) floats[i] = transforms[at + i];
      kernel.useInstance(rows, Math.max(reach, eye));
      if (isSurface) return kernel.drawTriangles(positions, indices, count, out);
      if (polygons.kind === 'lines')
        return kernel.drawLines(positions, indices, count, out, polygons.width, polygons.lead);
      const { corners, leastRadius } = polygons;
      const radius = pointRadius * view.fx;
      return kernel.drawPoints(positions, indices, count, out, OUTLINE, corners, cornerReach, radius, leastRadius);
    };
    return { draw, out };
  }

  /** A polygon with the area of the unit disc. Returns how far its corners are from its centre. */
  private writeOutline(corners: number): number {
    const step = (2 * Math.PI) / corners;
    const reach = Math.sqrt(step / Math.sin(step));
    const aspect = this.view.fy / this.view.fx;
    const angles = Array.from({ length: corners }, (_, corner) => (corner + 0.5) * step);
    this.writeFloats(
      OUTLINE,
      angles.flatMap((angle) => [Math.cos(angle) * reach, Math.sin(angle) * reach * aspect, 0, 0]),
    );
    return reach;
  }

  private writeFloats(address: Address, values: number[]): void {
    new Float32Array(this.wasm.memory(FIRST_FREE).buffer, address, values.length).set(values);
  }

  private copyOf(array: Float32Array | Uint32Array): Address {
    let address = this.copies.get(array);
    if (address === undefined) {
      this.copies.set(array, (address = this.allocate(array.byteLength)));
      this.wasm.memory(0).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
    }
    return address;
  }

  private allocate(bytes: number): Address {
    const address = this.end;
    this.end += Math.ceil(bytes / 64) * 64;
    this.wasm.memory(this.end);
    return address;
  }
}
