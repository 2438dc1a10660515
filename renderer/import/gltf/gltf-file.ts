import { ModelSource } from '../model-source.js';
import type { Container } from './container.js';
import type { Field } from './field.js';

/** A source with its glTF's JSON and binary chunk. */
export class GltfFile extends ModelSource {
  readonly root: Field;
  readonly binary?: Uint8Array;

  constructor(source: ModelSource, container: Container) {
    super(source);
    this.root = container.root;
    this.binary = container.binary;
    if (container.garbled) {
      this.warn('invalid-text', this.root.describe('is not all Unicode, so some names are garbled. Save it as UTF-8'));
    }
  }
}
