// Finds the place and the value of a property that the job leaves out.
import type { Path } from '../../document/schema-node.js';
import { CAMERA_DEFAULTS } from '../../document/views.js';
import { numbersOf } from '../pose/attributes.js';
import { DEFAULT_AREA_SIZE, defaultAngle, DOWN } from '../pose/light-nodes.js';
import { newMaterial } from '../pose/material-library.js';
import type { State } from '../pose/state.js';
import { valueAt } from './draft.js';

function implied({ job, models }: State, [, root, entry, ...rest]: Path): unknown {
  if (root === 'exposure') return 0;
  if (root === 'camera' || root === 'views') return valueAt(CAMERA_DEFAULTS, root === 'camera' ? [entry] : rest);
  if (root === 'lights') {
    return valueAt(
      {
        angle: defaultAngle(job.lights[entry as number]),
        direction: DOWN,
        size: DEFAULT_AREA_SIZE,
        shadow: { color: [0, 0, 0] },
      },
      rest,
    );
  }
  if (root === 'particles') return valueAt({ position: [0, 0, 0], rotation: [0, 0, 0], size: 1 }, rest);
  if (root !== 'materials') return undefined;
  const own = job.materials[entry].replace ? [] : Object.values(models).flatMap(({ materials }) => materials);
  const material = own.find(({ name }) => name === entry) ?? newMaterial('');
  return valueAt({ ...material, ...material.values }, rest);
}

/** The value that the renderer assumes for a field of the job that is left out, if it assumes one. */
export function fallbackOf(state: State, keys: Path): number[] | undefined {
  return keys.at(-2) === 'attributes' ? [0] : numbersOf(implied(state, keys));
}

/** The object and the node that `objects.<object>.nodes.<node>.<field>` names. */
export function nodeField(keys: Path): { object: number; name: string; field: string } | undefined {
  const [, root, object, nodes, name, field] = keys;
  return root === 'objects' && nodes === 'nodes' && keys.length >= 6
    ? { object: Number(object), name: String(name), field: String(field) }
    : undefined;
}
