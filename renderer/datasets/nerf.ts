// transforms.json as nerfstudio and Instant NGP read it, and the three splits that the original NeRF code reads.
import type { Job } from '../document/schema/job.js';
import type { CameraRecord } from '../scene/camera.js';
import { jsonFile, type DatasetEntry, type DatasetFile } from './dataset-types.js';

/** Papers on view synthesis test on every eighth picture. */
const HELD_OUT = 8;

function intrinsicsOf({ K, distortion }: CameraRecord, { width, height }: Job): Record<string, number> {
  const [[fx, , cx], [, fy, cy]] = K;
  const [k1, k2, p1, p2, k3] = distortion ?? [];
  return { fl_x: fx, fl_y: fy, cx, cy, w: width, h: height, ...(distortion && { k1, k2, p1, p2, k3 }) };
}

function lensOf(camera: CameraRecord, job: Job): Record<string, number> {
  const { width: w, height: h } = job;
  if (camera.projection === 'equirectangular') return { fl_x: w / 2, fl_y: h, cx: w / 2, cy: h / 2, w, h };
  return { camera_angle_x: 2 * Math.atan(w / 2 / camera.K[0][0]), ...intrinsicsOf(camera, job) };
}

/** These files have +Z up: glTF's (x, y, z) is (x, −z, y). */
function poseOf({ gltf }: CameraRecord): number[][] {
  const [x, y, z, w] = gltf.worldFromCamera;
  return [x, z.map((value) => 0 - value), y, w];
}

const modelOf = ({ projection }: CameraRecord): string =>
  projection === 'equirectangular' ? 'EQUIRECTANGULAR' : 'OPENCV';

export function nerfFiles(entries: DatasetEntry[], job: Job): DatasetFile[] {
  const lenses = entries.map(({ camera }) => ({ camera_model: modelOf(camera), ...lensOf(camera, job) }));
  const isShared = new Set(lenses.map((lens) => JSON.stringify(lens))).size === 1;
  const frames = entries.map(({ file, depthFile, camera }, index) => ({
    file_path: file,
    depth_file_path: depthFile,
    transform_matrix: poseOf(camera),
    ...(!isShared && lenses[index]),
  }));
  // A reader that finds a lens at the top uses it for every frame.
  const files = [
    jsonFile('transforms.json', { ...(isShared ? lenses[0] : { camera_model: lenses[0].camera_model }), frames }, 1),
  ];

  // The original code adds ".png" to each path, and knows only one centred pinhole.
  const { projection, distortion, K } = entries[0].camera;
  const isCentered = K[0][0] === K[1][1] && K[0][2] === job.width / 2 && K[1][2] === job.height / 2;
  const isPlain = isShared && isCentered && projection === 'perspective' && !distortion?.some(Boolean);
  if (!isPlain || job.format !== 'png' || entries.length < HELD_OUT) return files;
  for (const split of ['train', 'val', 'test']) {
    const own = frames
      .filter((_, index) => (index % HELD_OUT === 0) === (split !== 'train'))
      .map(({ file_path, transform_matrix }) => ({
        file_path: `./${file_path.replace(/\.png$/, '')}`,
        transform_matrix,
      }));
    files.push(jsonFile(`transforms_${split}.json`, { ...lenses[0], frames: own }, 1));
  }
  return files;
}
