// Makes the colours of a distorted picture or a panorama from its pinhole views.
import type { Camera } from '../scene/camera.js';
import type { Size } from '../view/view.js';
import { FACE_OVERLAP, locateIn, type Pinhole } from './pinholes.js';
import { projectionOf } from './projection.js';

const MOST_TAPS = 4;
/** The variance of one bilinear tap of a box-filtered picture, in units of a box one pinhole pixel wide. */
const TAP_VARIANCE = 3;

/** 1 well inside a cube face, falling to 0 across each edge. Any seam in screen-space effects fades out with it. */
function faceWeight({ camera }: Pinhole, at: Float64Array): number {
  const fade = (tangent: number): number => {
    const share = Math.min(Math.max((1 + FACE_OVERLAP - Math.abs(tangent)) / (2 * FACE_OVERLAP), 0), 1);
    return share * share * (3 - 2 * share);
  };
  return at[2] > 0 ? fade((at[0] - camera.cx) / camera.fx) * fade((at[1] - camera.cy) / camera.fy) : 0;
}

/** Gathers premultiplied RGBA from one pinhole view after another. */
export class Resampler {
  private readonly colors: Float32Array;
  private readonly weights: Float32Array;

  constructor(
    private readonly camera: Camera,
    private readonly size: Size,
  ) {
    this.colors = new Float32Array(4 * size.width * size.height);
    this.weights = new Float32Array(size.width * size.height);
  }

  add(pinhole: Pinhole, source: Float32Array): void {
    const { width, height } = this.size;
    const isFace = this.camera.projection === 'equirectangular';
    const locateRow = this.rowLocator(pinhole);
    let [row, next] = [new Float64Array(3 * width + 3), new Float64Array(3 * width + 3)];
    const at = new Float64Array(3);
    locateRow(0, row);
    for (let y = 0; y < height; y++, [row, next] = [next, row]) {
      locateRow(y + 1, next);
      for (let x = 0, i = 0; x < width; x++, i += 3) {
        if (!(row[i + 2] > 0)) continue;
        for (let axis = 0; axis < 3; axis++) at[axis] = row[i + axis];
        const weight = isFace ? faceWeight(pinhole, at) : 1;
        if (weight === 0) continue;
        // The steps to the neighbours give the pixel's footprint. A neighbour with no ray gives none.
        const hasRight = row[i + 5] > 0;
        const hasBelow = next[i + 2] > 0;
        const footprint = this.footprint;
        footprint[0] = hasRight ? row[i + 3] - at[0] : 0;
        footprint[1] = hasRight ? row[i + 4] - at[1] : 0;
        footprint[2] = hasBelow ? next[i] - at[0] : 0;
        footprint[3] = hasBelow ? next[i + 1] - at[1] : 0;
        this.gather(y * width + x, weight, source, pinhole.size, at);
      }
    }
  }

  /** The picture, once every view is added. A pixel with no ray is clear. */
  finish(): Float32Array {
    const { colors, weights } = this;
    for (let i = 0; i < colors.length; i++) colors[i] /= weights[i >> 2] || 1;
    return colors;
  }

  /** Pinhole pixels for one step right, and for one step down. */
  private readonly footprint = new Float64Array(4);

  /** Gives a function that fills a row with `locateIn` for each pixel's centre, and for one more on the right. */
  private rowLocator(pinhole: Pinhole): (y: number, row: Float64Array) => void {
    const { camera } = this;
    const { unproject } = projectionOf(camera);
    const [ray, at] = [new Float64Array(3), new Float64Array(3)];
    // Every face visits every pixel of a panorama, so its sines are worked out once for each column.
    const longitudes = Float64Array.from({ length: this.size.width + 1 }, (_, x) => (x + 0.5 - camera.cx) / camera.fx);
    const [sines, cosines] = [longitudes.map(Math.sin), longitudes.map(Math.cos)];
    return (y, row) => {
      const latitude = (y + 0.5 - camera.cy) / camera.fy;
      const [level, down] = [Math.cos(latitude), Math.sin(latitude)];
      for (let x = 0; x < longitudes.length; x++) {
        if (camera.projection === 'equirectangular') locateIn(pinhole, level * sines[x], down, level * cosines[x], at);
        else if (unproject(x + 0.5, y + 0.5, 1, ray)) locateIn(pinhole, ray[0], ray[1], ray[2], at);
        else at[2] = 0;
        for (let axis = 0; axis < 3; axis++) row[3 * x + axis] = at[axis];
      }
    };
  }

  /** Spreads bilinear taps so that, with their own blur, they are as wide as the pixel and no wider. */
  private gather(pixel: number, weight: number, source: Float32Array, { width, height }: Size, at: Float64Array): void {
    const { colors, footprint: f } = this;
    const [across, down] = [f[0] * f[0] + f[1] * f[1], f[2] * f[2] + f[3] * f[3]];
    const columns = tapCount(across);
    const rows = tapCount(down);
    const stepX = tapStep(across, columns);
    const stepY = tapStep(down, rows);
    const share = weight / (columns * rows);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const u = (column - (columns - 1) / 2) * stepX;
        const v = (row - (rows - 1) / 2) * stepY;
        const x = Math.min(Math.max(at[0] + u * f[0] + v * f[2] - 0.5, 0), width - 1.001);
        const y = Math.min(Math.max(at[1] + u * f[1] + v * f[3] - 0.5, 0), height - 1.001);
        const right = x - Math.floor(x);
        const lower = y - Math.floor(y);
        for (let channel = 0, a = 4 * (Math.floor(y) * width + Math.floor(x)); channel < 4; channel++, a++) {
          const b = a + 4 * width;
          const top = source[a] + (source[a + 4] - source[a]) * right;
          const bottom = source[b] + (source[b + 4] - source[b]) * right;
          colors[4 * pixel + channel] += (top + (bottom - top) * lower) * share;
        }
      }
    }
    this.weights[pixel] += weight;
  }
}

/** @param squared The square of the footprint's length, in pinhole pixels. */
const tapCount = (squared: number): number =>
  squared <= TAP_VARIANCE ? 1 : Math.min(Math.max(Math.ceil(Math.sqrt(squared) / 1.5), 2), MOST_TAPS);

/** As a share of the footprint. n taps that are s apart have the variance of a box of width s·√(n² − 1). */
const tapStep = (squared: number, taps: number): number =>
  taps === 1 ? 0 : Math.min(Math.sqrt((1 - TAP_VARIANCE / squared) / (taps * taps - 1)), 1 / taps);
