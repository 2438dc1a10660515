// Renders the scene into its probes. Each is kept until something that it sees changes, or the light on that does.
import { resolve } from '../film/negative.js';
import { identityOf } from '../math/identity.js';
import { Lookout, type Seen } from '../probes/lookout.js';
import { captureCube, prefilter, PROBE_FORMAT } from '../probes/prefilter.js';
import { probeResolutions, type PlacedProbe } from '../probes/probe-atlas.js';
import type { ProbeNode } from '../scene/nodes.js';
import { materialFlags, surfaceKind } from '../shading/material-features.js';
import type { PlanInput } from '../shadows/shadow-plan.js';
import { Shadows } from '../shadows/shadows.js';
import { shrinkView, type View } from '../view/view.js';
import { probeBackground } from '../world/background.js';
import { drawView, sceneTarget } from './draw-view.js';
import { probeStates } from './probe-stamps.js';
import type { Scenery } from './scenery.js';

const OCCLUSION_PIXELS = 64 * 64;

export class ProbeCapture {
  /** The picture's shadows cover only what the camera sees. */
  private readonly shadows: Shadows;
  private lookouts = new Map<ProbeNode, Lookout>();
  /** The stamps of the probes that the atlas holds. */
  private captured = new Set<string>();
  private lastScene?: string;

  constructor(private readonly scenery: Scenery) {
    this.shadows = new Shadows(scenery.gpu, 'probe shadows', scenery.context.warn);
  }

  /** Later moments keep to this one's layout of shadow tiles, so that one light's change moves no other's. */
  anchor(): void {
    if (this.placeLookouts() > 0) this.shadows.anchorTo(this.scenery.lights.list, this.shadowInput());
  }

  async update(): Promise<void> {
    const { gpu, probes, surfaces, lights, pause } = this.scenery;
    if (this.placeLookouts() === 0) {
      this.lastScene = undefined;
      probes.arrange([], this.scenery.bounds);
      return;
    }
    await this.scenery.drawSkyMaps();
    await surfaces.materials.ready;
    const sceneStamp = this.sceneStamp();
    if (sceneStamp === this.lastScene) return;
    this.lastScene = sceneStamp;

    const input = this.shadowInput();
    const plan = this.shadows.planFor(lights.list, input);
    const stateOf = probeStates(this.scenery, plan);
    const wanted = [];
    for (const [node, lookout] of this.lookouts) {
      const seen = await lookout.look(gpu, surfaces, this.scenery.volumeBoxes, this.sampleCount);
      wanted.push({ node, resolution: lookout.resolution, seen, ...stateOf(seen) });
    }
    const placed = probes.arrange(wanted, this.scenery.bounds);
    const stamps = placed.map(({ node, areas, contentAreas, preExposure, stamp }) =>
      JSON.stringify([identityOf(probes.texture), node, areas, contentAreas, preExposure, stamp]),
    );
    const stale = [...placed.keys()].filter((index) => !this.captured.has(stamps[index]));
    this.captured = new Set(stamps);

    if (stale.length > 0) await this.shadows.draw(surfaces, plan, input, pause);
    for (const index of stale) {
      const probe = placed[index];
      this.capture(probe, [0, 0]);
      if (this.needsSecondBounce(probe.seen)) this.capture(probe, [index, index + 1]);
      gpu.counters.probesCaptured++;
      await pause();
    }
  }

  destroy(): void {
    this.shadows.destroy();
  }

  /** As the picture is drawn, so that both use the same pipelines. */
  private get sampleCount(): number {
    return this.scenery.scene.job.quality === 'standard' ? 4 : 1;
  }

  /** Returns how many there are. */
  private placeLookouts(): number {
    const { probes, job } = this.scenery.scene;
    const resolutionOf = probeResolutions(probes.nodes, job.quality);
    const lookoutOf = (node: ProbeNode): Lookout => {
      const kept = this.lookouts.get(node);
      return kept?.resolution === resolutionOf(node) ? kept : new Lookout(node, resolutionOf(node));
    };
    this.lookouts = new Map(probes.nodes.map((node) => [node, lookoutOf(node)]));
    return this.lookouts.size;
  }

  private shadowInput(): PlanInput {
    const views = [...this.lookouts.values()].map(({ faces }) => faces[0]);
    return { ...this.scenery.shadowInput(views[0]), views, sight: 'all-round', quality: 'standard' };
  }

  /** While this is unchanged, no probe needs a closer look. */
  private sceneStamp(): string {
    const { surfaces, lights, world, volumes, skyMaps } = this.scenery;
    const materials = [...new Set(surfaces.table.batches.map(({ material }) => material))];
    const looks = materials.map((material) => surfaces.materials.stampOf(material, 'stamp'));
    const identities = [surfaces.table, world.map.texture, ...this.lookouts.values()].map(identityOf);
    return [identities, looks, lights.stamp, world.stamp, volumes?.stamp, skyMaps?.stamp].join('|');
  }

  /** It shows reflections in reflections, and keeps the sky out of corners that the world's shadow misses. */
  private needsSecondBounce({ instances, sealed }: Seen): boolean {
    const { batches, batchOf } = this.scenery.surfaces.table;
    const glossy = batches.map(({ material }) => !materialFlags(material).MATTE);
    return (this.scenery.world.glows && !sealed) || instances.some((instance) => glossy[batchOf[instance]]);
  }

  /** @param range The probes that surfaces reflect. */
  private capture(probe: PlacedProbe, range: [number, number]): void {
    const { gpu, probes, surfaces } = this.scenery;
    const { batches, batchOf } = surfaces.table;
    const { seen, preExposure } = probe;
    const inside = Uint32Array.from(seen.contents, ({ instance }) => instance).sort();
    const rest = seen.instances.filter(
      (instance) => surfaceKind(batches[batchOf[instance]].material) === 'opaque' && !inside.includes(instance),
    );
    const [walls, contents] = ['probe walls', 'probe contents'].map((name) => captureCube(gpu, name, probe.resolution));
    this.lookouts.get(probe.node)!.faces.forEach((face, layer) => {
      const view: View = { ...face, preExposure };
      const occlusion = seen.sealed
        ? this.scenery.unusedOcclusion
        : this.scenery.occlusionOf(shrinkView(view, OCCLUSION_PIXELS), 'probe occlusion');
      const parts = this.scenery.partsFor(view, occlusion, this.shadows, { range, withoutWorld: seen.sealed });
      const target = sceneTarget(gpu, 'probe', view, PROBE_FORMAT, this.sampleCount);
      const keep = (texture: GPUTexture, cube: GPUTexture): void =>
        resolve(gpu, { texture, samples: 1 }, { target: cube, layer });
      keep(drawView(gpu, view, target, { ...parts, opaque: rest, background: probeBackground(gpu)() }), walls);
      if (inside.length > 0) keep(drawView(gpu, view, target, { ...parts, opaque: inside }, 'opaque'), contents);
    });
    prefilter(gpu, walls, probes.texture!, probe.areas);
    if (inside.length > 0) prefilter(gpu, contents, probes.texture!, probe.contentAreas, 'coverage');
  }
}
