// What one probe sees of the scene, kept up to date as the scene changes.
import { cubeSide } from '../atlas/prefilter.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import type { Gpu } from '../gpu/gpu.js';
import { boxAround, boxCenter, boxCorners, boxSize, intersectBox, unionBox, type Box } from '../math/box.js';
import { identityOf } from '../math/identity.js';
import { boxPlanes, heightAbove } from '../math/polytope.js';
import { scale } from '../math/vector.js';
import type { ProbeNode } from '../scene/nodes.js';
import { isSolid } from '../shading/material-features.js';
import { cubeViews } from '../view/frustum.js';
import type { View } from '../view/view.js';
import { contentsOf, type Content } from './contents.js';
import type { DepthCube } from './depth-cube.js';
import { renderDepthCube } from './render-depth-cube.js';

/** In half sizes of a probe: a wall this far out still counts as its own. It covers the size of a depth cube's cells. */
const OWN_WALLS = 1.15;

export interface Seen {
  /** In table order. */
  instances: Uint32Array;
  /** Those of them that are captured apart. */
  contents: Content[];
  /** The boxes of the volumes that show. */
  volumes: Box[];
  /** Bounds the parts of both that show. */
  box: Box;
  /** It sees only surfaces inside its own shape, and no sky, so the world lights nothing that it sees. */
  sealed: boolean;
}

const shapesOf = (table: InstanceTable, instances: Uint32Array): string =>
  table.keyOf(instances, (batch) => {
    const { geometry, material } = table.batches[batch];
    return identityOf(geometry) * 2 + Number(material.doubleSided);
  });

export class ProbeVisibility {
  readonly faces: View[];
  private known?: { depthCube: DepthCube; shapes: string };

  constructor(
    private readonly node: ProbeNode,
    readonly resolution: number,
  ) {
    this.faces = cubeViews(node.position, cubeSide(resolution), Math.min(...node.halfSize) * 1e-4);
  }

  async look(gpu: Gpu, surfaces: GpuScene, allVolumes: Box[], sampleCount: number): Promise<Seen> {
    const { table } = surfaces;
    const candidates = contentsOf(this.node, table);
    const solid = table.batches.map(({ material }) => isSolid(material));
    // The walls are captured without the contents, so those hide nothing.
    const hides = (i: number): boolean => solid[table.batchOf[i]] && !candidates.some(({ instance }) => instance === i);
    const shownBy = (depthCube: DepthCube): Uint32Array => table.all.filter((i) => depthCube.shows(table.boxes, i * 6));
    let instances = this.known && shownBy(this.known.depthCube);
    // While all that may show is as it was, whatever changed is behind it, and the depth cube still holds.
    if (!instances || shapesOf(table, instances.filter(hides)) !== this.known!.shapes) {
      const depthCube = await renderDepthCube(gpu, surfaces, table.all.filter(hides), this.faces, sampleCount);
      instances = shownBy(depthCube);
      this.known = { depthCube, shapes: shapesOf(table, instances.filter(hides)) };
    }
    const contents = candidates.filter(({ instance }) => instances.includes(instance));
    const { depthCube } = this.known!;
    const volumes = allVolumes.filter((box) => depthCube.shows([...boxCenter(box), ...scale(boxSize(box), 0.5)]));
    const box = intersectBox(depthCube.reach, volumes.reduce(unionBox, table.boundsOf(instances)));
    const walls = boxPlanes(boxAround(this.node.position, scale(this.node.halfSize, OWN_WALLS)));
    const inside = boxCorners(box).every((corner) => walls.every((wall) => heightAbove(wall, corner) >= 0));
    // The contents are captured without the walls, so all of each shows.
    const apart = table.boundsOf(Uint32Array.from(contents, ({ instance }) => instance));
    return {
      instances,
      contents,
      volumes,
      box: unionBox(box, apart),
      sealed: !depthCube.open && inside && volumes.length === 0,
    };
  }
}
