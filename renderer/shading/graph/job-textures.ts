import { imageSource } from '../../codecs/decode/image-source.js';
import { pointerTo } from '../../document/schema-node.js';
import type { Job } from '../../document/schema/job.js';
import { openFile } from '../../files/open-file.js';
import type { Gpu } from '../../gpu/gpu.js';
import type { Resources } from '../../gpu/program.js';
import type { BindGroupName, ShaderBuilder } from '../../gpu/shader-builder.js';
import type { LoadContext } from '../../load-context.js';
import { JobError } from '../../problems.js';
import type { ImageSource } from '../../scene/material.js';
import type { Scene } from '../../scene/scene.js';
import { loadTexture } from '../../textures/load-texture.js';

type ImageSettings = Extract<Job['textures'][string], { type: 'image' }>;

/** One of the job's textures at one moment, of any type. */
export interface JobTexture {
  /** Everything that its WGSL depends on. */
  code: string;
  /** Changes when its values do. */
  cacheKey: string;
  /** Declares its bindings, and a function named `id` from a point to a vec4f. */
  addTo(shader: ShaderBuilder, id: string, group: BindGroupName): void;
  resources(id: string): Resources;
}

const ADDRESS_MODES = { repeat: 'repeat', extend: 'clamp-to-edge', mirror: 'mirror-repeat' } as const;
/** An expression can magnify any part of an image, so it is kept whole up to the size that every adapter takes. */
const LARGEST_SIDE = 8192;

/** Loads a job's textures when an expression first calls them. */
export class JobTextures {
  private readonly images = new Map<string, ImageSource>();

  /** @param filtered Whether images are read at the size of a pixel, which needs a fragment's neighbours. */
  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
    private readonly filtered: boolean,
  ) {}

  async get(scene: Scene, name: string): Promise<JobTexture> {
    const settings = scene.job.textures[name];
    if (settings.type === 'image') return this.image(settings, pointerTo(['textures', name, 'file']));
    const { gridTexture } = await import('../../textures/grid-texture.js');
    return gridTexture(this.gpu, this.context, scene, name);
  }

  private async image(settings: ImageSettings, pointer: string): Promise<JobTexture> {
    const { gpu, filtered } = this;
    const { image, texture } = await this.upload(settings, pointer).catch((error: unknown) => {
      throw error instanceof JobError ? new JobError(error.code, error.message, pointer) : error;
    });
    const sampler = gpu.sampler({
      addressModeU: ADDRESS_MODES[settings.wrap],
      addressModeV: ADDRESS_MODES[settings.wrap],
      magFilter: settings.interpolation,
      minFilter: settings.interpolation,
      mipmapFilter: settings.interpolation,
    });
    return {
      code: 'image',
      cacheKey: [image.key, settings.colorSpace, settings.wrap, settings.interpolation].join(),
      addTo(shader, id, group) {
        const args = `${id}Image, ${id}Sampler, uv`;
        shader.include(
          `@bind(${group}) var ${id}Image: texture_2d<f32>;`,
          `@bind(${group}) var ${id}Sampler: sampler;`,
          `fn ${id}(uv: vec2f) -> vec4f { return ${filtered ? `textureSample(${args})` : `textureSampleLevel(${args}, 0.0)`}; }`,
        );
      },
      resources: (id) => ({ [`${id}Image`]: texture, [`${id}Sampler`]: sampler }),
    };
  }

  private async upload(
    { file: name, colorSpace }: ImageSettings,
    pointer: string,
  ): Promise<{ image: ImageSource; texture: GPUTexture }> {
    const { gpu, context } = this;
    if (!this.images.has(name)) {
      const file = await openFile(context, name, pointer);
      this.images.set(name, await imageSource(await file.read(), name, context.limits));
    }
    const image = this.images.get(name)!;
    const level = Math.max(0, Math.ceil(Math.log2(Math.max(image.width, image.height) / LARGEST_SIDE)));
    if (level > 0)
      context.warn('texture-reduced', `The image "${name}" was reduced to at most ${LARGEST_SIDE} pixels a side.`);
    return { image, texture: await loadTexture(gpu, context, image, { level, srgb: colorSpace === 'srgb' }) };
  }
}
