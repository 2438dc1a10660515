// One scene of the BOP benchmark for 6D pose estimation: three JSON files, and folders of pictures, depths and masks.
import { mat4d } from 'wgpu-matrix';
import type { Sighting } from '../aov/annotations.js';
import { depthImage, LARGEST_SAMPLE } from '../aov/pass-images.js';
import { encodePng, type PngImage } from '../codecs/encode/png.js';
import { matrixRows } from '../math/matrix.js';
import type { Warn } from '../problems.js';
import { MILLIMETRES, sixDigits, splitScale, type BopModel } from './bop-models.js';
import { jsonFile, type DatasetEntry, type DatasetFile, type DatasetPicture } from './dataset-types.js';

/** One picture's part of each of the three files. */
export type BopPicture = Record<'scene_camera' | 'scene_gt' | 'scene_gt_info', unknown>;

/** Metres. BOP's own synthetic depth has steps of a tenth of a millimetre. */
const FINEST_DEPTH_STEP = 1e-4;
const SAME_SCALE = 1e-4;

function depthStepOf({ job, data }: DatasetPicture): number {
  const furthest = data.centers!.depth.reduce((most, depth) => Math.max(most, depth), 0);
  const tens = Math.max(Math.ceil(Math.log10(furthest / LARGEST_SAMPLE / FINEST_DEPTH_STEP)), 0);
  return job.depthScale ?? FINEST_DEPTH_STEP * 10 ** tens;
}

function poseFields(rows: number[][], suffix: string): Record<string, number[]> {
  const top = rows.slice(0, 3);
  return {
    [`cam_R_${suffix}`]: top.flatMap((row) => row.slice(0, 3)),
    [`cam_t_${suffix}`]: top.map((row) => row[3] * MILLIMETRES),
  };
}

function groundTruth({ camera }: DatasetPicture, sighting: Sighting, model: BopModel, warn: Warn): object {
  const { rigid, scale: size } = splitScale(sighting.worldFromObject);
  const cameraFromModel = mat4d.multiply(mat4d.transpose(camera.opencv.cameraFromWorld.flat()), rigid);
  const truth = { ...poseFields(matrixRows(cameraFromModel), 'm2c'), obj_id: model.id };
  const factors = size.map((factor, axis) => (model.scale[axis] === 0 ? 1 : factor / model.scale[axis]));
  if (factors.every((factor) => Math.abs(factor - 1) < SAME_SCALE)) return truth;
  warn(
    'dataset-approximate',
    `BOP's poses have no scale, and ${JSON.stringify(model.label)} varies in size. "obj_scale" gives it.`,
  );
  return { ...truth, obj_scale: factors };
}

/** BOP measures a box from the first pixel's index to the last one's. */
const bopBox = ([x, y, width, height]: number[]): number[] => [x, y, width - 1, height - 1];

function unionOfBoxes(a: number[], b: number[]): number[] {
  const [x, y] = [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
  return [x, y, Math.max(a[0] + a[2], b[0] + b[2]) - x, Math.max(a[1] + a[3], b[1] + b[3]) - y];
}

/** BOP's pictures have three channels, so what is clear becomes black. */
function overBlack(rgba: Uint8Array): Uint8Array {
  const rgb = new Uint8Array((3 * rgba.length) / 4);
  for (let from = 0, to = 0; from < rgba.length; from += 4) {
    for (let channel = 0; channel < 3; channel++) rgb[to++] = Math.round((rgba[from + channel] * rgba[from + 3]) / 255);
  }
  return rgb;
}

/** Hands over the picture's own files one by one, and returns its part of the others. */
export async function writeBopPicture(
  picture: DatasetPicture,
  models: (BopModel | undefined)[],
  warn: Warn,
  write: (file: DatasetFile) => Promise<void>,
): Promise<BopPicture> {
  const { camera, data } = picture;
  const { width, height } = data.centers!;
  const writePng = async (
    folder: string,
    suffix: string,
    image: Pick<PngImage, 'channels' | 'samples'>,
  ): Promise<void> => {
    const bytes = await encodePng({
      width,
      height,
      channels: image.channels,
      samples: image.samples,
      srgb: folder === 'rgb',
    });
    await write({ name: `${folder}/${sixDigits(picture.number)}${suffix}.png`, contentType: 'image/png', bytes });
  };
  const step = depthStepOf(picture);
  const depth = depthImage(data.centers!, step);
  await writePng('rgb', '', { channels: 3, samples: overBlack(picture.image().rgba) });
  await writePng('depth', '', depth);

  const [scene_gt, scene_gt_info]: object[][] = [[], []];
  for (const sighting of data.instances!.sightings) {
    const { name, visible, whole, visibleFraction } = sighting;
    const model = models[sighting.prototype];
    if (!model) {
      warn(
        'dataset-incomplete',
        `The particles ${JSON.stringify(name)} have no one pose, so BOP leaves them out. Set "idPerInstance".`,
      );
      continue;
    }
    const suffix = `_${sixDigits(scene_gt.length)}`;
    const mask = visible.paint(new Uint8Array(width * height), data.centers!);
    await writePng('mask_visib', suffix, { channels: 1, samples: mask });
    await writePng('mask', suffix, { channels: 1, samples: whole?.paint(mask, data.centers!) ?? mask });
    let valid = 0;
    for (let pixel = 0; pixel < mask.length; pixel++) if (mask[pixel] && depth.samples[pixel]) valid++;
    scene_gt.push(groundTruth(picture, sighting, model, warn));
    scene_gt_info.push({
      bbox_obj: bopBox(unionOfBoxes(visible.bbox, whole?.count ? whole.bbox : visible.bbox)),
      bbox_visib: bopBox(visible.bbox),
      px_count_all: Math.round(visible.count / visibleFraction),
      px_count_valid: valid,
      px_count_visib: visible.count,
      visib_fract: visibleFraction,
    });
  }

  const isDistorted = camera.distortion?.some(Boolean);
  if (isDistorted)
    warn(
      'dataset-approximate',
      'BOP readers assume a pinhole. "cam_distortion" in scene_camera.json gives the distortion.',
    );
  const [[fx, , cx], [, fy, cy]] = camera.K;
  const scene_camera = {
    // The top left pixel's centre is (0, 0) here.
    cam_K: [fx, 0, cx - 0.5, 0, fy, cy - 0.5, 0, 0, 1],
    ...(isDistorted && { cam_distortion: camera.distortion }),
    ...poseFields(camera.opencv.cameraFromWorld, 'w2c'),
    depth_scale: Number((step * MILLIMETRES).toPrecision(12)),
  };
  return { scene_camera, scene_gt, scene_gt_info };
}

export const bopFiles = (entries: DatasetEntry[]): DatasetFile[] =>
  (['scene_camera', 'scene_gt', 'scene_gt_info'] as const).map((name) =>
    jsonFile(`${name}.json`, Object.fromEntries(entries.map(({ number, bop }) => [number, bop![name]]))),
  );
