// One texture array for the world and every probe. With no probes it is the world's own, shared between jobs.
import {
  AREA_BORDER,
  AREA_INSET,
  AREA_MARGIN,
  levelSides,
  LocationFinder,
  ROUGHNESS_LEVELS,
  type Area,
} from '../atlas/location-finder.js';
import { createProbeLayers } from '../atlas/prefilter.js';
import { QUALITY } from '../document/quality.js';
import type { Job } from '../document/schema/job.js';
import { BufferSet } from '../gpu/buffer-set.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { prefersTextures, table } from '../gpu/table.js';
import { buildCellGrid, CELL_GRID, CELL_GRID_CODE } from '../lights/cell-grid.js';
import { boxAround, type Box } from '../math/box.js';
import { ceilPowerOfTwo, scale } from '../math/vector.js';
import { JobError } from '../problems.js';
import type { ProbeNode } from '../scene/nodes.js';
import type { World } from '../world/world.js';
import { SMALLEST_SIDE } from '../world/world-map.js';
import { MOST_CONTENTS } from './contents.js';
import type { Seen } from './probe-visibility.js';

const WORLD = struct('World', {
  /** The x and y of the first four levels' areas, then of the rest. Each is a byte that counts `SMALLEST_SIDE`s. */
  corners: 'vec4u',
  sharpestSide: 'u32',
  roughestSide: 'u32',
  turn: 'vec2f',
  texelSize: 'f32',
  scale: 'f32',
  /** Only the probes from `firstProbe` up to `endProbe` count. */
  firstProbe: 'u32',
  endProbe: 'u32',
});
const PROBE = struct('Probe', {
  position: 'vec3f',
  falloff: 'f32',
  halfSize: 'vec3f',
  isSphere: 'u32',
  contentCount: 'u32',
  scale: 'f32',
});
/**
 * A probe's rows are the areas of its walls, those of its contents, and then two for each content: its centre with 1 if
 * it is round, and its half size.
 */
const ROW = struct('ProbeVector', { value: 'vec4f' });
const FIRST_CONTENT = 2 * ROUGHNESS_LEVELS;
const PROBE_TABLE = table('probes', 'probeOf', PROBE, {
  reader: 'probeRowOf',
  item: ROW,
  count: FIRST_CONTENT + 2 * MOST_CONTENTS,
});
const CODE = [
  WORLD,
  PROBE,
  ROW,
  `#if PROBES\n${PROBE_TABLE.wgsl}\nconst FIRST_CONTENT = ${FIRST_CONTENT}u;\n#endif`,
  ...CELL_GRID_CODE,
  `const LAST_LEVEL = ${ROUGHNESS_LEVELS - 1}.0; const SMALLEST_SIDE = ${SMALLEST_SIDE};`,
  AREA_BORDER,
  wgsl(import.meta.url, 'probe-lookup.wgsl'),
  wgsl(import.meta.url, 'contents.wgsl'),
];

const LARGEST_ATLAS_BYTES = 2 ** 31;

export interface WantedProbe {
  node: ProbeNode;
  resolution: number;
  seen: Seen;
  /** What its radiance is stored times. */
  preExposure: number;
}

export interface PlacedProbe extends WantedProbe {
  areas: Area[];
  /** Empty if there are no contents. */
  contentAreas: Area[];
}

/** Narrows what surfaces are lit by and reflect. */
export interface Surroundings {
  /** Only the probes with these indices count. */
  range?: [first: number, end: number];
  withoutWorld?: boolean;
}

const volumeOf = ({ halfSize: [x, y, z], shape }: ProbeNode): number => x * y * z * (shape === 'box' ? 8 : 4.19);

/** Gives each of a scene's probes its resolution. */
export function probeResolutions(nodes: readonly ProbeNode[], quality: Job['quality']): (node: ProbeNode) => number {
  const fair = ceilPowerOfTwo(Math.sqrt(QUALITY[quality].probes.texels / (nodes.length || 1))) / 2;
  return (node) => node.resolution ?? Math.min(Math.max(fair, 32), QUALITY[quality].probes.largestSide);
}

export class ProbeAtlas {
  /** Smallest first. */
  placed: PlacedProbe[] = [];
  texture?: GPUTexture;
  private own?: { texture: GPUTexture; shape: string; worldMap?: GPUTexture };
  private readonly buffers: BufferSet;

  constructor(
    private readonly gpu: Gpu,
    private readonly world: World,
  ) {
    this.buffers = new BufferSet(gpu);
  }

