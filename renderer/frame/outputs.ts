// Turns pictures into files and hands them over in order. One is encoded while the next is drawn.
import type { DataPasses } from '../aov/data-passes.js';
import { encodeImage, type RgbaImage } from '../codecs/encode/encode-image.js';
import type { ExrImage } from '../codecs/encode/exr.js';
import type { Job } from '../document/schema/job.js';
import { sequenceOf } from '../evaluate/animation/moments.js';
import type { Output, RenderHooks } from '../render-types.js';
import type { CameraRecord } from '../scene/camera.js';
import { pictureNamer, type PictureId } from './output-names.js';
import type { Picture } from './render-color.js';

/** Everything that one camera made of one layer at one moment. */
export interface CameraResult extends PictureId {
  picture: Picture;
  camera: CameraRecord;
  passes?: DataPasses;
  atlases: { kind: 'shadowAtlas' | 'probeAtlas'; image: RgbaImage }[];
}

const FILE_TYPES = {
  png: { extension: 'png', contentType: 'image/png' },
  jpeg: { extension: 'jpg', contentType: 'image/jpeg' },
  webp: { extension: 'webp', contentType: 'image/webp' },
  exr: { extension: 'exr', contentType: 'image/x-exr' },
};

export class Outputs {
  private readonly nameOf: (id: PictureId) => string;
  private pending: Promise<void> = Promise.resolve();
  /** By view: the layers that wait for the last one, to share an EXR. */
  private readonly layers = new Map<number | undefined, CameraResult[]>();
  /** By name: the frames of each animated WebP. */
  private readonly animations?: Map<string, Output[]>;

  constructor(
    private readonly job: Job,
    private readonly hooks: RenderHooks,
  ) {
    this.nameOf = pictureNamer(job);
    const isAnimated = job.format === 'webp' && sequenceOf(job) && (job.frames?.animated ?? true);
    if (isAnimated && !hooks.frames) this.animations = new Map();
  }

  /** Resolves once the result before this one is delivered. */
  async add(result: CameraResult): Promise<void> {
    await this.pending;
    this.pending = this.deliver(result);
    // It is awaited later, or never if the job fails first.
    this.pending.catch(() => undefined);
  }

  /** Waits for what is being delivered, whatever comes of it. */
  async settle(): Promise<void> {
    await this.pending.catch(() => undefined);
  }

  async finish(): Promise<void> {
    await this.pending;
    for (const [name, frames] of this.animations ?? []) {
      const { muxAnimatedWebp } = await import('../codecs/encode/animated-webp.js');
      const bytes = muxAnimatedWebp(
        frames.map((frame) => frame.bytes),
        sequenceOf(this.job)!.fps,
      );
      await this.hooks.output({ ...frames[0], name, frame: undefined, bytes });
    }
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
    const format = this.job.format as 'png' | 'jpeg' | 'webp';
    const bytes = await encodeImage(image, { format, quality: this.job.imageQuality, opaque });
    const objects = result.passes?.objects;
    const output = { ...this.describe(result, FILE_TYPES[format]), objects, bytes };
    if (this.animations) {
      const name = `${this.nameOf({ ...result, frame: undefined })}.webp`;
      if (!this.animations.get(name)?.push(output)) this.animations.set(name, [output]);
    } else await this.hooks.output(output);

    for (const { suffix, extension, ...file } of (await result.passes?.files()) ?? []) {
      const info = this.describe(result, { ...file, extension }, suffix);
      await this.hooks.output({ ...info, ...file, objects: file.kind === 'objectId' ? objects : undefined });
    }
    await this.deliverAtlases(result);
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
    await this.hooks.output({ ...info, objects: results[0].passes?.objects, bytes: await encodeExr(image) });
    for (const result of results) await this.deliverAtlases(result);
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
