// Says what a model holds, with no device. It is loaded and posed by the same code as for a render, so the answer costs
// one load and a pass over the vertices; images are read no further than their headers.
import { invalidAt } from '../document/conform.js';
import type { Job } from '../document/schema/job.js';
import { loadObjects } from '../evaluate/place/load-objects.js';
import { instanceFrames, Poser, type Part, type Pose } from '../evaluate/pose/poser.js';
import { UniqueNames } from '../evaluate/pose/rig.js';
import { spelledOut } from '../evaluate/pose/state.js';
import type { LoadContext } from '../load-context.js';
import { emptyBox, isEmptyBox, transformBox, unionBox, type Box } from '../math/box.js';
import type { Mat4 } from '../math/matrix.js';
import type { Warning } from '../problems.js';
import type { Geometry } from '../scene/geometry.js';
import type { Model } from '../scene/model.js';
import { TRANSFORM_FLOATS } from '../scene/nodes.js';
import type { Inspection } from './inspection.js';

const CORNERS = { points: 1, lines: 2, triangles: 3 };

function exactBounds({ positions, indices }: Geometry, m: Mat4): Box {
  const { min, max } = emptyBox();
  for (let i = 0; i < indices.length; i++) {
    const at = indices[i] * 3;
    for (let axis = 0; axis < 3; axis++) {
      const value =
        m[axis] * positions[at] + m[4 + axis] * positions[at + 1] + m[8 + axis] * positions[at + 2] + m[12 + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return { min, max };
}

function boundsOf(parts: Part[]): Box {
  let bounds = emptyBox();
  for (const part of parts) {
    for (const frame of instanceFrames(part)) {
      // Only an instance whose box reaches past the bounds so far needs its vertices looked at.
      const loose = transformBox(frame, part.geometry.bounds);
      const isInside = [0, 1, 2].every((i) => loose.min[i] >= bounds.min[i] && loose.max[i] <= bounds.max[i]);
      if (!isInside) bounds = unionBox(bounds, exactBounds(part.geometry, frame));
    }
  }
  return isEmptyBox(bounds) ? { min: [0, 0, 0], max: [0, 0, 0] } : bounds;
}

function countOf(topology: Geometry['topology'], parts: Part[]): number {
  let count = 0;
  for (const { geometry, instances } of parts.filter((part) => part.geometry.topology === topology)) {
    const copies = instances ? instances.transforms.length / TRANSFORM_FLOATS : 1;
    count += (copies * geometry.indices.length) / CORNERS[topology];
  }
  return count;
}

function describeNodes({ nodes, parts }: Pose, model: Model): Inspection['nodes'] {
  const places = new Map(nodes.map((node, place) => [node, place]));
  const partsByPlace = nodes.map((): Part[] => []);
  for (const part of parts) partsByPlace[places.get(part.node!)!].push(part);
  return nodes.map(({ index, name, parent, visible }, place) => ({
    name,
    parent: parent ? places.get(parent)! : null,
    visible,
    triangles: countOf('triangles', partsByPlace[place]),
    materials: [...new Set(partsByPlace[place].map(({ material }) => material.name))],
    morphTargets: model.nodes[index].weights.length,
  }));
}

function describe(pose: Pose, model: Model): Omit<Inspection, 'warnings'> {
  const shown = pose.parts.filter(({ visible }) => visible);
  const nodes = pose.nodes.map(({ index }) => model.nodes[index]);
  return {
    format: model.format,
    bounds: boundsOf(shown),
    triangles: countOf('triangles', shown),
    lines: countOf('lines', shown),
    points: countOf('points', shown),
    nodes: describeNodes(pose, model),
    materials: model.materials.map(({ name, alphaMode, textures }) => ({
      name,
      alphaMode,
      textures: Object.entries(textures).map(([slot, { image }]) => ({
        slot,
        width: image.width,
        height: image.height,
      })),
    })),
    variants: model.variants.map((name) => ({ name })),
    scenes: model.scenes.map(({ name }) => ({ name })),
    clips: model.clips.map(({ name, channels }) => ({
      name,
      duration: channels.reduce((last, { times }) => Math.max(last, times[times.length - 1]), 0),
    })),
    cameras: nodes
      .filter(({ camera }) => camera !== undefined)
      .sort((a, b) => a.camera! - b.camera!)
      .map(({ name, camera }) => ({
        name: model.cameras[camera!].name || name,
        projection: model.cameras[camera!].type,
      })),
    lights: nodes.flatMap(({ name, light }) => {
      if (light === undefined) return [];
      const { name: own, type, intensity } = model.lights[light];
      return { name: own || name, type, intensity };
    }),
  };
}

/** Inspects a parsed job's `model`, or else the model of its only object that has one. Throws `JobError`. */
export async function inspectModel(parsed: Job, context: Omit<LoadContext, 'warn'>): Promise<Inspection> {
  const objects = parsed.model === undefined ? parsed.objects.filter(({ model }) => model !== undefined) : [];
  if (parsed.model === undefined && objects.length !== 1) {
    throw invalidAt(['model'], `name one model to inspect. The job has ${objects.length}.`);
  }
  const job = spelledOut({ ...parsed, objects });
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push({ code, message });
  const { rigs, models } = await loadObjects(job, { ...context, warn }, new UniqueNames());
  const pose = new Poser(rigs, true).poseIn({ job, models, placed: { lights: {}, cameras: {} } }, 0);
  return { ...describe(pose, models[0]), warnings };
}
