// Turns pictures into files and hands them over in order. One is encoded while the next is drawn.
import type { DataPasses } from '../aov/data-passes.js';
import { encodeImage, type RgbaImage } from '../codecs/encode/encode-image.js';
import type { ExrImage } from '../codecs/encode/exr.js';
import type { DatasetWriter } from '../datasets/dataset-writer.js';
import { FILE_TYPES, stillFormatOf } from '../document/output-formats.js';
import type { Job } from '../document/schema/job.js';
import type { Output, RenderHooks } from '../render-types.js';
import type { CameraRecord } from '../scene/camera.js';
import { Animations, isAnimation } from './animations.js';
import { encodePicture } from './encode-picture.js';
import { pictureNamer, type PictureId } from './output-names.js';
import type { Picture } from './render-color.js';

/** Everything that one camera made of one layer at one moment. */
export interface CameraResult extends PictureId {
  picture: Picture;
  framing: Pick<Output, 'coverage' | 'cropped'>;
  camera: CameraRecord;
  transforms?: Output['transforms'];
  passes?: DataPasses;
  atlases: { kind: 'shadowAtlas' | 'probeAtlas'; image: RgbaImage }[];
}

const aboutObjects = ({ passes, transforms, framing }: CameraResult): Partial<Output> => ({
  ...framing,
  objects: passes?.objects,
  annotations: passes?.annotations,
  transforms,
});

export class Outputs {
  private readonly nameOf: (id: PictureId) => string;
  private pending: Promise<void> = Promise.resolve();
  /** By view: the layers that wait for the last one, to share an EXR. */
  private readonly layers = new Map<number | undefined, CameraResult[]>();
  private readonly animations?: Animations;

  constructor(
    private readonly job: Job,
    private readonly hooks: RenderHooks,
    namePrefix?: string,
    private readonly dataset?: DatasetWriter,
  ) {
    this.nameOf = pictureNamer(job, namePrefix);
    if (isAnimation(job) && !hooks.frames) this.animations = new Animations(job);
  }

  /** Resolves once the result before this one is delivered. */
  async add(result: CameraResult): Promise<void> {
    await this.pending;
    this.pending = this.deliver(result);
    // It is awaited later, or never if the job fails first.
    this.pending.catch(() => undefined);
  }

  /** Waits for what is being delivered, whatever comes of it, and drops what is still held. */
  async settle(): Promise<void> {
    await this.pending.catch(() => undefined);
    await this.animations?.close();
  }

  async finish(): Promise<void> {
    await this.pending;
    await this.animations?.deliver(this.hooks);
  }

  private async deliver(result: CameraResult): Promise<void> {
    if ('image' in result.picture) return this.deliverImage(result, result.picture);
    const results = [...(this.layers.get(result.view) ?? []), result];
    const complete = results.length === (this.job.layers?.length ?? 1);
    this.layers.set(result.view, complete ? [] : results);
    if (complete) await this.deliverExr(results);
  }

  private async deliverImage(
    result: CameraResult,
    { image, opaque }: Extract<Picture, { image: unknown }>,
  ): Promise<void> {
    const format = stillFormatOf(this.job.format);
    const encoded = await encodePicture(this.job, image, opaque);
    const objects = result.passes?.objects;
    const output = { ...this.describe(result, FILE_TYPES[format]), ...aboutObjects(result), ...encoded };
    if (this.animations) await this.animations.add(output);
    else await this.hooks.output(output);

    for (const { suffix, extension, ...file } of (await result.passes?.files()) ?? []) {
      const info = this.describe(result, { ...file, extension }, suffix);
      await this.hooks.output({ ...info, ...file, objects: file.kind === 'objectId' ? objects : undefined });
    }
    await this.deliverAtlases(result);
    await this.dataset?.add(output, result.picture, result.passes!);
  }

  private async deliverExr(results: CameraResult[]): Promise<void> {
    const { width, height, layers } = this.job;
    const image: Required<ExrImage> = { width, height, channels: {}, attributes: {} };
    for (const { picture, passes, layer } of results) {
      const prefix = layer === undefined ? '' : `${layers![layer].name}.`;
      if ('planes' in picture) picture.planes.forEach((plane, i) => (image.channels[prefix + 'RGBA'[i]] = plane));
      const extra = passes?.exr(prefix);
      Object.assign(image.channels, extra?.channels);
      Object.assign(image.attributes, extra?.attributes);
    }
    const { encodeExr } = await import('../codecs/encode/exr.js');
    const info = this.describe({ ...results[0], layer: undefined }, FILE_TYPES.exr);
    await this.hooks.output({ ...info, ...aboutObjects(results[0]), bytes: await encodeExr(image) });
    for (const result of results) await this.deliverAtlases(result);
    await this.dataset?.add(info, results[0].picture, results[0].passes!);
  }

  private async deliverAtlases(result: CameraResult): Promise<void> {
    for (const { kind, image } of result.atlases) {
      const bytes = await encodeImage(image, { format: 'png', opaque: true });
      const { width, height } = image;
      await this.hooks.output({
        ...this.describe(result, FILE_TYPES.png, kind),
        kind,
        width,
        height,
        camera: undefined,
        bytes,
      });
    }
  }

  private describe(
    result: CameraResult,
    { extension, contentType }: typeof FILE_TYPES.png,
    suffix?: string,
  ): Omit<Output, 'bytes'> {
    const { width, height, layers } = this.job;
    const { frame, view, camera } = result;
    const name = `${this.nameOf(result)}${suffix ? `-${suffix}` : ''}.${extension}`;
    return {
      name,
      contentType,
      width,
      height,
      kind: 'color',
      frame,
      view,
      layer: layers?.[result.layer ?? -1]?.name,
      camera,
    };
  }
}
