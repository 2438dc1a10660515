// Every model format is read by a `ModelReader` into the same `Model`. A reader is imported only when a file of its
// format arrives, so a job pays for no other. To add a format, tell it apart in `files/model-formats.ts` and list its
// reader here.
import type { Limits } from '../document/limits.js';
import type { ModelFormat } from '../files/model-formats.js';
import type { Model } from '../scene/model.js';
import type { ModelSource } from './model-source.js';

export type Axis = 'x' | 'y' | 'z';

/** Another file that a file names. */
export interface Reference {
  /** Exactly as it is written. */
  uri: string;
  /** It may name further files, as an MTL does. */
  hasReferences?: boolean;
  /** The model only might use it, so its absence is not worth a warning. */
  isOptional?: boolean;
}

/** A model in its file's own axes and units. */
export interface ModelContent extends Omit<Model, 'format' | 'warnings' | 'objectFromModel'> {
  /** Y if absent. */
  upAxis?: Axis;
  /** 1 if absent. */
  metersPerUnit?: number;
  /** Its front is the side opposite to glTF's. */
  facesBackward?: boolean;
}

export interface OpenedModel {
  references: Reference[];
  /** Decodes geometry and animation. Images stay encoded. Throws `JobError`. */
  read(source: ModelSource): Promise<ModelContent>;
}

export interface ModelReader {
  /** Does only as much as finding the references takes. Throws `JobError`. */
  open(bytes: Uint8Array, name: string, limits: Limits): OpenedModel | Promise<OpenedModel>;
  /** Those of a file whose own reference has `hasReferences`. */
  linkedReferences?(bytes: Uint8Array, name: string, limits: Limits): Reference[] | Promise<Reference[]>;
}

const READERS: Record<ModelFormat, () => Promise<{ reader: ModelReader }>> = {
  gltf: () => import('./gltf/read-gltf.js'),
  fbx: () => import('./three/read-fbx.js'),
  usd: () => import('./three/read-usd.js'),
  dae: () => import('./three/read-dae.js'),
  obj: () => import('./obj/read-obj.js'),
  '3mf': () => import('./3mf/read-3mf.js'),
  ply: () => import('./ply/read-ply.js'),
  stl: () => import('./stl/read-stl.js'),
};

export const readerOf = async (format: ModelFormat): Promise<ModelReader> => (await READERS[format]()).reader;
