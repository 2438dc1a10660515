import type { ClipChannel, Model, ModelNode } from '../../scene/model.js';
import { allFinite } from '../repair/vertices.js';
import type { Accessors } from './accessors.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

const INTERPOLATIONS = { STEP: 'STEP', LINEAR: 'LINEAR', CUBICSPLINE: 'CUBICSPLINE' } as const;
const NODE_WIDTHS: Record<string, number> = { translation: 3, rotation: 4, scale: 3 };

/** The pointer of a channel's target, or undefined if an unknown extension supplies it. */
function pointerOf(root: Field, target: Field): string | undefined {
  const path = target.get('path').string();
  if (path !== 'pointer') {
    const node = target.get('node').optionalIndexIn(root.get('nodes'));
    return node === undefined ? undefined : `/nodes/${node}/${path}`;
  }
  const field = target.extension('KHR_animation_pointer').get('pointer');
  if (!field.exists) return undefined;
  const pointer = field.string();
  const [, owner, index] =
    /^\/(nodes|meshes|materials|cameras|extensions\/KHR_lights_punctual\/lights)\/(\d+)/.exec(pointer) ?? [];
  const list = owner?.split('/').reduce((parent, key) => parent.get(key), root);
  if (list && Number(index) >= list.length)
    field.fail(`has an index out of range: ${index}, and /${owner} has ${list.length}`);
  return pointer;
}

/** How many floats make one value, where the property says. */
function widthAt(pointer: string, nodes: ModelNode[]): number | undefined {
  const [, node, property] = /^\/nodes\/(\d+)\/(translation|rotation|scale|weights)$/.exec(pointer) ?? [];
  return property === 'weights' ? nodes[Number(node)].weights.length : NODE_WIDTHS[property];
}

/** Completes "The channel …" if it cannot be played. */
function faultOf({ times, values, interpolation }: ClipChannel, width: number): string | undefined {
  if (times.length === 0) return 'has no keyframes';
  if (!allFinite(times) || !allFinite(values)) return 'holds NaN or infinity';
  if (times.some((time, i) => i > 0 && time < times[i - 1])) return 'has keyframes that go back in time';
  const needed = times.length * width * (interpolation === 'CUBICSPLINE' ? 3 : 1);
  return values.length === needed ? undefined : `has ${values.length} numbers where its keyframes need ${needed}`;
}

/** A channel that cannot be played is left out with a warning: the model may only be wanted at rest. */
export function readClip(
  file: GltfFile,
  accessors: Accessors,
  nodes: ModelNode[],
  animation: Field,
): Model['clips'][number] {
  function readChannel(field: Field): ClipChannel[] {
    const pointer = pointerOf(file.root, field.get('target'));
    if (pointer === undefined) return [];
    const sampler = field.get('sampler').elementOf(animation.get('samplers'));
    const output = accessors.floats(sampler.get('output'));
    const channel: ClipChannel = {
      pointer,
      interpolation: sampler.get('interpolation').choice(INTERPOLATIONS, 'LINEAR'),
      times: accessors.floats(sampler.get('input'), { widths: [1] }).values,
      values: output.values,
    };
    const fault = faultOf(channel, widthAt(pointer, nodes) ?? output.width);
    if (fault) file.warn('invalid-animation', field.describe(`${fault}, and was left out`));
    return fault ? [] : [channel];
  }
  return { name: animation.name, channels: animation.get('channels').items().flatMap(readChannel) };
}
