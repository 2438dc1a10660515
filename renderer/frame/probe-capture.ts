// Renders the scene into its probes. They are kept until something that they could show changes.
import { resolve } from '../film/negative.js';
import { identityOf } from '../math/identity.js';
import { captureCube, cubeSide, prefilter, PROBE_FORMAT } from '../probes/prefilter.js';
import type { PlacedProbe } from '../probes/probe-atlas.js';
import { materialFlags } from '../shading/material-features.js';
import { Shadows } from '../shadows/shadows.js';
import { cubeViews } from '../view/frustum.js';
import { shrinkView, type View } from '../view/view.js';
import { probeBackground } from '../world/background.js';
import { drawView, sceneTarget } from './draw-view.js';
import type { Scenery } from './scenery.js';

const OCCLUSION_PIXELS = 64 * 64;

export class ProbeCapture {
  /** The picture's shadows cover only what the camera sees. */
  private readonly shadows: Shadows;
  private captured?: string;

  constructor(private readonly scenery: Scenery) {
    this.shadows = new Shadows(scenery.gpu, 'probe shadows', scenery.context.warn);
  }

  async update(): Promise<void> {
    const { probes, surfaces, lights, pause } = this.scenery;
    if (probes.placed.length === 0) return;
    await surfaces.materials.ready;
    const stamp = this.sceneStamp();
    if (stamp === this.captured) return;
    this.captured = stamp;

    const views = probes.placed.map((probe) => this.facesOf(probe)[0]);
    const input = { ...this.scenery.shadowInput(views[0]), views, sight: 'all-round', quality: 'standard' } as const;
    await this.shadows.update(surfaces, lights.list, input, pause);
    // The second bounce shows reflections in reflections, and keeps the sky out of a closed room's corners.
    const twice =
      this.scenery.world.glows || surfaces.table.batches.some(({ material }) => !materialFlags(material).MATTE);
    for (const index of probes.placed.keys()) {
      this.capture(index, [0, 0]);
      if (twice) this.capture(index, [index, index + 1]);
      this.scenery.gpu.counters.probesCaptured++;
      await pause();
    }
  }

  destroy(): void {
    this.shadows.destroy();
  }

  private sceneStamp(): string {
    const { surfaces, lights, world, volumes, probes, skyMaps } = this.scenery;
    const materials = [...new Set(surfaces.table.batches.map(({ material }) => material))];
    const looks = materials.map((material) => surfaces.materials.stampOf(material, 'stamp'));
    const parts = [
      identityOf(surfaces.table),
      identityOf(probes.texture),
      looks,
      lights.stamp,
      world.stamp,
      volumes?.stamp,
      skyMaps?.bothSides,
      JSON.stringify(probes.placed),
    ];
    return parts.join('|');
  }

  private facesOf({ node, areas }: PlacedProbe): View[] {
    const faces = cubeViews(node.position, cubeSide(areas[0].side), Math.min(...node.halfSize) * 1e-4);
    return faces.map((face) => ({ ...face, preExposure: this.scenery.preExposure }));
  }

  /** @param probeRange The probes that surfaces reflect. */
  private capture(index: number, probeRange: [number, number]): void {
    const { gpu, probes, surfaces } = this.scenery;
    const probe = probes.placed[index];
    const inside = Uint32Array.from(probe.contents, ({ instance }) => instance).sort();
    const rest = surfaces.instancesOf('opaque').filter((instance) => !inside.includes(instance));
    // As the picture is drawn, so that both use the same pipelines.
    const sampleCount = this.scenery.scene.job.quality === 'standard' ? 4 : 1;
    const [walls, contents] = ['probe walls', 'probe contents'].map((name) =>
      captureCube(gpu, name, probe.areas[0].side),
    );
    this.facesOf(probe).forEach((view, layer) => {
      const occlusion = this.scenery.occlusionOf(shrinkView(view, OCCLUSION_PIXELS), 'probe occlusion');
      const parts = this.scenery.partsFor(view, occlusion, this.shadows, probeRange);
      const target = sceneTarget(gpu, 'probe', view, PROBE_FORMAT, sampleCount);
      const keep = (texture: GPUTexture, cube: GPUTexture): void =>
        resolve(gpu, { texture, samples: 1 }, { target: cube, layer });
      keep(drawView(gpu, view, target, { ...parts, opaque: rest, background: probeBackground(gpu)() }), walls);
      if (inside.length > 0) keep(drawView(gpu, view, target, { ...parts, opaque: inside }, 'opaque'), contents);
    });
    prefilter(gpu, walls, probes.texture!, probe.areas);
    if (inside.length > 0) prefilter(gpu, contents, probes.texture!, probe.contentAreas, 'coverage');
  }
}
