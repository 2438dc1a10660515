// The traced layers of one camera's picture, and how many rays each gets.
import type { Quality } from '../document/quality.js';
import { coveredRect } from '../gpu-scene/covered-rect.js';
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Box } from '../math/box.js';
import { clamp, type Vec3 } from '../math/vector.js';
import type { Material } from '../scene/material.js';
import type { Ambient } from '../shading/lit.js';
import { materialFlags } from '../shading/material-features.js';
import { shrinkView, viewPlanes, type View } from '../view/view.js';
import { traceFog } from './fog.js';
import { DiffuseGather, SCATTERED_RAYS, type Gathering } from './gather.js';
import { emptyLayer, type Layer } from './layer.js';
import { traceSpecular, type SpecularKind } from './specular.js';

export interface PictureSettings {
  /** The whole picture. */
  view: View;
  quality: Quality['indirect'];
  /** The job's samples over the usual number. It multiplies the rays. */
  effort: number;
  /** Where the camera or the time varies, each of `copies` samples is traced anew, with its index as the seed. */
  seed: number;
  copies: number;
  /** Without it, surfaces take the world's whole light wherever they are. */
  worldShadow: boolean;
  /** Bounds the scene's volumes, if it has any. */
  volumes?: Box;
  /** What glass shows where it leads out of the scene: the world, blurred so much, or a colour that is expected there. */
  behindGlass: { blur: number } | { color: Vec3 };
}

const TRACED = struct('Traced', {
  diffuse: 'vec4f',
  reflection: 'vec4f',
  glass: 'vec4f',
  refraction: 'vec4f',
  limits: 'vec2f',
  leastSky: 'f32',
});
const CODE = [TRACED, ...['on-surfaces', 'layer', 'lobes'].map((name) => wgsl(import.meta.url, `${name}.wgsl`))];
/** A small picture is gathered at every pixel. */
const FEW_POINTS = 2 ** 14;

/** Which layers a material may read. Where a texture or an expression decides, the rays do. */
function layersOf(material: Material, { roughestDielectric, roughestMetal }: Quality['indirect']): SpecularKind[] {
  const { UNLIT, MATTE, TRANSMISSION, VOLUME, CLEARCOAT, GRAPH, SPECULAR_GLOSSINESS } = materialFlags(material);
  if (UNLIT || MATTE) return [];
  const { roughness, metallic } = material.values;
  const varies = GRAPH || CLEARCOAT || SPECULAR_GLOSSINESS || material.textures.metallicRoughness;
  const smooth = varies || roughness < roughestDielectric + (roughestMetal - roughestDielectric) * metallic;
  const reflection: SpecularKind[] = smooth ? [TRANSMISSION ? 'glassReflection' : 'reflection'] : [];
  return VOLUME ? [...reflection, 'refraction'] : reflection;
}

function cropView(view: View, { x, y, width, height }: Rect): View {
  const [left, top] = view.pixelOffset ?? [0, 0];
  return { ...view, width, height, cx: view.cx - x, cy: view.cy - y, pixelOffset: [left + x, top + y] };
}

export class TracedPicture {
  private readonly gather: DiffuseGather;
  private readonly rounds: number;
  private fog?: Ambient['inFog'];
  private diffuse?: { rounds: number; layer: Layer };

  constructor(
    private readonly gathering: Gathering,
    private readonly table: InstanceTable,
    private readonly settings: PictureSettings,
  ) {
    const { view, quality, effort, copies, seed } = settings;
    const rays = (quality.gatherRays * effort) / copies;
    const wanted = Math.max(view.width * view.height * quality.gatherShare, FEW_POINTS);
    const grid = shrinkView(
      view,
      Math.min(wanted, quality.gatherPoints, Math.max(rays / SCATTERED_RAYS, 4 * FEW_POINTS)),
    );
    const most = Math.ceil((quality.gatherRounds * effort) / copies);
    this.rounds = clamp(Math.round(rays / (grid.width * grid.height * SCATTERED_RAYS)), 1, most);
    this.gather = new DiffuseGather(gathering, grid, Math.min(view.width / grid.width, 3), seed * this.rounds);
  }

  /**
   * Traces what a part of the picture needs. The layers hold until the next call.
   * @param rough Stops after one round, for a preview. A later call goes on from there.
   */
  async trace(rect: Rect, rough = false): Promise<Ambient> {
    const { gather, settings } = this;
    const { gpu } = this.gathering.wavefront;
    while (gather.rounds < (rough ? 1 : this.rounds)) await gather.addRound();
    if (this.diffuse?.rounds !== gather.rounds)
      this.diffuse = { rounds: gather.rounds, layer: gather.filtered(settings.copies) };

    const diffuse = this.diffuse.layer;
    const limits = [settings.quality.roughestDielectric, settings.quality.roughestMetal];
    const reflection = await this.specular('reflection', rect, limits, rough);
    const glass = await this.specular('glassReflection', rect, limits, rough);
    const refraction = await this.specular('refraction', rect, limits, rough);
    const mappings = {
      diffuse: diffuse.mapping,
      reflection: reflection.mapping,
      glass: glass.mapping,
      refraction: refraction.mapping,
    };
    const textures = {
      diffuseLayer: diffuse.texture,
      reflectionLayer: reflection.texture,
      glassReflectionLayer: glass.texture,
      refractionLayer: refraction.texture,
    };
    const onSurfaces = (): ShaderFeature =>
      shaderFeature('indirect', {
        code: CODE,
        flags: { INDIRECT: true },
        resources: {
          ...textures,
          traced: gpu.uniforms(TRACED.pack({ ...mappings, limits, leastSky: Number(!settings.worldShadow) })),
        },
      });
    const { view, volumes, quality, effort, copies, seed } = settings;
    const fogRounds = Math.ceil((quality.fogRounds * effort) / copies);
    this.fog ??= volumes && (await traceFog(this.gathering, view, volumes, fogRounds, seed));
    return { onSurfaces, inFog: this.fog };
  }

  private async specular(kind: SpecularKind, rect: Rect, limits: number[], rough: boolean): Promise<Layer> {
    const { table, settings } = this;
    const { quality, effort, copies, seed, behindGlass } = settings;
    const tile = cropView(settings.view, rect);
    const reads = table.where(
      ({ material, geometry }) => geometry.topology === 'triangles' && layersOf(material, quality).includes(kind),
    );
    const instances = table.cull(viewPlanes(tile), reads);
    if (instances.length === 0) return emptyLayer(this.gathering.wavefront.gpu);
    const share = rough ? 0 : effort / copies;
    return traceSpecular(this.gathering, {
      kind,
      view: cropView(tile, coveredRect(tile, table, instances)),
      diffuse: this.diffuse!.layer,
      rounds: [quality.leastSpecularRounds, quality.mostSpecularRounds].map((rounds) => Math.ceil(rounds * share) || 1),
      paths: quality.specularPaths * share,
      bounces: quality.specularBounces,
      limits,
      seed,
      copies,
      ...('color' in behindGlass ? { background: [...behindGlass.color, 1] } : behindGlass),
    });
  }
}
