// The pinhole views that a camera's picture is made from: itself, one with a margin, or the six faces of a cube.
import { mat4d } from 'wgpu-matrix';
import type { Box } from '../math/box.js';
import type { Mat4 } from '../math/matrix.js';
import { compose, IDENTITY } from '../math/transform.js';
import type { Camera } from '../scene/camera.js';
import { cameraView, type Size, type View } from '../view/view.js';
import { isDistorted, projectionOf } from './projection.js';

export interface Pinhole {
  camera: Camera;
  size: Size;
  /** The rotation from the real camera's view space to this one's. */
  turn: Mat4;
}

/** Pinhole pixels to a pixel of the picture, along one side, where they are sparsest. Fewer would resample softly. */
const DENSITY = Math.SQRT2;
/** A cube face is this sparse only at its very middle. */
const CUBE_DENSITY = 1.25;
/** A very wide lens gives up density at its middle rather than cost more than this many pictures. */
const MOST_PICTURES = 12;
/** In tangents. Faces overlap by this much on each side of an edge, and fade into each other there. */
export const FACE_OVERLAP = 0.08;
/** Pixels that resampling reads beyond the outermost ray. */
const BORDER = 3;
const GRID = 48;

/** Degrees about X and Y. The first looks where the camera does. */
const FACES = [[0, 0], [0, 90], [0, 180], [0, -90], [90, 0], [-90, 0]]; // prettier-ignore

export const isResampled = (camera: Camera): boolean => camera.projection === 'equirectangular' || isDistorted(camera);

/** Equal for cameras that map their pixels to rays alike, wherever they stand. */
export const lensKey = ({ projection, fx, fy, cx, cy, distortion }: Camera, { width, height }: Size): string =>
  [projection, fx, fy, cx, cy, distortion, width, height].join();

/** Remembers the last result, since the views and frames of a job mostly share one lens. */
export function perLens<T>(compute: (camera: Camera, size: Size) => T): (camera: Camera, size: Size) => T {
  let last: { key: string; value: T } | undefined;
  return (camera, size) => {
    const key = lensKey(camera, size);
    if (last?.key !== key) last = { key, value: compute(camera, size) };
    return last.value;
  };
}

/** The ideal picture that holds every ray of a distorted one. `whole` is false if some pixels have no ray. */
const undistorted = perLens((camera, size) => {
  const { unproject } = projectionOf(camera);
  const [ray, across, down] = [0, 1, 2].map(() => new Float64Array(3));
  const [low, high] = [[0, 0], [0, 0]]; // prettier-ignore
  let [found, leastStep] = [0, Infinity];
  for (let point = 0; point < (GRID + 1) ** 2; point++) {
    const [x, y] = [(size.width * (point % (GRID + 1))) / GRID, (size.height * Math.floor(point / (GRID + 1))) / GRID];
    if (!unproject(x, y, 1, ray)) continue;
    for (const axis of [0, 1]) {
      low[axis] = found > 0 ? Math.min(low[axis], ray[axis]) : ray[axis];
      high[axis] = found > 0 ? Math.max(high[axis], ray[axis]) : ray[axis];
    }
    found++;
    if (!unproject(x + 1, y, 1, across) || !unproject(x, y + 1, 1, down)) continue;
    leastStep = Math.min(leastStep, (across[0] - ray[0]) * camera.fx, (down[1] - ray[1]) * camera.fy);
  }
  const whole = found === (GRID + 1) ** 2;
  // Rays spread quickly just before a fold, and the grid misses the outermost.
  const slack = whole ? 0.002 : 0.15;
  const spans = [camera.fx, camera.fy].map((focal, axis) => (high[axis] - low[axis]) * focal);
  const affordable = Math.sqrt((MOST_PICTURES * size.width * size.height) / (spans[0] * spans[1] + 1));
  const zoom = Math.min(DENSITY / Math.min(Math.max(leastStep, 0.25), 1), affordable);
  const [marginX, marginY] = spans.map((span) => BORDER + Math.ceil(span * zoom * slack));
  const [fx, fy] = [camera.fx * zoom, camera.fy * zoom];
  return {
    whole,
    intrinsics: { fx, fy, cx: marginX - low[0] * fx, cy: marginY - low[1] * fy },
    size: { width: Math.ceil(spans[0] * zoom) + 2 * marginX, height: Math.ceil(spans[1] * zoom) + 2 * marginY },
  };
});

export const hasRayForEveryPixel = (camera: Camera, size: Size): boolean =>
  !isDistorted(camera) || undistorted(camera, size).whole;

function cubeFaces(camera: Camera): Pinhole[] {
  const focal = Math.max(camera.fx, camera.fy) * CUBE_DENSITY;
  const half = Math.ceil(focal * (1 + FACE_OVERLAP)) + BORDER;
  const lens = { projection: 'perspective', fx: focal, fy: focal, cx: half, cy: half } as const;
  return FACES.map(([x, y]) => ({
    camera: {
      ...camera,
      ...lens,
      worldFromCamera: mat4d.multiply(camera.worldFromCamera, compose([0, 0, 0], [x, y, 0])),
    },
    size: { width: 2 * half, height: 2 * half },
    // View space has Y and Z the other way round, so a turn about Y changes its sign, and one about X does not.
    turn: mat4d.transpose(compose([0, 0, 0], [x, -y, 0])),
  }));
}

export function pinholesOf(camera: Camera, picture: Size): Pinhole[] {
  if (camera.projection === 'equirectangular') return cubeFaces(camera);
  if (!isDistorted(camera)) return [{ camera, size: { width: picture.width, height: picture.height }, turn: IDENTITY }];
  const { intrinsics, size } = undistorted(camera, picture);
  return [{ camera: { ...camera, ...intrinsics, distortion: undefined }, size, turn: IDENTITY }];
}

/** Everything that these cameras see, for planning shadows and choosing texture levels. */
export const pinholeViews = (cameras: Camera[], picture: Size, bounds: Box): View[] =>
  cameras.flatMap((each) => pinholesOf(each, picture).map(({ camera, size }) => cameraView(camera, size, bounds)));

/** Writes where a ray of the real camera meets a pinhole's picture, and then its length along that pinhole's axis. */
export function locateIn({ camera, turn: m }: Pinhole, x: number, y: number, z: number, out: Float64Array): void {
  const forward = m[2] * x + m[6] * y + m[10] * z;
  out[0] = camera.cx + (camera.fx * (m[0] * x + m[4] * y + m[8] * z)) / forward;
  out[1] = camera.cy + (camera.fy * (m[1] * x + m[5] * y + m[9] * z)) / forward;
  out[2] = forward;
}

/** The index of the pinhole that looks most nearly along a ray. */
export function facing(pinholes: readonly Pinhole[], ray: Float64Array): number {
  let best = 0;
  for (let index = 0, most = -Infinity; index < pinholes.length; index++) {
    const m = pinholes[index].turn;
    const forward = m[2] * ray[0] + m[6] * ray[1] + m[10] * ray[2];
    if (forward <= most) continue;
    best = index;
    most = forward;
  }
  return best;
}

/** The same camera for a picture of at most `side` pixels each way. */
export function shrinkCamera(camera: Camera, picture: Size, side: number): { camera: Camera; size: Size } {
  const factor = Math.min(1, side / Math.max(picture.width, picture.height));
  const [fx, fy, cx, cy] = [camera.fx, camera.fy, camera.cx, camera.cy].map((value) => value * factor);
  const size = { width: Math.ceil(picture.width * factor), height: Math.ceil(picture.height * factor) };
  return { camera: { ...camera, fx, fy, cx, cy }, size };
}
