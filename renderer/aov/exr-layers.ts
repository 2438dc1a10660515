import type { ExrChannel } from '../codecs/encode/exr.js';
import type { Component, PixelCenters } from './pixel-centers.js';

export interface ExrLayers {
  channels: Record<string, ExrChannel>;
  attributes: Record<string, string>;
}

/** The channels `name.X`, `name.Y` and so on, with one of `letters` for each. */
export const exrLayer = (name: string, letters: string, channels: ExrChannel[], attributes = {}): ExrLayers => ({
  channels: Object.fromEntries(channels.map((channel, i) => [`${name}.${letters[i]}`, channel])),
  attributes,
});

export const joinLayers = (layers: ExrLayers[]): ExrLayers => ({
  channels: Object.assign({}, ...layers.map(({ channels }) => channels)),
  attributes: Object.assign({}, ...layers.map(({ attributes }) => attributes)),
});

/** Float32 channels, each worked out a row at a time as the encoder asks for it. */
export function floatChannels({ width, nodes }: PixelCenters, components: Component[], background = 0): ExrChannel[] {
  return components.map((component) => {
    const row = new Float32Array(width);
    return (y) => {
      for (let x = 0, pixel = y * width; x < width; x++, pixel++) {
        row[x] = nodes[pixel] ? component(pixel, x, y) : background;
      }
      return row;
    };
  });
}

export function planesOf(rgba: Uint16Array): Uint16Array[] {
  return [0, 1, 2].map((channel) => {
    const plane = new Uint16Array(rgba.length / 4);
    for (let pixel = 0; pixel < plane.length; pixel++) plane[pixel] = rgba[4 * pixel + channel];
    return plane;
  });
}

/** The two channels of values that are stored in pairs, at every pixel. */
export function pairChannels({ width }: PixelCenters, pairs: Float32Array): ExrChannel[] {
  return [0, 1].map((channel) => {
    const row = new Float32Array(width);
    return (y) => {
      for (let x = 0; x < width; x++) row[x] = pairs[2 * (y * width + x) + channel];
      return row;
    };
  });
}
