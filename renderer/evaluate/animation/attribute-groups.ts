// Drivers read `layer.*` and `object.*` as materials do. Each such name stands for the path of an attribute.
import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import type { Path } from '../../document/schema-node.js';
import type { Job } from '../../document/schema/job.js';
import type { Property } from './property.js';

/**
 * For each group, the paths of its tables in the order in which they are searched. `object` is the driver's own object.
 */
export function attributeGroups(job: Job, { keys: [, root, entry] }: Property): Map<string, string[][]> {
  const ofLayer = job.layers?.length === 1 ? [['layers', '0', 'attributes']] : [];
  const groups = new Map([['layer', [...ofLayer, ['attributes'], ['world', 'attributes']]]]);
  if (root === 'objects' || root === 'volumes' || root === 'particles') {
    groups.set('object', [[root, job[root][Number(entry)].name ?? String(entry), 'attributes']]);
  }
  return groups;
}

/** A driver runs once for all layers, so it cannot follow an attribute that differs between them. */
export function checkSameInLayers({ layers = [] }: Job, name: string, place: Path): void {
  const layer = layers.length > 1 && layers.find(({ attributes = {} }) => Object.hasOwn(attributes, name));
  if (!layer) return;
  throw invalidAt(
    place,
    `a driver runs once for all layers, but the layer ${describeValue(layer.name)} has its own ${describeValue(name)}. ` +
      'Read it in a material, or name one value by its path, under "attributes" or "layers".',
  );
}
