// BOP's poses carry no scale, so each shape is written once for each size that the job gives it, in millimetres.
import { mat4d } from 'wgpu-matrix';
import type { Prototype } from '../aov/instance-ids.js';
import { PointCloud } from '../evaluate/pose/outline.js';
import { boxSize, isEmptyBox } from '../math/box.js';
import { column, transformPoint, type Mat4 } from '../math/matrix.js';
import { rigidPart } from '../math/transform.js';
import { dot, scale, type Vec3 } from '../math/vector.js';
import type { Warn } from '../problems.js';
import { partFrames, partsBounds, type ObjectPart } from '../scene/objects.js';
import { jsonFile, type DatasetFile } from './dataset-types.js';

export const MILLIMETRES = 1000;
const MOST_TRIANGLES = 20_000_000;
const OUTLINE_POINTS = 4096;

export interface BopModel {
  id: number;
  label: string;
  parts: ObjectPart[];
  scale: Vec3;
}

export const sixDigits = (number: number): string => String(number).padStart(6, '0');

/** A transform as a scale along its own axes, and then a rigid motion. A mirror shows as a negative scale along X. */
export function splitScale(transform: Mat4): { rigid: Mat4; scale: Vec3 } {
  const rigid = rigidPart(transform);
  return { rigid, scale: [0, 1, 2].map((axis) => dot(column(transform, axis), column(rigid, axis))) as Vec3 };
}

/** The model of each prototype. Those with the same label, source and scale share one. A particle system has none. */
export function bopModels(prototypes: readonly Prototype[]): (BopModel | undefined)[] {
  const models = new Map<string, BopModel>();
  return prototypes.map(({ kind, object, name, parts }) => {
    if (kind === 'system') return undefined;
    const size: Vec3 = kind === 'particle' ? [1, 1, 1] : splitScale(object.worldFromObject).scale;
    const shown = parts.filter(({ visible }) => visible || parts.every((part) => !part.visible));
    const shape = [
      object.source,
      kind === 'instance' && name,
      shown.length,
      size.map((factor) => factor.toPrecision(6)),
    ];
    const key = JSON.stringify([object.label, shape]);
    if (!models.has(key)) models.set(key, { id: models.size + 1, label: object.label, parts: shown, scale: size });
    return models.get(key);
  });
}

type Piece = { part: ObjectPart; frame: Mat4 };

const trianglesOf = ({ geometry }: ObjectPart): number =>
  geometry.topology === 'triangles' ? geometry.indices.length / 3 : 0;

function encodePly(pieces: Piece[]): Uint8Array {
  const vertices = pieces.reduce((sum, { part }) => sum + part.geometry.positions.length / 3, 0);
  const faces = pieces.reduce((sum, { part }) => sum + trianglesOf(part), 0);
  const axes = ['x', 'y', 'z'].map((axis) => `property float ${axis}`);
  const header = ['ply', 'format binary_little_endian 1.0', `element vertex ${vertices}`, ...axes];
  header.push(`element face ${faces}`, 'property list uchar int vertex_indices', 'end_header', '');
  const body = Buffer.alloc(12 * vertices + 13 * faces);
  let [vertexAt, faceAt] = [0, 12 * vertices];
  for (const { part, frame } of pieces) {
    const { positions, indices } = part.geometry;
    const order = mat4d.determinant(frame) < 0 ? [0, 2, 1] : [0, 1, 2];
    for (let face = 0; face < trianglesOf(part); face++) {
      faceAt = body.writeUInt8(3, faceAt);
      for (const corner of order) faceAt = body.writeInt32LE(vertexAt / 12 + indices[3 * face + corner], faceAt);
    }
    for (let at = 0; at < positions.length; at += 3) {
      const point = transformPoint(frame, [positions[at], positions[at + 1], positions[at + 2]]);
      for (const value of point) vertexAt = body.writeFloatLE(value, vertexAt);
    }
  }
  return Buffer.concat([Buffer.from(header.join('\n')), body]);
}

/** The greatest distance between two vertices, found among the outermost. */
function diameterOf(pieces: Piece[]): number {
  const cloud = new PointCloud();
  for (const { part, frame } of pieces)
    cloud.addMesh(part.geometry, frame, pieces.length > OUTLINE_POINTS ? 0 : Infinity);
  const { points } = cloud;
  let squared = 0;
  for (let a = 0; a < points.length; a += 3) {
    for (let b = 0; b < a; b += 3) {
      squared = Math.max(
        squared,
        (points[a] - points[b]) ** 2 + (points[a + 1] - points[b + 1]) ** 2 + (points[a + 2] - points[b + 2]) ** 2,
      );
    }
  }
  return Math.sqrt(squared);
}

export function* bopModelFiles(models: (BopModel | undefined)[], warn: Warn): Generator<DatasetFile> {
  const info: Record<number, unknown> = {};
  for (const { id, label, parts, scale: size } of new Set(models.filter((model) => model !== undefined))) {
    const toMillimetres = mat4d.scaling(scale(size, MILLIMETRES));
    const bounds = partsBounds(parts, toMillimetres);
    if (isEmptyBox(bounds)) continue;
    const pieces = parts.flatMap((part) => Array.from(partFrames(part, toMillimetres), (frame) => ({ part, frame })));
    const [[min_x, min_y, min_z], [size_x, size_y, size_z]] = [bounds.min, boxSize(bounds)];
    info[id] = { diameter: diameterOf(pieces), min_x, min_y, min_z, size_x, size_y, size_z, label };
    if (pieces.reduce((sum, { part }) => sum + part.geometry.indices.length / 3, 0) > MOST_TRIANGLES) {
      warn(
        'dataset-incomplete',
        `The BOP model of ${JSON.stringify(label)} has over ${MOST_TRIANGLES} triangles, and is not written.`,
      );
    } else {
      yield {
        name: `models/obj_${sixDigits(id)}.ply`,
        contentType: 'application/octet-stream',
        bytes: encodePly(pieces),
      };
    }
  }
  yield jsonFile('models/models_info.json', info, 1);
}
