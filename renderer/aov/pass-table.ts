// Every data pass: what must be drawn for it, and how it is written. A new pass is an entry here and a name in `PASSES`.
import type { Pass } from '../document/schema/job.js';
import { cryptomatteLayers } from './cryptomatte.js';
import { exrLayer, floatChannels, joinLayers, pairChannels, planesOf, type ExrLayers } from './exr-layers.js';
import { flowTo } from './flow.js';
import type { PassData } from './pass-data.js';
import { exrFile, floFile, pngFile, type EncodedPass } from './pass-files.js';
import { albedoImage, depthImage, idImage, vectorImage, type PassImage } from './pass-images.js';
import { NO_DEPTH, NORMAL_UNIT, pairComponents, positionComponents } from './pixel-centers.js';
import type { CenterBuffer, Component, PixelCenters } from './pixel-centers.js';

/** A buffer of `PassData.centers`, or another part of `PassData`. */
export type Need = CenterBuffer | 'objects' | 'instances' | 'coverage';

interface PassEntry {
  needs: Need[];
  /** Its part of the picture's EXR. `prefix` is empty, or a view layer's name and a dot. */
  exr(data: PassData, prefix: string): ExrLayers;
  /** What goes beside a picture of any other format. A file's kind is the pass's name unless it has its own. */
  files(data: PassData): Promise<(EncodedPass & { kind?: string })[]>;
}

type From<T> = (centers: PixelCenters, data: PassData) => T;

const floats =
  (name: string, letters: string, componentsOf: From<Component[]>, background = 0): PassEntry['exr'] =>
  (data, prefix) =>
    exrLayer(prefix + name, letters, floatChannels(data.centers!, componentsOf(data.centers!, data), background));

const png =
  (imageOf: From<PassImage>): PassEntry['files'] =>
  async (data) => [await pngFile(data.centers!, imageOf(data.centers!, data))];

const positions: From<Component[]> = (centers, { now, origin }) => positionComponents(centers, now.camera, origin);
const objectId: From<Component> =
  ({ nodes }, { objectIds }) =>
  (pixel) =>
    objectIds!.ofNode[nodes[pixel]];
const instanceId: From<Component> =
  (_, { instances }) =>
  (pixel) =>
    instances!.pixels[pixel];

const flows = ({ centers, now, neighbours }: PassData): Float32Array[] =>
  neighbours!.map((other, index) => flowTo(other, now, centers!, index === 0 ? centers!.later : centers!.earlier));

function mattes({ coverage }: PassData, prefix: string): ExrLayers {
  const names = {
    CryptoObject: coverage!.nodes.map(({ name }) => name),
    CryptoMaterial: coverage!.nodes.map(({ material }) => material.name),
  };
  return joinLayers(Object.entries(names).map(([type, list]) => cryptomatteLayers(prefix + type, list, coverage!)));
}

export const PASS_TABLE: Record<Pass, PassEntry> = {
  depth: {
    needs: ['depth'],
    exr: floats('Depth', 'Z', ({ depth }) => [(pixel) => depth[pixel]], NO_DEPTH),
    files: png((centers, { depthScale }) => depthImage(centers, depthScale)),
  },
  position: {
    needs: ['depth'],
    exr: floats('Position', 'XYZ', positions),
    files: png((centers, data) => vectorImage(centers, positions(centers, data))),
  },
  normal: {
    needs: ['normals'],
    exr: floats('Normal', 'XYZ', ({ normals }) =>
      [0, 1, 2].map((axis) => (pixel) => normals[4 * pixel + axis] / NORMAL_UNIT - 1),
    ),
    files: png(({ normals }) => ({ channels: 4, samples: normals, encoding: { scale: 1 / NORMAL_UNIT, offset: -1 } })),
  },
  uv: {
    needs: ['uv'],
    exr: floats('UV', 'UV', ({ uv }) => pairComponents(uv)),
    // Coordinates within the unit square, as most are, get the same encoding in every picture.
    files: png((centers) => vectorImage(centers, pairComponents(centers.uv), [0, 1])),
  },
  albedo: {
    needs: ['albedo'],
    exr: ({ centers }, prefix) => exrLayer(`${prefix}Albedo`, 'RGB', planesOf(centers!.albedo)),
    files: png(albedoImage),
  },
  objectId: {
    needs: ['nodes', 'objects'],
    exr: (data, prefix) => ({
      ...floats('ObjectId', 'X', (...from) => [objectId(...from)])(data, prefix),
      attributes: { [`${prefix}ObjectId/names`]: JSON.stringify(data.objectIds!.names) },
    }),
    files: png((centers, data) => idImage(centers, objectId(centers, data), data.objectIds!.count)),
  },
  instanceId: {
    needs: ['nodes', 'instances'],
    exr: floats('InstanceId', 'X', (...from) => [instanceId(...from)]),
    files: png((centers, data) =>
      idImage(centers, instanceId(centers, data), data.instances!.sightings.at(-1)?.id ?? 0),
    ),
  },
  flow: {
    needs: ['depth', 'elements'],
    exr: (data, prefix) =>
      joinLayers(
        flows(data).map((flow, back) =>
          exrLayer(prefix + (back ? 'FlowBack' : 'Flow'), 'XY', pairChannels(data.centers!, flow)),
        ),
      ),
    files: async (data) =>
      flows(data).map((flow, back) => ({ ...floFile(data.centers!, flow), kind: back ? 'flowBack' : 'flow' })),
  },
  cryptomatte: {
    needs: ['coverage'],
    exr: mattes,
    // Its ids are floats, and compositors look for them in an EXR only.
    files: async (data) => [await exrFile(data.coverage!, mattes(data, ''))],
  },
};
