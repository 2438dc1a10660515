import type { Tally } from '../../document/limits.js';
import type { Job } from '../../document/schema/job.js';
import type { LoadContext } from '../../load-context.js';
import { boxOfPositions, type Box } from '../../math/box.js';
import { add, type Vec3 } from '../../math/vector.js';
import type { Model } from '../../scene/model.js';
import type { MeshNode } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';
import { loadParticles } from '../particles/load-particles.js';
import { declaredCount } from '../particles/particle-count.js';
import type {
  EmitterSource,
  ParticleSettings,
  ParticleState,
  ParticleSystem,
  ParticleTime,
} from '../particles/particle-types.js';
import { withAttributes } from '../pose/attributes.js';
import type { LayerFilter } from '../pose/layer-filter.js';
import type { MaterialLibrary } from '../pose/material-library.js';
import type { PointCloud } from '../pose/outline.js';
import { instanceFrames, Poser, type Part } from '../pose/poser.js';
import { hierarchyOf, nameNodes, UniqueNames, type Rig } from '../pose/rig.js';
import { checkMaterialName, loadModelFile } from './load-objects.js';
import { isSameMesh, materialOf } from './place-objects.js';
import { firstId, Slots } from './slots.js';

const PARTS_PER_PARTICLE = 8;

/** What is drawn at each particle, in the particle's own frame. A model's instances become parts of their own. */
function partsOf({ shape = 'sphere', material }: ParticleSettings, model: Model | undefined): Part[] {
  const rig: Rig = { name: '' };
  if (model) {
    rig.hierarchy = hierarchyOf(model, model.defaultScene);
    rig.nodeNames = nameNodes(model, rig.hierarchy, undefined, new UniqueNames());
  }
  const zero: Vec3 = [0, 0, 0];
  const settings = { shape, material, position: zero, rotation: zero, scale: 1, visible: true, shadow: true };
  const parts = new Poser([rig]).pose(0, settings, model).parts.filter(({ visible }) => visible);
  return parts.flatMap((part) =>
    instanceFrames(part).map((worldFromGeometry) => ({
      ...part,
      worldFromGeometry,
      objectFromGeometry: worldFromGeometry,
      instances: undefined,
    })),
  );
}

/** Keeps one particle system, and the meshes that draw it, in step with the job. */
export class ParticlePlacer {
  private readonly meshes: Slots<MeshNode>;
  readonly parts: Part[];

  private constructor(
    private readonly scene: Scene,
    readonly index: number,
    readonly name: string,
    readonly system: ParticleSystem,
    readonly model: Model | undefined,
    private readonly source: EmitterSource | undefined,
    private readonly tally: Tally,
  ) {
    this.meshes = new Slots(scene.meshes, this, firstId(scene.job.objects.length + 1 + index), isSameMesh);
    this.parts = partsOf(scene.job.particles[index], model);
    this.count(scene.job.particles[index]);
  }

  static async load(
    scene: Scene,
    index: number,
    context: LoadContext,
    names: UniqueNames,
    tally: Tally,
    source?: EmitterSource,
  ): Promise<ParticlePlacer> {
    const settings = scene.job.particles[index];
    const model =
      settings.model === undefined
        ? undefined
        : await loadModelFile(settings.model, context, ['particles', index, 'model'], { repair: scene.job.repair });
    checkMaterialName(scene.job, settings.material, model, ['particles', index, 'material']);
    const system = await loadParticles(settings, index, context);
    return new ParticlePlacer(scene, index, names.take(system.name), system, model, source, tally);
  }

  place(job: Job, time: ParticleTime, materials: MaterialLibrary, layer: LayerFilter): void {
    const settings = job.particles[this.index];
    const state = this.stateAt(job, time);
    this.scene.particles.set(this, this.index, state.node);
    const shown = settings.visible && state.node.count > 0 && !layer.hides(this.system.name);
    for (const [slot, part] of this.parts.entries()) {
      if (!shown || layer.hidesNode(undefined, part.node)) {
        this.meshes.put(slot, undefined);
        continue;
      }
      const attributes = withAttributes(part.attributes, settings.attributes);
      this.meshes.put(slot, {
        name: this.name,
        object: job.objects.length + this.index,
        part: slot,
        geometry: part.geometry,
        material: materialOf(part, this.model, materials, layer),
        transforms: this.transforms(state, part),
        castsShadow: settings.shadow,
        attributes,
        instancerAttributes: attributes,
        instanceAttributes: state.node.attributes,
        particles: state.node,
      });
    }
  }

  addTo(cloud: PointCloud, job: Job, time: number | undefined, budget: number): void {
    const state = this.stateAt(job, time);
    for (const part of this.parts) {
      cloud.addInstances(part.geometry, this.transforms(state, part), this.scene.origin, budget / this.parts.length);
    }
  }

  /** In the job's world space, in full flow, taking each particle for a unit shape. */
  roughBounds(job: Job): Box {
    const { location, size } = this.stateAt(job, undefined).node;
    const { min, max } = boxOfPositions(location);
    const reach = size.reduce((largest, one) => Math.max(largest, one), 0) / 2;
    return { min: add(min, [-reach, -reach, -reach]), max: add(max, [reach, reach, reach]) };
  }

  private stateAt(job: Job, time: ParticleTime): ParticleState {
    const settings = job.particles[this.index];
    // A curve may have raised the emitter's rate or lifetime.
    this.count(settings);
    return this.system.at({ settings, time, source: this.source });
  }

  /** Every part has a transform for each particle, so a model of many parts counts several times. */
  private count(settings: ParticleSettings): void {
    const weight = Math.max(1, Math.ceil(this.parts.length / PARTS_PER_PARTICLE));
    const count = this.system.countInFile ?? declaredCount(settings);
    this.tally.count(this.index, count * weight, `/particles/${this.index}`);
  }

  private transforms(state: ParticleState, part: Part): Float32Array {
    return state.transforms(this.scene.origin, this.model && part.worldFromGeometry);
  }
}