  /** Gives each probe its areas, and returns them in the order in which shaders index them. */
  arrange<T extends WantedProbe>(wanted: T[], within: Box): (T & PlacedProbe)[] {
    const { map } = this.world;
    this.texture = map.texture;
    this.placed = [];
    if (wanted.length === 0) return [];

    const finder = new LocationFinder(Math.max(map.texture.width, 1024, ...wanted.map(({ resolution }) => resolution)));
    // The world takes the same areas in a layer of any size, so its own texture can be copied in as it is.
    for (const { side } of map.areas) finder.find(side);
    const sorted = [...wanted].sort((a, b) => volumeOf(a.node) - volumeOf(b.node));
    const placed = sorted.map((probe) => {
      const find = (): Area[] => levelSides(probe.resolution).map((side) => finder.find(side));
      return { ...probe, areas: find(), contentAreas: probe.seen.contents.length > 0 ? find() : [] };
    });
    this.placed = placed;
    this.texture = this.ownTexture(finder);

    const reach = ({ position, halfSize, falloff }: ProbeNode): Box =>
      boxAround(position, scale(halfSize, 1.04 + falloff));
    const grid = buildCellGrid(
      sorted.map(({ node }, id) => ({ id, box: reach(node), touches: () => true })),
      within,
    );
    this.buffers.setTable(PROBE_TABLE, this.packProbes());
    this.buffers.set('probeGrid', CELL_GRID.pack(grid.shape));
    this.buffers.set('probeCells', grid.cells);
    return placed;
  }

  /** Valid until the next submit. */
  feature({ range = [0, this.placed.length], withoutWorld }: Surroundings = {}): ShaderFeature {
    const PROBES = this.placed.length > 0;
    return shaderFeature('probes', {
      code: CODE,
      flags: { PROBES, TABLES_IN_TEXTURES: PROBES && prefersTextures(this.gpu), AMBIENT: PROBES || this.world.glows },
      resources: { ...this.buffers.resources, probeAtlas: this.texture, world: this.packWorld(range, withoutWorld) },
    });
  }

  /** The world alone, for shaders that read no probe. Valid until the next submit. */
  worldFeature(): ShaderFeature {
    const resources = { probeAtlas: this.texture, world: this.packWorld([0, 0]) };
    return shaderFeature('world', { code: CODE, flags: { AMBIENT: true }, resources });
  }

  destroy(): void {
    this.gpu.retire(this.own?.texture);
    this.buffers.destroy();
  }

  private packProbes(): ArrayBuffer {
    const entries = this.placed.map(({ node, seen, preExposure }) => ({
      ...node,
      isSphere: Number(node.shape === 'sphere'),
      contentCount: seen.contents.length,
      scale: 1 / preExposure,
    }));
    const floats = new Float32Array(PROBE.pack(entries, PROBE_TABLE.strideBytes));
    this.placed.forEach(({ areas, contentAreas, seen: { contents } }, index) => {
      const first = (index * PROBE_TABLE.strideBytes + PROBE.bytes) / 4;
      const bounds = contents.flatMap(({ center, round, halfSize }) => [...center, Number(round), ...halfSize, 0]);
      floats.set(this.packAreas([...areas, ...contentAreas]), first);
      floats.set(bounds, first + 4 * FIRST_CONTENT);
    });
    return floats.buffer;
  }

  private packWorld([firstProbe, endProbe]: [number, number], dark = false): GPUBufferBinding {
    const { map, turn, strength } = this.world;
    const bytesOf = (areas: Area[], axis: 'x' | 'y'): number =>
      areas.reduce((word, area, i) => word + (area[axis] / SMALLEST_SIDE) * 256 ** i, 0);
    const halves = [map.areas.slice(0, 4), map.areas.slice(4)];
    return this.gpu.uniforms(
      WORLD.pack({
        corners: halves.flatMap((areas) => [bytesOf(areas, 'x'), bytesOf(areas, 'y')]),
        sharpestSide: map.areas[0].side,
        roughestSide: map.areas.at(-1)!.side,
        turn,
        texelSize: 1 / this.texture!.width,
        scale: dark ? 0 : strength / map.preExposure,
        firstProbe,
        endProbe,
      }),
    );
  }

  private packAreas(areas: Area[]): number[] {
    const { width } = this.texture!;
    return areas.flatMap(({ x, y, side, layer }) => [
      (x + AREA_INSET) / width,
      (y + AREA_INSET) / width,
      (side - AREA_MARGIN) / width,
      layer,
    ]);
  }

  private ownTexture({ layerSide, layerCount }: LocationFinder): GPUTexture {
    if (
      layerCount > this.gpu.device.limits.maxTextureArrayLayers ||
      layerCount * layerSide ** 2 * 8 > LARGEST_ATLAS_BYTES
    ) {
      const message = `The probes need ${layerCount} layers of ${layerSide}² texels, which is over the atlas limit of 2 GiB.`;
      throw new JobError('limit-exceeded', `${message} Lower their "resolution".`, '/probes');
    }
    const worldMap = this.world.map.texture;
    const shape = `${layerSide} ${layerCount}`;
    if (this.own?.shape !== shape || this.own.worldMap !== worldMap) {
      this.gpu.retire(this.own?.texture);
      const texture = createProbeLayers(this.gpu, layerSide, layerCount);
      this.gpu.encoder.copyTextureToTexture({ texture: worldMap }, { texture }, [worldMap.width, worldMap.height]);
      this.own = { texture, shape, worldMap };
    }
    return this.own.texture;
  }
}
