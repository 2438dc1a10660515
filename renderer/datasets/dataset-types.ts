import type { PassData } from '../aov/pass-data.js';
import type { RgbaImage } from '../codecs/encode/encode-image.js';
import type { Job } from '../document/schema/job.js';
import type { Annotation } from '../render-types.js';
import type { CameraRecord } from '../scene/camera.js';
import type { BopPicture } from './bop.js';

/** The kind of an output that holds one `DatasetEntry`. Only a render of part of a job gives these. */
export const ENTRY_KIND = 'datasetEntry';

/** What the files of a data set say about one picture. It is plain JSON, so that workers can hand it on. */
export interface DatasetEntry {
  /** Its place among the job's pictures, from 0. */
  number: number;
  file: string;
  /** With a depth pass as a PNG in millimetres. */
  depthFile?: string;
  camera: CameraRecord;
  /** For COCO: each annotation with the run lengths of its mask. */
  masks?: (Pick<Annotation, 'id' | 'name' | 'label' | 'bbox' | 'area' | 'visibleFraction'> & { counts: number[] })[];
  /** In the first entry: every label of the job, shown or not, in order. */
  labels?: string[];
  /** For COLMAP: column, row, x, y, z, red, green and blue. */
  points?: number[][];
  bop?: BopPicture;
}

export interface DatasetFile {
  /** It may have folders, with slashes between them. */
  name: string;
  contentType: string;
  bytes: Uint8Array;
}

/** A picture while its pixels are still at hand. */
export interface DatasetPicture {
  job: Job;
  number: number;
  /** Of the whole job. */
  pictureCount: number;
  camera: CameraRecord;
  data: PassData;
  /** In sRGB, whatever the job's format. */
  image(): RgbaImage;
}

export const textFile = (name: string, text: string, contentType = 'text/plain'): DatasetFile => ({
  name,
  contentType,
  bytes: Buffer.from(`${text}\n`),
});

export const jsonFile = (name: string, value: unknown, indent?: number): DatasetFile =>
  textFile(name, JSON.stringify(value, null, indent), 'application/json');
