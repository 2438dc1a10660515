// Smoke, fog and light shafts: absorption, emission and single scattering.
//
// Uniform volumes are integrated in closed form. A varying one is baked to a grid once for each moment, which gives
// its empty space and serves all shadow rays. A view then takes two marches: one gathers light at a lower resolution,
// where shadow maps and rays make it dear, and one evaluates the volumes themselves for every pixel.
import { QUALITY } from '../document/quality.js';
import type { Job } from '../document/schema/job.js';
import { isExpression } from '../expressions/types.js';
import type { Keyed, Region } from '../gpu-scene/cache-keys.js';
import { BufferSet } from '../gpu/buffer-set.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { boxAround, intersectBox, isEmptyBox, unionBox, type Box } from '../math/box.js';
import { linearColor } from '../math/color.js';
import { column } from '../math/matrix.js';
import { JobError } from '../problems.js';
import { volumeBox } from '../scene/bounds.js';
import type { LightNode, VolumeNode } from '../scene/nodes.js';
import type { Scene } from '../scene/scene.js';
import type { Picture } from '../shading/graph/layer-attributes.js';
import type { VolumeGraphs } from '../shading/graph/volume-graph.js';
import { gridTexture } from '../textures/grid-texture.js';
import { drawVolumes, type VolumeTarget } from './draw-volumes.js';
import { packGathering } from './gathering.js';
import { stepsFor } from './grid-plan.js';
import { buildMedia, type Media, type MediumSource } from './media.js';
import { exactMedia, GATHER_CODE, graphPrefix, MARCH_CODE, SKY_SHADOW_GRID, volumeWgsl } from './volume-code.js';
import { MOST_VOLUMES } from './volume-table.js';

const ON_SURFACES = [...MARCH_CODE, ...GATHER_CODE, SKY_SHADOW_GRID, volumeWgsl('on-surfaces')];

/**
 * The march evaluates this many volumes' expressions itself, and reads the others from their grids. Each, and each
 * of its textures, takes a uniform buffer, of which a shader is sure to have only twelve.
 */
const EXACT = { volumes: 4, buffers: 9 };

/** If not, nothing would show the volumes' shadows in the world's light. */
function worldLightsSurfaces({ meshes, job: { world, ground } }: Scene): boolean {
  const black =
    world.color !== undefined && !world.environment && !world.sky && Math.max(...linearColor(world.color)) === 0;
  return (meshes.nodes.length > 0 || ground) && world.strength > 0 && !black;
}

/** Whether a volume may lie between a light and a box. */
function mayDim(volume: Box, light: LightNode, box: Box): boolean {
  const between = unionBox(box, boxAround(column(light.worldFromLight, 3), [light.radius, light.radius, light.radius]));
  return light.type === 'sun' || !isEmptyBox(intersectBox(between, volume));
}

export class Volumes implements Keyed {
  /** Changes when the volumes could look different or cast other shadows. */
  cacheKey = '';
  private boxes: Box[] = [];
  private graphs?: VolumeGraphs;
  private media?: Media;
  private exact?: ShaderFeature;
  private readonly buffers: BufferSet;

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {
    this.buffers = new BufferSet(gpu);
  }

  /** For surface shaders: `volumeTransmittance`, `volumeWorldTransmittance` and `throughVolumes`. */
  get feature(): ShaderFeature {
    const { records, resources } = this.media!;
    const VARYING_MEDIA = records.some(({ varies }) => varies);
    return shaderFeature('volumes on surfaces', {
      code: ON_SURFACES,
      flags: {
        ONE_VOLUME: records.length <= 1,
        VARYING_MEDIA,
        BAKED_MEDIA: VARYING_MEDIA,
        BAKED_EMISSION: VARYING_MEDIA,
      },
      resources: { ...resources, ...this.buffers.resources },
    });
  }

