import { boxCenter, boxOfPositions, boxRadius, emptyBox, isEmptyBox, unionBox, type Box } from '../../math/box.js';
import { isSame } from '../../math/same.js';
import { IDENTITY, writeRows } from '../../math/transform.js';
import { length, type Vec3 } from '../../math/vector.js';
import { instanceBounds } from '../../scene/bounds.js';
import { TRANSFORM_FLOATS } from '../../scene/nodes.js';
import type { ParticleSettings } from '../particles/particle-types.js';
import { volumeFrame } from '../place/place-lighting.js';
import { partTransforms } from '../place/place-objects.js';
import type { ParticlePlacer } from '../place/place-particles.js';
import { isCollapsed, PointCloud } from '../pose/outline.js';
import type { Part, Poser } from '../pose/poser.js';
import { shapeGeometry } from '../pose/shapes.js';
import type { State } from '../pose/state.js';
import type { Subject } from './subject.js';

const ZERO: Vec3 = [0, 0, 0];
/** Points that the first look at a scene may cost. Each later moment gets an eighth of it. */
const POINT_BUDGET = 500_000;
/** A scene this many of its own radii from the origin has lost five of float32's 24 bits. */
const FAR = 32;

/** Zero, or for a scene far from the origin a point near its centre that float32 holds exactly. */
export function sceneOrigin(state: State, poser: Poser, particles: ParticlePlacer[]): Vec3 {
  const rows = new Float32Array(TRANSFORM_FLOATS);
  let bounds = emptyBox();
  for (let object = 0; object < poser.rigs.length; object++) {
    for (const part of poser.poseIn(state, object).parts) {
      if (!part.visible || isCollapsed(part.worldFromGeometry)) continue;
      writeRows(rows, 0, part.worldFromGeometry, ZERO);
      bounds = unionBox(
        bounds,
        instanceBounds(part.geometry.bounds, part.instances ? partTransforms(part, ZERO) : rows),
      );
    }
  }
  for (const volume of state.job.volumes) {
    writeRows(rows, 0, volumeFrame(volume), ZERO);
    bounds = unionBox(bounds, instanceBounds(shapeGeometry('box').bounds, rows));
  }
  // Particles take work to place, and are usually near whatever else there is.
  if (isEmptyBox(bounds))
    bounds = particles.reduce((all, placer) => unionBox(all, placer.roughBounds(state.job)), bounds);
  const center = boxCenter(bounds);
  return !isEmptyBox(bounds) && length(center) > FAR * boxRadius(bounds)
    ? (center.map(Math.fround) as Vec3)
    : [0, 0, 0];
}

/** Through an emitter's first generation, whose last particles fly furthest just before they die. */
export function emitterTimes({ emitter }: ParticleSettings): number[] {
  if (!emitter) return [0];
  const life = Math.max(...[emitter.lifetime].flat());
  return [0.3, 0.65, 0.98].map((share) => Math.max(0, emitter.start + life * share));
}

const wasSeen = (part: Part, before: Part | undefined): boolean =>
  before?.geometry === part.geometry && isSame(before.worldFromGeometry, part.worldFromGeometry, 1);

/** The outermost points of the subject, in the job's world, over any number of moments. */
export class SceneBounds {
  private readonly solids = new PointCloud();
  private readonly effects = new PointCloud();
  private readonly seen: Part[][] = [];
  private merged?: Float64Array;

  constructor(
    private readonly subject: Subject,
    private readonly origin: Vec3,
  ) {}

  get points(): Float64Array {
    if (this.merged) return this.merged;
    if (this.effects.points.length === 0) return this.solids.points;
    const all = new PointCloud();
    for (const cloud of [this.solids, this.effects]) all.addPoints(cloud.points, IDENTITY);
    return (this.merged = all.points);
  }

  get bounds(): Box {
    return boxOfPositions(this.points);
  }

  /** Under the objects. Sparks may fall through the floor, so particles and volumes count only if there are none. */
  get floor(): number {
    return [this.solids.lowest, this.effects.lowest].find(Number.isFinite) ?? 0;
  }

  add(state: State, poser: Poser): this {
    const { origin } = this;
    const fresh: Part[] = [];
    const isFirst = this.seen.length === 0;
    for (let object = 0; object < poser.rigs.length; object++) {
      const [before, parts] = [this.seen[object], this.subject.partsOf(state, object, poser.poseIn(state, object))];
      if (parts === before) continue;
      this.seen[object] = parts;
      for (const [i, part] of parts.entries()) if (!wasSeen(part, before?.[i])) fresh.push(part);
    }
    const budget = (isFirst ? POINT_BUDGET : POINT_BUDGET / 8) / fresh.length;
    for (const part of fresh) {
      if (part.instances) this.solids.addInstances(part.geometry, partTransforms(part, origin), origin, budget);
      else this.solids.addMesh(part.geometry, part.worldFromGeometry, budget);
    }
    for (const volume of state.job.volumes) {
      if (volume.visible) this.effects.addMesh(shapeGeometry('box'), volumeFrame(volume), budget);
    }
    return this;
  }

  addParticles(placer: ParticlePlacer, { job }: State, time: number | undefined): void {
    if (job.particles[placer.index].visible) placer.addTo(this.effects, job, time, POINT_BUDGET / 4);
  }
}
