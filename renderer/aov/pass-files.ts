// The passes as files of their own, for pictures that are not EXRs. docs/passes.md describes each encoding.
import { encodeExr } from '../codecs/encode/exr.js';
import { encodePng, type PngImage } from '../codecs/encode/png.js';
import type { Pass } from '../document/schema/job.js';
import { srgbFromLinear } from '../math/color.js';
import { floatFromHalf } from '../math/half.js';
import { clamp } from '../math/vector.js';
import type { OutputInfo } from '../render-types.js';
import { exrLayers } from './exr-layers.js';
import type { ObjectIds } from './object-ids.js';
import type { CenterPass, PassData } from './pass-data.js';
import { NORMAL_UNIT, positionComponents, uvComponents, type Component, type PixelCenters } from './pixel-centers.js';

export interface PassFile extends Pick<OutputInfo, 'contentType' | 'encoding'> {
  kind: Pass;
  suffix: string;
  extension: 'png' | 'exr';
  bytes: Uint8Array;
}

type PassImage = Pick<PngImage, 'channels' | 'samples'> & Pick<OutputInfo, 'encoding'>;

const LARGEST_SAMPLE = 65535;

export async function passFile(data: PassData, pass: Pass): Promise<PassFile> {
  const { width, height } = data.centers ?? data.coverage!;
  const named = { kind: pass, suffix: pass };
  // Its ids are floats, and compositors look for them in an EXR only.
  if (pass === 'cryptomatte') {
    const bytes = await encodeExr({ width, height, ...exrLayers(data, [pass], '') });
    return { ...named, extension: 'exr', contentType: 'image/x-exr', bytes };
  }
  const { encoding, ...image } = passImage(data, pass);
  const text = encoding && { encoding: JSON.stringify(encoding) };
  const bytes = await encodePng({ width, height, ...image, srgb: pass === 'albedo', text });
  return { ...named, extension: 'png', contentType: 'image/png', bytes, ...(encoding && { encoding }) };
}

function passImage(data: PassData, pass: CenterPass): PassImage {
  const centers = data.centers!;
  switch (pass) {
    case 'depth':
      return depthImage(centers);
    case 'position':
      return vectorImage(centers, positionComponents(centers, data.camera, data.origin));
    case 'uv':
      // Coordinates within the unit square, as most are, get the same encoding in every picture.
      return vectorImage(centers, uvComponents(centers), [0, 1]);
    case 'normal':
      return { channels: 4, samples: centers.normals, encoding: { scale: 1 / NORMAL_UNIT, offset: -1 } };
    case 'albedo':
      return albedoImage(centers);
    case 'objectId':
      return idImage(centers, data.objectIds!);
  }
}

function forEachHit(
  { width, height, nodes }: PixelCenters,
  visit: (pixel: number, x: number, y: number) => void,
): void {
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) if (nodes[pixel]) visit(pixel, x, y);
  }
}

/** The encoding that spreads a component's values, and `included`, over the samples from `firstSample` up. */
function fit(
  centers: PixelCenters,
  component: Component,
  firstSample: number,
  included: number[] = [],
): { scale: number; offset: number } {
  let [low, high] = [Math.min(...included), Math.max(...included)];
  forEachHit(centers, (pixel, x, y) => {
    const value = component(pixel, x, y);
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  });
  if (low > high) low = high = 0;
  const scale = (high - low || 1) / (LARGEST_SAMPLE - firstSample);
  return { scale, offset: low - scale * firstSample };
}

/** Sample 0 stands for no hit. */
function depthImage(centers: PixelCenters): PassImage {
  const { depth } = centers;
  const { scale, offset } = fit(centers, (pixel) => depth[pixel], 1);
  const samples = new Uint16Array(depth.length);
  forEachHit(centers, (pixel) => (samples[pixel] = Math.round((depth[pixel] - offset) / scale)));
  return { channels: 1, samples, encoding: { scale, offset } };
}

/** Alpha tells where something is hit. */
function vectorImage(centers: PixelCenters, components: Component[], included?: number[]): PassImage {
  const samples = new Uint16Array(4 * centers.nodes.length);
  const fits = components.map((component) => fit(centers, component, 0, included));
  components.forEach((component, channel) => {
    const { scale, offset } = fits[channel];
    forEachHit(centers, (pixel, x, y) => {
      samples[4 * pixel + channel] = Math.round((component(pixel, x, y) - offset) / scale);
      samples[4 * pixel + 3] = LARGEST_SAMPLE;
    });
  });
  const encoding = { scale: fits.map(({ scale }) => scale), offset: fits.map(({ offset }) => offset) };
  return { channels: 4, samples, encoding };
}

function albedoImage(centers: PixelCenters): PassImage {
  const byteOfHalf = Uint8Array.from({ length: 65536 }, (_, bits) =>
    Math.round(255 * srgbFromLinear(clamp(floatFromHalf(bits), 0, 1))),
  );
  const { albedo } = centers;
  const samples = new Uint8Array(albedo.length);
  for (let i = 0; i < samples.length; i++) samples[i] = byteOfHalf[albedo[i]];
  return { channels: 4, samples };
}

/** Grey while the ids fit 16 bits; past that, red and green hold the low and the high half. */
function idImage(centers: PixelCenters, { ofNode, count }: ObjectIds): PassImage {
  const wide = count > LARGEST_SAMPLE;
  const channels = wide ? 3 : 1;
  const samples = new Uint16Array(channels * centers.nodes.length);
  forEachHit(centers, (pixel) => {
    const id = ofNode[centers.nodes[pixel]];
    samples[channels * pixel] = id & LARGEST_SAMPLE;
    if (wide) samples[channels * pixel + 1] = id >>> 16;
  });
  return { channels, samples, encoding: { scale: wide ? [1, LARGEST_SAMPLE + 1] : 1, offset: 0 } };
}
