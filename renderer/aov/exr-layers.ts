import type { ExrChannel } from '../codecs/encode/exr.js';
import type { Pass } from '../document/schema/job.js';
import { cryptomatteLayers, type ExrLayers } from './cryptomatte.js';
import type { CenterPass, PassData } from './pass-data.js';
import { NO_DEPTH, NORMAL_UNIT, positionComponents, uvComponents } from './pixel-centers.js';
import type { Component, PixelCenters } from './pixel-centers.js';

/** The channels and header attributes of some passes. `prefix` is empty, or a view layer's name and a dot. */
export function exrLayers(data: PassData, passes: readonly Pass[], prefix: string): ExrLayers {
  const layers = passes.flatMap((pass) =>
    pass === 'cryptomatte' ? mattes(data, prefix) : [centerLayer(data, pass, prefix)],
  );
  return {
    channels: Object.fromEntries(layers.flatMap(({ channels }) => Object.entries(channels))),
    attributes: Object.fromEntries(layers.flatMap(({ attributes }) => Object.entries(attributes))),
  };
}

function mattes({ nodes, coverage }: PassData, prefix: string): ExrLayers[] {
  const names = {
    CryptoObject: nodes.map(({ name }) => name),
    CryptoMaterial: nodes.map(({ material }) => material.name),
  };
  return Object.entries(names).map(([type, list]) => cryptomatteLayers(prefix + type, list, coverage!));
}

function centerLayer(data: PassData, pass: CenterPass, prefix: string): ExrLayers {
  const centers = data.centers!;
  const layer = (name: string, letters: string, channels: ExrChannel[], attributes = {}): ExrLayers => ({
    channels: Object.fromEntries(channels.map((channel, i) => [`${prefix}${name}.${letters[i]}`, channel])),
    attributes,
  });
  const floats = (components: Component[], background = 0): ExrChannel[] =>
    components.map((component) => floatChannel(centers, component, background));

  switch (pass) {
    case 'depth':
      return layer('Depth', 'Z', floats([(pixel) => centers.depth[pixel]], NO_DEPTH));
    case 'position':
      return layer('Position', 'XYZ', floats(positionComponents(centers, data.camera, data.origin)));
    case 'normal':
      return layer(
        'Normal',
        'XYZ',
        floats([0, 1, 2].map((i) => (pixel) => centers.normals[4 * pixel + i] / NORMAL_UNIT - 1)),
      );
    case 'uv':
      return layer('UV', 'UV', floats(uvComponents(centers)));
    case 'albedo':
      return layer('Albedo', 'RGB', planesOf(centers.albedo));
    case 'objectId': {
      const { ofNode, names } = data.objectIds!;
      const table = { [`${prefix}ObjectId/names`]: JSON.stringify(names) };
      return layer('ObjectId', 'X', floats([(pixel) => ofNode[centers.nodes[pixel]]]), table);
    }
  }
}

function floatChannel({ width, nodes }: PixelCenters, component: Component, background: number): ExrChannel {
  const row = new Float32Array(width);
  return (y) => {
    for (let x = 0, pixel = y * width; x < width; x++, pixel++) {
      row[x] = nodes[pixel] ? component(pixel, x, y) : background;
    }
    return row;
  };
}

function planesOf(rgba: Uint16Array): Uint16Array[] {
  return [0, 1, 2].map((channel) => {
    const plane = new Uint16Array(rgba.length / 4);
    for (let pixel = 0; pixel < plane.length; pixel++) plane[pixel] = rgba[4 * pixel + channel];
    return plane;
  });
}
