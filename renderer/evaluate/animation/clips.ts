// A model's clips as actions. Core channels and KHR_animation_pointer channels are the same thing here.
import { describeValue } from '../../document/describe-schema.js';
import type { Warn } from '../../problems.js';
import type { ClipChannel, Model } from '../../scene/model.js';
import { numbersOf } from '../pose/attributes.js';
import { actionOf, type Action, type Channel } from './action.js';
import { Draft, valueAt } from './draft.js';
import { pointerTargets, type PointerTarget } from './gltf-pointers.js';
import { keyframeSampler, type Handle, type Keyframe, type Sampler } from './keyframes.js';

const INTERPOLATIONS = { STEP: 'constant', LINEAR: 'linear', CUBICSPLINE: 'bezier' } as const;

function keyframesOf({ times, values, interpolation }: ClipChannel, width: number): Keyframe[] {
  const element = (index: number): number[] => Array.from(values.subarray(index * width, (index + 1) * width));
  return Array.from(times, (time, i): Keyframe => {
    if (interpolation !== 'CUBICSPLINE')
      return { time, value: element(i), interpolation: INTERPOLATIONS[interpolation] };
    // A Hermite spline is the Bézier whose handles go a third of the way along its tangents.
    const value = element(i * 3 + 1);
    const handle = (tangent: number[], neighbour = time): Handle => {
      const reach = (neighbour - time) / 3;
      return { time: time + reach, value: value.map((number, k) => number + tangent[k] * reach) };
    };
    const [handleIn, handleOut] = [handle(element(i * 3), times[i - 1]), handle(element(i * 3 + 2), times[i + 1])];
    return { time, value, interpolation: 'bezier', handleIn, handleOut };
  });
}

function channelOf(source: ClipChannel, { property, width, convert }: PointerTarget, model: Model): Channel {
  const keyed = keyframeSampler(keyframesOf(source, width), property.kind === 'rotation');
  const held = valueAt(model, property.keys);
  const rest = Array.isArray(held) ? (held as number[]) : numbersOf(held);
  return {
    property,
    sample: convert ? (time) => convert(keyed(time)) : keyed,
    end: source.times[source.times.length - 1],
    endless: false,
    keyTimes: source.times.length <= 16 ? [...source.times] : [],
    rest: property.component === undefined ? rest : rest && [rest[property.component]],
  };
}

/** glTF animates the colour and the strength of emission apart, and a material holds their product. */
function withEmission(channels: Channel[], { materials }: Model): Channel[] {
  const parts = channels.filter(({ property }) => property.keys[2] === 'emissive');
  const products = [...new Set(parts.map(({ property }) => property.keys[1] as number))].map((index): Channel => {
    const own = parts.filter(({ property }) => property.keys[1] === index);
    const { values, emissive = { factor: values.emission, strength: 1 } } = materials[index];
    const part = (name: string, rest: number[]): Sampler =>
      own.find(({ property }) => property.keys[3] === name)?.sample ?? (() => rest);
    const [factor, strength] = [part('factor', emissive.factor), part('strength', [emissive.strength])];
    return {
      ...own[0],
      property: { keys: ['materials', index, 'values', 'emission'], kind: 'numbers', widths: [3], minimum: 0 },
      sample: (time) => factor(time).map((value) => value * strength(time)[0]),
      end: actionOf(own).duration,
      rest: values.emission,
    };
  });
  return [...channels.filter((channel) => !parts.includes(channel)), ...products];
}

/**
 * Gives a complete transform to every texture whose transform a clip animates, so that it has a value to start from.
 */
export function readyForClips(model: Model): Model {
  const draft = new Draft(model);
  for (const { pointer } of model.clips.flatMap(({ channels }) => channels)) {
    const keys =
      pointer.includes('KHR_texture_transform') && pointerTargets(model, pointer)[0]?.property.keys.slice(0, -1);
    if (keys && !draft.get(keys)) draft.set(keys, { offset: [0, 0], rotation: 0, scale: [1, 1] });
  }
  return draft.commit();
}

/** Makes each clip's samplers once, however many objects play it. */
export class ClipLibrary {
  private readonly channels = new Map<Model['clips'][number], Channel[]>();

  constructor(private readonly warn: Warn) {}

  action(model: Model, clip: number, object: number): Action {
    const source = model.clips[clip];
    if (!this.channels.has(source)) this.channels.set(source, this.read(model, clip));
    const onObject = (channel: Channel): Channel => ({
      ...channel,
      property: { ...channel.property, keys: ['models', object, ...channel.property.keys] },
    });
    return actionOf(this.channels.get(source)!.map(onObject));
  }

  private read(model: Model, clip: number): Channel[] {
    const { name, channels } = model.clips[clip];
    const bound = channels.flatMap((source) => {
      const perKey = source.values.length / source.times.length / (source.interpolation === 'CUBICSPLINE' ? 3 : 1);
      const targets = pointerTargets(model, source.pointer).filter(({ width }) => width === perKey);
      if (targets.length === 0) {
        const subject = `The clip ${describeValue(name || clip)} animates ${JSON.stringify(source.pointer.slice(0, 200))}`;
        this.warn('unsupported-animation', `${subject}, which cannot be played and was left as it is.`);
      }
      return targets.map((target) => channelOf(source, target, model));
    });
    return withEmission(bound, model);
  }
}
