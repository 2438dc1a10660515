// Every data pass: what must be drawn for it, and how it is written. A new pass is an entry here and a name in `PASSES`.
import type { Pass } from '../document/schema/job.js';
import { cryptomatteLayers } from './cryptomatte.js';
import { exrLayer, floatChannels, joinLayers, planesOf, type ExrLayers } from './exr-layers.js';
import type { PassData } from './pass-data.js';
import { exrFile, pngFile, type EncodedPass } from './pass-files.js';
import { albedoImage, depthImage, idImage, vectorImage } from './pass-images.js';
import { NO_DEPTH, NORMAL_UNIT, positionComponents, uvComponents } from './pixel-centers.js';
import type { CenterBuffer, Component } from './pixel-centers.js';

interface PassEntry {
  needs: CenterBuffer | 'coverage';
  /** Its part of the picture's EXR. `prefix` is empty, or a view layer's name and a dot. */
  exr(data: PassData, prefix: string): ExrLayers;
  /** What goes beside a picture of any other format. */
  file(data: PassData): Promise<EncodedPass>;
}

const floats =
  (name: string, letters: string, componentsOf: (data: PassData) => Component[], background = 0): PassEntry['exr'] =>
  (data, prefix) =>
    exrLayer(prefix + name, letters, floatChannels(data.centers!, componentsOf(data), background));

const positions = ({ centers, camera, origin }: PassData): Component[] => positionComponents(centers!, camera, origin);

function mattes({ nodes, coverage }: PassData, prefix: string): ExrLayers {
  const names = {
    CryptoObject: nodes.map(({ name }) => name),
    CryptoMaterial: nodes.map(({ material }) => material.name),
  };
  return joinLayers(Object.entries(names).map(([type, list]) => cryptomatteLayers(prefix + type, list, coverage!)));
}

export const PASS_TABLE: Record<Pass, PassEntry> = {
  depth: {
    needs: 'depth',
    exr: floats('Depth', 'Z', ({ centers }) => [(pixel) => centers!.depth[pixel]], NO_DEPTH),
    file: ({ centers }) => pngFile(centers!, depthImage(centers!)),
  },
  position: {
    needs: 'depth',
    exr: floats('Position', 'XYZ', positions),
    file: (data) => pngFile(data.centers!, vectorImage(data.centers!, positions(data))),
  },
  normal: {
    needs: 'normals',
    exr: floats('Normal', 'XYZ', ({ centers }) =>
      [0, 1, 2].map((axis) => (pixel) => centers!.normals[4 * pixel + axis] / NORMAL_UNIT - 1),
    ),
    file: ({ centers }) =>
      pngFile(centers!, { channels: 4, samples: centers!.normals, encoding: { scale: 1 / NORMAL_UNIT, offset: -1 } }),
  },
  uv: {
    needs: 'uv',
    exr: floats('UV', 'UV', ({ centers }) => uvComponents(centers!)),
    // Coordinates within the unit square, as most are, get the same encoding in every picture.
    file: ({ centers }) => pngFile(centers!, vectorImage(centers!, uvComponents(centers!), [0, 1])),
  },
  albedo: {
    needs: 'albedo',
    exr: ({ centers }, prefix) => exrLayer(`${prefix}Albedo`, 'RGB', planesOf(centers!.albedo)),
    file: ({ centers }) => pngFile(centers!, albedoImage(centers!)),
  },
  objectId: {
    needs: 'nodes',
    exr: ({ centers, objectIds }, prefix) =>
      exrLayer(
        `${prefix}ObjectId`,
        'X',
        floatChannels(centers!, [(pixel) => objectIds!.ofNode[centers!.nodes[pixel]]]),
        {
          [`${prefix}ObjectId/names`]: JSON.stringify(objectIds!.names),
        },
      ),
    file: ({ centers, objectIds }) => pngFile(centers!, idImage(centers!, objectIds!)),
  },
  cryptomatte: {
    needs: 'coverage',
    exr: mattes,
    // Its ids are floats, and compositors look for them in an EXR only.
    file: (data) => exrFile(data.coverage!, mattes(data, '')),
  },
};