  async update(scene: Scene, picture: Picture): Promise<void> {
    this.boxes = scene.volumes.nodes.map(volumeBox);
    const sources = await this.sourcesOf(scene, picture);
    const shadesWorld = worldLightsSurfaces(scene);
    const cacheKey =
      shadesWorld +
      JSON.stringify(
        sources.map(({ node, graph, steps }) => [[...node.worldFromVolume], node.settings, graph?.cacheKey, steps]),
      );
    if (!this.media || cacheKey !== this.cacheKey) {
      this.media?.destroy();
      this.media = undefined;
      this.media = await buildMedia(this.gpu, sources, shadesWorld);
      this.cacheKey = cacheKey;
    }
    const { records, coarsened } = this.media;
    if (coarsened && records.some(({ varies, graph }) => varies && !graph)) {
      const message = 'The volumes with expressions need more cells than fit in memory together, so some are blurred.';
      this.context.warn('coarse-volumes', `${message} Lower the "resolution" of those that can spare it.`);
    }
    this.buffers.set('gathering', packGathering(scene.lights.nodes, records, QUALITY[scene.job.quality].volumes));
  }

  cacheKeyIn({ box, lights, skyLit, volumes }: Region): unknown {
    const dims = (volume: Box): boolean => skyLit || lights.some((light) => mayDim(volume, light, box));
    return (volumes.length > 0 || this.boxes.some(dims)) && this.cacheKey;
  }

  /** After the opaque surfaces and the background. */
  draw(target: VolumeTarget, lighting: ShaderFeature, quality: Job['quality'], forProbe = false): void {
    const { records, resources } = this.media!;
    const media = { records, resources: { ...resources, ...this.buffers.resources }, exact: this.exact };
    const { volumes } = QUALITY[quality];
    const lightSide = forProbe ? volumes.probeLightSide : volumes.lightSide;
    drawVolumes(this.gpu, target, { ...media, lighting, quality: { ...volumes, lightSide } });
  }

  destroy(): void {
    this.media?.destroy();
    this.graphs?.destroy();
    this.buffers.destroy();
  }

  private async sourcesOf(scene: Scene, picture: Picture): Promise<MediumSource[]> {
    // A curve can shrink a box to nothing.
    const nodes = scene.volumes.nodes.filter(({ settings }) => Math.min(...settings.size) > 0);
    if (nodes.length > MOST_VOLUMES) {
      throw new JobError(
        'limit-exceeded',
        `A scene can show ${MOST_VOLUMES} volumes, not ${nodes.length}.`,
        '/volumes',
      );
    }
    const sources: MediumSource[] = [];
    const exact: ShaderFeature[] = [];
    let buffers = 0;
    for (const node of nodes) {
      const source = await this.sourceOf(node, scene, picture);
      sources.push(source);
      const { graph } = source;
      if (!graph || graph.uniform) continue;
      if (exact.length === EXACT.volumes || buffers + 1 + graph.textures.length > EXACT.buffers) continue;
      buffers += 1 + graph.textures.length;
      source.slot = exact.length + 1;
      exact.push(
        await this.graphs!.graphFor(node, scene, picture, { prefix: graphPrefix(source.slot), group: 'draw' }),
      );
    }
    this.exact = exactMedia(exact);
    return sources;
  }

  private async sourceOf(node: VolumeNode, scene: Scene, picture: Picture): Promise<MediumSource> {
    const { density, color, emission, size, resolution } = node.settings;
    if (![density, color, emission].some(isExpression)) return { node, slot: 0 };
    this.graphs ??= new (await import('../shading/graph/volume-graph.js')).VolumeGraphs(this.gpu, this.context);
    const graph = await this.graphs.graphFor(node, scene, picture);
    if (graph.uniform) return { node, graph, slot: 0 };
    let detail = Infinity;
    for (const name of graph.textures.filter((texture) => scene.job.textures[texture].type !== 'image')) {
      detail = Math.min(detail, (await gridTexture(this.gpu, this.context, scene, name)).detail);
    }
    return {
      node,
      graph,
      steps: stepsFor(size, QUALITY[scene.job.quality].volumes.cells, detail, resolution),
      slot: 0,
    };
  }
}
