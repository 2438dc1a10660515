// COLMAP's text model. Its points are a coloured sample of the depth pass, for Gaussian-splatting trainers to start from.
import { mat4d } from 'wgpu-matrix';
import { positionComponents } from '../aov/pixel-centers.js';
import type { Job } from '../document/schema/job.js';
import { rotationOfFrame } from '../math/transform.js';
import type { CameraRecord } from '../scene/camera.js';
import { textFile, type DatasetEntry, type DatasetFile, type DatasetPicture } from './dataset-types.js';

/** The most of a whole job. The reference trainer starts a synthetic scene from as many. */
const POINTS = 100_000;
const GOLDEN_SHARE = (Math.sqrt(5) - 1) / 2;
/** Where Gaussian-splatting trainers look for the model. */
const TRAINERS_FOLDER = 'sparse/0/';

export function samplePoints({ data, image, pictureCount }: DatasetPicture): number[][] {
  const centers = data.centers!;
  const hits = new Uint32Array(centers.nodes.length);
  let hitCount = 0;
  for (let pixel = 0; pixel < hits.length; pixel++) if (centers.nodes[pixel]) hits[hitCount++] = pixel;
  const count = Math.min(hitCount, Math.ceil(POINTS / pictureCount));
  const position = positionComponents(centers, data.now.camera, data.origin);
  const { rgba } = image();
  return Array.from({ length: count }, (_, point) => {
    // One pixel from each equal stretch of the hits, at a place that varies so that they do not line up.
    const [start, end] = [point, point + 1].map((stretch) => Math.floor((stretch * hitCount) / count));
    const pixel = hits[start + Math.floor(((point * GOLDEN_SHARE) % 1) * (end - start))];
    const [x, y] = [pixel % centers.width, Math.floor(pixel / centers.width)];
    const place = position.map((axis) => Number(axis(pixel, x, y).toPrecision(10)));
    return [x + 0.5, y + 0.5, ...place, ...rgba.subarray(4 * pixel, 4 * pixel + 3)];
  });
}

function cameraLine({ K, distortion = [] }: CameraRecord, { width, height }: Job): string {
  const used = distortion.findLastIndex(Boolean) + 1;
  const [model, count] = used === 0 ? ['PINHOLE', 0] : used <= 4 ? ['OPENCV', 4] : ['FULL_OPENCV', 8];
  const coefficients = Array.from({ length: count }, (_, i) => distortion[i] ?? 0);
  return [model, width, height, K[0][0], K[1][1], K[0][2], K[1][2], ...coefficients].join(' ');
}

function poseLine({ opencv: { cameraFromWorld } }: CameraRecord): string {
  const [x, y, z, w] = rotationOfFrame(mat4d.transpose(cameraFromWorld.flat()));
  return [w, x, y, z, ...cameraFromWorld.slice(0, 3).map((row) => row[3])].join(' ');
}

export function colmapFiles(entries: DatasetEntry[], job: Job): DatasetFile[] {
  const cameraIds = new Map<string, number>();
  const images = ['# IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME', '# POINTS2D[] as (X Y POINT3D_ID)'];
  const points = ['# POINT3D_ID X Y Z R G B ERROR TRACK[] as (IMAGE_ID POINT2D_IDX)'];
  for (const [index, { camera, file, points: own }] of entries.entries()) {
    const lens = cameraLine(camera, job);
    if (!cameraIds.has(lens)) cameraIds.set(lens, cameraIds.size + 1);
    const firstId = points.length;
    images.push(`${index + 1} ${poseLine(camera)} ${cameraIds.get(lens)} ${file}`);
    images.push(own!.map(([x, y], i) => `${x} ${y} ${firstId + i}`).join(' '));
    own!.forEach((point, i) => points.push(`${firstId + i} ${point.slice(2).join(' ')} 0 ${index + 1} ${i}`));
  }
  const cameras = [
    '# CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]',
    ...Array.from(cameraIds, ([lens, id]) => `${id} ${lens}`),
  ];
  const files = Object.entries({ cameras, images, points3D: points }).map(([name, lines]) =>
    textFile(`${name}.txt`, lines.join('\n')),
  );
  return [...files, ...files.map((file) => ({ ...file, name: TRAINERS_FOLDER + file.name }))];
}
