// Small depth maps of the scene from directions that are drawn from the world's light. They serve every view.
import { QUALITY } from '../../document/quality.js';
import type { Job } from '../../document/schema/job.js';
import { casterKeys, type Keyed, type Region } from '../../gpu-scene/cache-keys.js';
import type { GpuScene } from '../../gpu-scene/gpu-scene.js';
import { BufferSet } from '../../gpu/buffer-set.js';
import { shaderFeature, type ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import { struct } from '../../gpu/struct.js';
import { prefersTextures, table } from '../../gpu/table.js';
import type { LoadContext } from '../../load-context.js';
import { boxRadius } from '../../math/box.js';
import { lookAlong } from '../../math/matrix.js';
import { boxPlanes, heightAbove, planeThrough } from '../../math/polytope.js';
import { luminance, scale, type Vec3 } from '../../math/vector.js';
import type { Material } from '../../scene/material.js';
import { isSolid, surfaceKind } from '../../shading/material-features.js';
import type { Casters } from '../../shadows/casters.js';
import { DepthAtlas, tileView, type DepthTile } from '../../shadows/depth-atlas.js';
import { extentOfInstances, windowSize } from '../../shadows/window.js';
import { poseOf, type View } from '../../view/view.js';
import { gradePanorama } from '../sources/panorama.js';
import { resizePanorama } from '../sources/resize-panorama.js';
import { sampleDirections, type DirectionSample } from '../sources/sample-directions.js';
import type { World } from '../world.js';

const SKY_MAP = struct('SkyMap', {
  /** The planes that take a position to a texel of the map and to a depth, which grows towards the light. */
  across: 'vec4f',
  down: 'vec4f',
  depth: 'vec4f',
  corner: 'vec2f',
  weight: 'f32',
  /** In metres. */
  texelSize: 'f32',
});
const SKY_MAPS = table('skyMaps', 'skyMapOf', SKY_MAP);
const SKY = struct('Sky', { count: 'u32', side: 'f32', lobeSharpness: 'u32', soft: 'u32' });

interface Effort {
  /** The picture's samples fall into this many rounds, each with directions of its own. */
  rounds: number;
  /** The square root of the number of directions in a round. Plain surfaces show each one's shadow, so they get more. */
  across: number;
  acrossIfPlain: number;
  side: number;
  lobeSharpness: number;
}

/** This many samples share a set of directions. Smaller sets would each give too rough a share of the light. */
const SAMPLES_PER_ROUND = 16;
const ACROSS_A_ROUND = 8;
/** As many as fit a texture of 8192 at `high`. */
const MOST_MAPS = 441;

function effortFor({ quality, samples }: Job): Effort {
  const { picture, occlusion } = QUALITY[quality];
  const rounds = picture.antialiasing === 'accumulate' ? Math.ceil(samples / SAMPLES_PER_ROUND) : 1;
  const { across, acrossIfPlain } = rounds > 1 ? { across: ACROSS_A_ROUND, acrossIfPlain: ACROSS_A_ROUND } : occlusion;
  return { rounds, across, acrossIfPlain, side: occlusion.mapSide, lobeSharpness: occlusion.lobeSharpness };
}

/** Into how many rounds a picture's samples fall. */
export const skyRounds = (job: Job): number => effortFor(job).rounds;

/** Scenes of very many instances get fewer directions, so that their time stays in proportion. */
const INSTANCES_FOR_ALL_DIRECTIONS = 10_000;
const FEWEST_ACROSS = 3;
/** Levels of detail stray by less than the lift that measure.wgsl gives a surface. */
const COARSE = { pixels: 1.3, views: 16 };
/** Some directions go to the dim parts of the sky too, or a surface that faces them would have none. */
const EVEN_SHARE = 0.25;

function loadDirections({ cache, disk }: LoadContext, { light }: World, count: number): Promise<DirectionSample[]> {
  const key = `directions ${count} ${light.key}`;
  const create = (): DirectionSample[] => {
    const panorama = resizePanorama(light.ambient, 128, 64);
    gradePanorama(panorama, [1, 1, 1], scale(light.mean, EVEN_SHARE));
    return sampleDirections(panorama, count);
  };
  return cache.get(key, () => disk?.remember(key, create) ?? create(), { bytes: () => count * 200 });
}

export class SkyMaps implements Keyed {
  /** Whether lookups are jittered, and so need a wider blur. */
  soft = false;
  /** How many maps are in use. */
  count = 0;
  /** Whether they show nothing, as with one convex mesh or unlit materials alone. */
  empty = false;
  /** Changes when the maps in use do. */
  cacheKey = '';
  private readonly atlas: DepthAtlas;
  private readonly buffers: BufferSet;

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {
    this.atlas = new DepthAtlas(gpu, 'sky maps', COARSE, true);
    this.buffers = new BufferSet(gpu);
  }

  /** Whether a camera is within the bounds of the meshes. */
  get seenFromInside(): boolean {
    return this.atlas.bothSides;
  }

  get feature(): ShaderFeature {
    const compare = this.gpu.sampler({ magFilter: 'linear', minFilter: 'linear', compare: 'greater-equal' });
    const resources = { ...this.buffers.resources, skyAtlas: this.atlas.texture, compare };
    const flags = { TABLES_IN_TEXTURES: prefersTextures(this.gpu) };
    return shaderFeature('sky maps', { code: [SKY_MAP, SKY_MAPS, SKY], flags, resources });
  }

  async update(
    world: World,
    surfaces: GpuScene,
    casters: Casters,
    job: Job,
    views: View[],
    round: number,
  ): Promise<void> {
    // From outside, the camera looks through the backs of a room's single-sided walls, and so does the sky.
    const sides = boxPlanes(surfaces.bounds);
    this.atlas.bothSides = views.some(({ origin }) => sides.every((side) => heightAbove(side, origin) >= 0));

    await surfaces.materials.readyFor((material) => !isSolid(material) && blocksSky(material));
    const effort = effortFor(job);
    const { side, rounds } = effort;
    this.soft = surfaces.table.batches.some(
      ({ material }) => !material.textures.baseColor && surfaceKind(material) === 'opaque',
    );
    const matters = surfaces.table.batches.some(({ material }) => !material.unlit);
    const blockersOf = matters ? blockerLists(casters, side) : () => new Uint32Array();
    const crowding = Math.sqrt(Math.max(blockersOf([0, 1, 0]).length / INSTANCES_FOR_ALL_DIRECTIONS, 1));
    const wanted = this.soft ? effort.acrossIfPlain : effort.across;
    const across = Math.max(Math.round(wanted / crowding), FEWEST_ACROSS);
    const count = (this.count = across * across);
    // The atlas holds several rounds at once, which all the views of a moment can then share.
    const held = Math.min(rounds, Math.floor(MOST_MAPS / count));
    const first = (round - (round % held)) * count;
    const columns = Math.ceil(Math.sqrt(held * count));
    const directions = (await loadDirections(this.context, world, count * rounds)).slice(first, first + held * count);
    const keyOf = casterKeys(surfaces);

    const shots = directions.map(({ direction }) => {
      const toLight = world.turned(direction);
      const blockers = blockersOf(toLight);
      return { blockers, view: viewOfBlockers(casters, blockers, toLight, side) };
    });
    const pixelSize = Math.min(
      ...shots.map(({ blockers, view }) => (blockers.length > 0 ? texelSizeOf(view) : Infinity)),
    );
    this.atlas.coarse = { ...COARSE, pixelSize };
    const tiles = shots.map(({ blockers, view }, index): DepthTile => {
      const square = { x: (index % columns) * side, y: Math.floor(index / columns) * side, side };
      return { square, view, casters: blockers, cacheKey: `${Object.values(view)} ${pixelSize} ${keyOf(blockers)}` };
    });
    this.empty = tiles.every(({ casters }) => casters.length === 0);
    if (!this.empty) await this.atlas.draw(surfaces, columns * side, tiles);
    const own = Array.from({ length: count }, (_, index) => (round % held) * count + index);
    const total = own.reduce((sum, index) => sum + luminance(directions[index].weight), 0);
    const maps = own.map((index) => ({
      ...packable(tiles[index]),
      weight: luminance(directions[index].weight) / total,
    }));
    this.buffers.setTable(SKY_MAPS, SKY_MAP.pack(maps));
    this.buffers.set('sky', SKY.pack({ ...effort, count, soft: Number(this.soft) }));
    this.cacheKey = `${this.atlas.bothSides} ${this.soft} ${own.map((index) => tiles[index].cacheKey)}`;
  }

  cacheKeyIn({ skyLit }: Region): unknown {
    return skyLit && this.cacheKey;
  }

  destroy(): void {
    this.buffers.destroy();
  }
}

/** Glass blocks little and is costly to draw. */
const blocksSky = (material: Material): boolean => surfaceKind(material) !== 'transmissive';

/** Gives the casters that are no smaller than a texel, for light from a direction. */
function blockerLists(casters: Casters, side: number): (toLight: Vec3) => Uint32Array {
  const { table } = casters;
  const solid = table.batches.map(({ material }) => blocksSky(material));
  const lists = new Map<Uint32Array, Uint32Array>();
  return (toLight) => {
    const all = casters.seenFrom(toLight, 0);
    if (!lists.has(all)) {
      const smallest = (boxRadius(table.boundsOf(all)) / side) * 0.5;
      const { boxes, batchOf } = table;
      const counts = (i: number): boolean =>
        solid[batchOf[i]] && Math.max(boxes[i * 6 + 3], boxes[i * 6 + 4], boxes[i * 6 + 5]) >= smallest;
      lists.set(all, all.filter(counts));
    }
    return lists.get(all)!;
  };
}

function viewOfBlockers({ table }: Casters, blockers: Uint32Array, toLight: Vec3, side: number): View {
  const lens = { pose: poseOf(lookAlong([0, 0, 0], scale(toLight, -1))), perspective: false };
  if (blockers.length === 0) return tileView(lens, [0, 0, 1e-6, 1e-6], side, 0, 1);
  const { window, nearest, furthest } = extentOfInstances(lens, table, blockers);
  const slack = Math.max(furthest - nearest, ...windowSize(window)) * 0.01 + 1e-9;
  return tileView(lens, window, side, nearest - slack, furthest + slack);
}

/** The longer side of a map's texel, in metres. */
const texelSizeOf = ({ fx, fy }: View): number => 1 / Math.min(fx, fy);

function packable({ view, square }: DepthTile): object {
  const depthRange = view.far - view.near;
  const row = (axis: Vec3, factor: number, offset: number): number[] =>
    planeThrough(view.origin, scale(axis, factor)).map((value, i) => (i === 3 ? value + offset : value));
  return {
    across: row(view.right, view.fx, view.cx),
    down: row(view.down, view.fy, view.cy),
    depth: row(view.forward, -1 / depthRange, view.far / depthRange),
    corner: [square.x, square.y],
    texelSize: texelSizeOf(view),
  };
}
