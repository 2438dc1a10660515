// With FIRSTLIGHT_PASS_TIMES=FILE, measures every pass with timestamp queries and adds a table to that file after each job.
import { appendFile } from 'node:fs/promises';
import type { Gpu } from './gpu.js';

export const timesPasses = (): boolean => Boolean(process.env.FIRSTLIGHT_PASS_TIMES);

/** The most that a query set may hold is twice this. */
const PASSES_PER_SET = 2048;

interface Batch {
  querySet: GPUQuerySet;
  /** For each pass, its label and those of its pipelines. */
  names: Set<string>[];
}

export interface PassTime {
  name: string;
  count: number;
  milliseconds: number;
}

export class PassTimer {
  private batches: Batch[] = [];

  constructor(private readonly gpu: Gpu) {}

  /** Makes every pass that is begun on the encoder write its timestamps. */
  watch(encoder: GPUCommandEncoder): void {
    encoder.beginRenderPass = this.timed(encoder.beginRenderPass.bind(encoder));
    encoder.beginComputePass = this.timed(encoder.beginComputePass.bind(encoder));
  }

  /** The passes since the last call, slowest first. Those of one name are added up. */
  async collect(): Promise<PassTime[]> {
    const totals = new Map<string, PassTime>();
    for (const batch of this.batches.splice(0)) {
      const stamps = await this.read(batch);
      batch.names.forEach((labels, pass) => {
        const name = [...labels].filter(Boolean).join(', ');
        const total = totals.get(name) ?? { name, count: 0, milliseconds: 0 };
        total.count++;
        total.milliseconds += Math.max(Number(stamps[2 * pass + 1] - stamps[2 * pass]), 0) / 1e6;
        totals.set(name, total);
      });
    }
    return [...totals.values()].sort((a, b) => b.milliseconds - a.milliseconds);
  }

  async print(): Promise<void> {
    const times = await this.collect();
    const sum = (key: 'count' | 'milliseconds'): number => times.reduce((total, time) => total + time[key], 0);
    const rows = [...times, { name: 'all passes', count: sum('count'), milliseconds: sum('milliseconds') }].map(
      ({ name, count, milliseconds }) =>
        `${milliseconds.toFixed(1).padStart(9)} ms ${`${count}×`.padStart(6)}  ${name}\n`,
    );
    await appendFile(process.env.FIRSTLIGHT_PASS_TIMES!, `${rows.join('')}\n`);
  }

  private timed<Descriptor extends GPUObjectDescriptorBase, Pass extends GPURenderPassEncoder | GPUComputePassEncoder>(
    begin: (descriptor: Descriptor) => Pass,
  ): (descriptor?: Descriptor) => Pass {
    return (descriptor) => {
      const { querySet, names } = this.batchWithRoom();
      const labels = new Set([descriptor?.label ?? '']);
      const first = 2 * (names.push(labels) - 1);
      const timestampWrites = { querySet, beginningOfPassWriteIndex: first, endOfPassWriteIndex: first + 1 };
      const pass = begin({ ...descriptor!, timestampWrites });
      const setPipeline = pass.setPipeline.bind(pass) as (pipeline: GPUObjectBase) => undefined;
      pass.setPipeline = (pipeline: GPUObjectBase) => (labels.add(pipeline.label), setPipeline(pipeline));
      return pass;
    };
  }

  private batchWithRoom(): Batch {
    if ((this.batches.at(-1)?.names.length ?? PASSES_PER_SET) === PASSES_PER_SET) {
      const querySet = this.gpu.device.createQuerySet({ type: 'timestamp', count: 2 * PASSES_PER_SET });
      this.batches.push({ querySet, names: [] });
    }
    return this.batches.at(-1)!;
  }

  /** Nanoseconds at the start and the end of each pass. */
  private async read({ querySet, names }: Batch): Promise<BigInt64Array> {
    const { device, encoder } = this.gpu;
    const size = 2 * names.length * BigInt64Array.BYTES_PER_ELEMENT;
    const resolved = device.createBuffer({ size, usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC });
    const readable = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    encoder.resolveQuerySet(querySet, 0, 2 * names.length, resolved, 0);
    encoder.copyBufferToBuffer(resolved, 0, readable, 0, size);
    try {
      await this.gpu.finish(() => readable.mapAsync(GPUMapMode.READ));
      return new BigInt64Array(readable.getMappedRange().slice(0));
    } finally {
      for (const resource of [querySet, resolved, readable]) resource.destroy();
    }
  }
}
