// Renders the scene into its probes. Each is kept until something that it sees changes, or the light on that does.
import { captureCube, prefilter, PROBE_FORMAT } from '../atlas/prefilter.js';
import { QUALITY } from '../document/quality.js';
import { resolve } from '../film/accumulation.js';
import { identityOf } from '../math/identity.js';
import { probeResolutions, type PlacedProbe } from '../probes/probe-atlas.js';
import { probeState } from '../probes/probe-state.js';
import { ProbeVisibility, type Seen } from '../probes/probe-visibility.js';
import type { ProbeNode } from '../scene/nodes.js';
import { materialFlags, surfaceKind } from '../shading/material-features.js';
import { shadowKeys } from '../shadows/cache-keys.js';
import type { PlanInput } from '../shadows/shadow-plan.js';
import { Shadows } from '../shadows/shadows.js';
import { sceneTarget } from '../view/scene-pass.js';
import { shrinkView, type View } from '../view/view.js';
import { probeBackground } from '../world/background.js';
import type { Features } from './features.js';
import { drawView } from './frame.js';
import type { ViewParts } from './view-parts.js';

const OCCLUSION_PIXELS = 64 * 64;

export class ProbeCapture {
  /** The picture's shadows cover only what the camera sees. */
  private readonly shadows: Shadows;
  private visibilities = new Map<ProbeNode, ProbeVisibility>();
  /** The cache keys of the probes that the atlas holds. */
  private captured = new Set<string>();
  private lastScene?: string;

  constructor(private readonly features: Features) {
    this.shadows = new Shadows(features.gpu, 'probe shadows', features.context.warn);
  }

  /** Later moments keep to this one's layout of shadow tiles, so that one light's change moves no other's. */
  anchor(): void {
    if (this.placeProbes() > 0) this.shadows.anchorTo(this.features.lights.list, this.shadowInput());
  }

  async update(): Promise<void> {
    const { gpu, probes, surfaces, lights, pause } = this.features;
    if (this.placeProbes() === 0) {
      this.lastScene = undefined;
      probes.arrange([], this.features.bounds);
      return;
    }
    await this.features.drawSkyMaps();
    await surfaces.materials.ready;
    const sceneKey = this.sceneKey();
    if (sceneKey === this.lastScene) return;
    this.lastScene = sceneKey;

    const input = this.shadowInput();
    const plan = this.shadows.planFor(lights.list, input);
    const keyed = [...this.features.keyed, { cacheKeyIn: shadowKeys(surfaces, this.features.casters, plan) }];
    const wanted = [];
    for (const [node, visibility] of this.visibilities) {
      const seen = await visibility.look(gpu, surfaces, this.features.volumeBoxes, this.sampleCount);
      wanted.push({
        node,
        resolution: visibility.resolution,
        seen,
        ...probeState(seen, keyed, surfaces.table, lights, this.features.world),
      });
    }
    const placed = probes.arrange(wanted, this.features.bounds);
    const cacheKeys = placed.map(({ node, areas, contentAreas, preExposure, cacheKey }) =>
      JSON.stringify([identityOf(probes.texture), node, areas, contentAreas, preExposure, cacheKey]),
    );
    const stale = [...placed.keys()].filter((index) => !this.captured.has(cacheKeys[index]));
    this.captured = new Set(cacheKeys);

    if (stale.length > 0) await this.shadows.draw(surfaces, plan, input, pause);
    for (const index of stale) {
      const probe = placed[index];
      await this.capture(probe, [0, 0]);
      if (this.needsSecondBounce(probe.seen)) await this.capture(probe, [index, index + 1]);
      gpu.counters.probesCaptured++;
      await pause();
    }
  }

  destroy(): void {
    this.shadows.destroy();
  }

  /** As the picture is drawn, so that both use the same pipelines. */
  private get sampleCount(): number {
    return QUALITY[this.features.scene.job.quality].picture.antialiasing === 'multisample' ? 4 : 1;
  }

  /** Returns how many there are. */
  private placeProbes(): number {
    const { probes, job } = this.features.scene;
    const resolutionOf = probeResolutions(probes.nodes, job.quality);
    const visibilityOf = (node: ProbeNode): ProbeVisibility => {
      const kept = this.visibilities.get(node);
      return kept?.resolution === resolutionOf(node) ? kept : new ProbeVisibility(node, resolutionOf(node));
    };
    this.visibilities = new Map(probes.nodes.map((node) => [node, visibilityOf(node)]));
    return this.visibilities.size;
  }

  private shadowInput(): PlanInput {
    const views = [...this.visibilities.values()].map(({ faces }) => faces[0]);
    return { ...this.features.shadowInput(views[0]), views, viewers: 'all-round', quality: 'standard' };
  }

  /** While this is unchanged, no probe needs a closer display. */
  private sceneKey(): string {
    return [
      ...this.features.keyed.map(({ cacheKey }) => cacheKey),
      ...[...this.visibilities.values()].map(identityOf),
    ].join('|');
  }

  /** It shows reflections in reflections, and keeps the sky out of corners that the world's shadow misses. */
  private needsSecondBounce({ instances, sealed }: Seen): boolean {
    const { batches, batchOf } = this.features.surfaces.table;
    const glossy = batches.map(({ material }) => !materialFlags(material).MATTE);
    return (this.features.world.glows && !sealed) || instances.some((instance) => glossy[batchOf[instance]]);
  }

  /** @param range The probes that surfaces reflect. */
  private async capture(probe: PlacedProbe, range: [number, number]): Promise<void> {
    const { gpu, probes, surfaces } = this.features;
    const { batches, batchOf } = surfaces.table;
    const { seen, preExposure } = probe;
    const inside = Uint32Array.from(seen.contents, ({ instance }) => instance).sort();
    const rest = seen.instances.filter(
      (instance) => surfaceKind(batches[batchOf[instance]].material) === 'opaque' && !inside.includes(instance),
    );
    const [walls, contents] = ['probe walls', 'probe contents'].map((name) => captureCube(gpu, name, probe.resolution));
    for (const [layer, face] of this.visibilities.get(probe.node)!.faces.entries()) {
      const view: View = { ...face, preExposure };
      const occlusion = seen.sealed
        ? this.features.unusedOcclusion
        : this.features.occlusionOf(shrinkView(view, OCCLUSION_PIXELS), 'probe occlusion');
      const parts = (): ViewParts =>
        this.features.partsFor(view, { onSurfaces: occlusion }, this.shadows, { range, withoutWorld: seen.sealed });
      const target = sceneTarget(gpu, 'probe', view, PROBE_FORMAT, this.sampleCount);
      const keep = (texture: GPUTexture, cube: GPUTexture): void =>
        resolve(gpu, { texture, samples: 1 }, { target: cube, layer });
      const draw = (): GPUTexture =>
        drawView(gpu, view, target, { ...parts(), opaque: rest, background: probeBackground(gpu)() });
      keep(await this.features.lists.fit(draw), walls);
      if (inside.length > 0) keep(drawView(gpu, view, target, { ...parts(), opaque: inside }, 'opaque'), contents);
    }
    prefilter(gpu, walls, probes.texture!, probe.areas);
    if (inside.length > 0) prefilter(gpu, contents, probes.texture!, probe.contentAreas, 'coverage');
  }
}
