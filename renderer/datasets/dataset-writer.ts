// Data sets in the formats that trainers read. While a picture's pixels are at hand they are reduced to a small entry,
// and at the end dataset-files.ts makes each format's files from all entries. Workers that share a job store their
// entries as outputs instead, for the last of them to join. The cost is the instance id pass and its annotations.
import type { DataPasses } from '../aov/data-passes.js';
import { InstanceIds } from '../aov/instance-ids.js';
import type { RgbaImage } from '../codecs/encode/encode-image.js';
import type { Job } from '../document/schema/job.js';
import { sequenceOf } from '../evaluate/animation/moments.js';
import { srgbFromLinear } from '../math/color.js';
import { floatFromHalf } from '../math/half.js';
import { once } from '../math/once.js';
import { clamp } from '../math/vector.js';
import type { Warn } from '../problems.js';
import type { OutputInfo, RenderHooks } from '../render-types.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import { checkProjection } from '../validate/check-dataset.js';
import { bopModelFiles, bopModels, type BopModel } from './bop-models.js';
import { writeBopPicture } from './bop.js';
import { encodeMasks } from './coco.js';
import { samplePoints } from './colmap.js';
import { datasetFiles } from './dataset-files.js';
import { ENTRY_KIND, jsonFile, type DatasetEntry, type DatasetFile, type DatasetPicture } from './dataset-types.js';

type Planes = Float32Array[] | Uint16Array[];

/** A variant's pictures count by frame, then layer, then view. An EXR holds all layers, and stands for the first. */
function placeOf({ frame = 0, layer, view = 0 }: OutputInfo, job: Job): { place: number; count: number } {
  const { start, end } = sequenceOf(job) ?? { start: 0, end: 0 };
  const layers: (string | undefined)[] =
    job.format === 'exr' || !job.layers ? [undefined] : job.layers.map(({ name }) => name);
  const views = job.views?.length ?? 1;
  const place = ((frame - start) * layers.length + layers.indexOf(layer)) * views + view;
  return { place, count: (end - start + 1) * layers.length * views };
}

/** An EXR's colours, clipped at 1. */
function displayed(planes: Planes, width: number, height: number): RgbaImage {
  const valueOf = (channel: number, pixel: number): number =>
    planes[channel] instanceof Uint16Array ? floatFromHalf(planes[channel][pixel]) : planes[channel][pixel];
  const rgba = new Uint8Array(4 * width * height).map((_, i) => {
    const alpha = clamp(valueOf(3, i >> 2), 0, 1);
    return Math.round(
      255 * ((i & 3) === 3 ? alpha : srgbFromLinear(clamp(valueOf(i & 3, i >> 2) / (alpha || 1), 0, 1))),
    );
  });
  return { width, height, rgba };
}

export class DatasetWriter {
  private readonly entries: DatasetEntry[] = [];
  private labels: string[] = [];
  private models?: (BopModel | undefined)[];
  private variant = -1;

  constructor(
    private readonly job: Job,
    private readonly hooks: RenderHooks,
    private readonly warn: Warn,
    private readonly variantCount: number,
  ) {}

  /** Call it with the scene at time zero. Classes and models are taken from that, so every worker has the same ones. */
  beginVariant(scene: Scene, cameras: Camera[]): void {
    const { job, warn } = this;
    this.variant++;
    for (const { projection, distortion = [] } of cameras) {
      checkProjection(job, projection);
      if (job.dataset!.includes('nerf') && distortion.slice(5).some(Boolean))
        warn('dataset-approximate', 'transforms.json has no place for the distortion coefficients k4, k5 and k6.');
    }
    const { prototypes } = new InstanceIds(scene.objects(), [], scene.origin);
    this.labels = [...new Set(prototypes.map(({ object }) => object.label))];
    if (job.dataset!.includes('bop')) this.models = bopModels(prototypes);
  }

  /** @param info Of the picture's own file. */
  async add(info: OutputInfo, pixels: { image: RgbaImage } | { planes: Planes }, passes: DataPasses): Promise<void> {
    const { job, models } = this;
    const { place, count } = placeOf(info, job);
    const [number, pictureCount] = [this.variant * count + place, this.variantCount * count];
    const { name: file, width, height, frame, view, layer } = info;
    const write = async (kind: string, each: DatasetFile): Promise<void> =>
      this.hooks.output({ ...each, kind, width, height, frame, view, layer });
    const image = once(() => ('image' in pixels ? pixels.image : displayed(pixels.planes, width, height)));
    const camera = info.camera!;
    const picture: DatasetPicture = {
      job,
      number,
      pictureCount,
      camera,
      image,
      data: passes.data,
    };

    const entry: DatasetEntry = { number, file, camera };
    const hasMillimetres = job.format !== 'exr' && job.passes.includes('depth') && job.depthScale === 0.001;
    if (hasMillimetres) entry.depthFile = file.replace(/\.\w+$/, '-depth.png');
    if (job.dataset!.includes('coco')) entry.masks = encodeMasks(picture);
    if (number === 0) entry.labels = this.labels;
    if (job.dataset!.includes('colmap')) entry.points = samplePoints(picture);
    if (models) entry.bop = await writeBopPicture(picture, models, this.warn, (each) => write('bop', each));
    if (models && number === 0) for (const each of bopModelFiles(models, this.warn)) await write('bop', each);

    if (this.hooks.frames || this.hooks.views) await write(ENTRY_KIND, jsonFile(`${file}.entry.json`, entry));
    else this.entries.push(entry);
  }

  async finish(): Promise<void> {
    if (this.entries.length === 0) return;
    for (const output of datasetFiles(this.job, this.entries)) await this.hooks.output(output);
  }
}
