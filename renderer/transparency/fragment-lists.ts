import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { JobError } from '../problems.js';
import { viewFeature, type View } from '../view/view.js';
import { splitIntoBands, type Band } from './bands.js';

const [FRAGMENT, SORT] = ['fragment', 'sort'].map((name) => wgsl(import.meta.url, `${name}.wgsl`));

/** The size of `ListedFragment` in fragment.wgsl. */
const FRAGMENT_BYTES = 40;
/** As many as WebGPU's default limit lets one binding hold, so that every device cuts a view into the same bands. */
const MOST_FRAGMENTS = Math.floor(2 ** 27 / FRAGMENT_BYTES) - 1;
/** A first try has room for so many in each pixel, and a job that needs no more gives back any more that an earlier one took. */
const FIRST_TRY = { perPixel: 4, fragments: 2 ** 20 };
/** Spare room, since the next sample or frame has a few more or fewer fragments. */
const HEADROOM = 1.25;
const WORKGROUP_SIDE = 8;

interface Memory {
  heads?: GPUBuffer;
  fragments?: GPUBuffer;
}

const capacityOf = (fragments?: GPUBuffer): number => (fragments ? fragments.size / FRAGMENT_BYTES - 1 : 0);

/**
 * The memory for a linked list of fragments at each pixel. How many a view has is known only once it is drawn, so
 * a drawing that does not fit is repeated with more memory, or in bands of rows. No fragment is ever left out.
 */
export class FragmentLists {
  private readonly memory: Memory;
  private wantedCapacity = 0;
  private mostUsed = 0;
  private plan?: { height: number; bands: Band[] };
  /** The fragments in each row of the drawing under way. */
  private rowCounts?: GPUBuffer;

  constructor(private readonly gpu: Gpu) {
    this.memory = gpu.keep<Memory>('fragment lists', () => ({}));
  }

  /** Calls `draw`, which draws one view, until all its fragments have fitted. Without any it does not wait for the device. */
  async fit<T>(draw: (attempt: number) => T): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      const result = draw(attempt);
      if (!this.rowCounts || this.makeRoomFor(await this.readRowCounts())) return result;
    }
  }

  /** Starts on a view, and gives the bands of rows to collect and use one after another. */
  begin({ width, height }: View): Band[] {
    const firstTry = Math.min(width * height * FIRST_TRY.perPixel, FIRST_TRY.fragments);
    this.reserve('heads', (1 + height + width * height) * 4);
    this.reserve('fragments', (Math.max(firstTry, this.wantedCapacity) + 1) * FRAGMENT_BYTES);
    this.gpu.encoder.clearBuffer(this.memory.heads!, 0, (1 + height) * 4);
    if (this.plan?.height !== height) this.plan = { height, bands: [{ y: 0, height }] };
    return this.plan.bands;
  }

  clear(view: View, band: Band): void {
    const { encoder } = this.gpu;
    encoder.clearBuffer(this.memory.heads!, 0, 4);
    encoder.clearBuffer(this.memory.heads!, (1 + view.height + band.y * view.width) * 4, band.height * view.width * 4);
  }

  /** Call it when every band has been collected once. */
  count({ height }: View): void {
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
    this.rowCounts = this.gpu.device.createBuffer({ size: height * 4, usage });
    this.gpu.encoder.copyBufferToBuffer(this.memory.heads!, 4, this.rowCounts, 0, height * 4);
  }

  /** The bindings `heads` and `fragments`, and the functions of fragment.wgsl. */
  feature(sampleCount: number): ShaderFeature {
    const flags = { MULTISAMPLED: sampleCount > 1 };
    return shaderFeature('fragment lists', { code: [FRAGMENT], flags, resources: { ...this.memory } });
  }

  sort(view: View, { x, y, width, height }: Rect, sampleCount: number): void {
    const { gpu } = this;
    const corner = gpu.uniforms(Uint32Array.of(x, y, x + width, y + height).buffer);
    const parts = [
      shaderFeature('sort fragments', { code: [SORT], resources: { corner } }),
      this.feature(sampleCount),
      viewFeature(gpu, view),
    ];
    const { key, addTo, resources } = combineFeatures(...parts);
    const program = gpu.programs.get(key, addTo);
    const pass = gpu.encoder.beginComputePass({ label: 'sort fragments' });
    pass.setPipeline(program.computePipeline());
    program.bind(pass, resources);
    pass.dispatchWorkgroups(Math.ceil(width / WORKGROUP_SIDE), Math.ceil(height / WORKGROUP_SIDE));
    pass.end();
  }

  destroy(): void {
    this.gpu.retire(this.rowCounts);
    if (capacityOf(this.memory.fragments) <= FIRST_TRY.fragments || this.mostUsed > FIRST_TRY.fragments) return;
    this.gpu.retire(this.memory.fragments);
    this.memory.fragments = undefined;
  }

  private reserve(name: keyof Memory, size: number): void {
    if ((this.memory[name]?.size ?? 0) >= size) return;
    this.gpu.retire(this.memory[name]);
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    this.memory[name] = this.gpu.device.createBuffer({ label: `list ${name}`, size, usage });
  }

  private async readRowCounts(): Promise<Uint32Array> {
    const buffer = this.rowCounts!;
    this.rowCounts = undefined;
    try {
      await this.gpu.finish(() => buffer.mapAsync(GPUMapMode.READ));
      return new Uint32Array(buffer.getMappedRange().slice(0));
    } finally {
      buffer.destroy();
    }
  }

  /** Returns true if there was room already. */
  private makeRoomFor(rows: Uint32Array): boolean {
    const fullest = (bands: Band[]): number =>
      Math.max(...bands.map(({ y, height }) => rows.subarray(y, y + height).reduce((sum, count) => sum + count, 0)));
    const plan = this.plan!;
    this.mostUsed = Math.max(this.mostUsed, fullest(plan.bands));
    if (fullest(plan.bands) <= capacityOf(this.memory.fragments)) return true;
    if (fullest(plan.bands) > MOST_FRAGMENTS) plan.bands = splitIntoBands(rows, MOST_FRAGMENTS / HEADROOM);
    if (fullest(plan.bands) > MOST_FRAGMENTS) {
      const message = `One row of the picture has over ${MOST_FRAGMENTS} see-through fragments. Use fewer or smaller ones.`;
      throw new JobError('limit-exceeded', message);
    }
    this.wantedCapacity = Math.min(Math.ceil(fullest(plan.bands) * HEADROOM), MOST_FRAGMENTS);
    return false;
  }
}
