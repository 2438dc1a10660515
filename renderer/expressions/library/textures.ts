import type { Job } from '../../document/schema/job.js';
import { pick } from '../convert.js';
import { overloaded, type Builtin } from './define.js';

/** What follows a grid's name, for each channel that it has. */
const CHANNELS = { voxels: [''], pointDensity: ['', '.age', '.speed', '.life'] };

const image = (texture: string): Builtin =>
  overloaded({ parameters: { uv: 'vec2' }, build: (builder, [uv]) => builder.sample(texture, uv) });

const grid = (texture: string, channel: number): Builtin =>
  overloaded({
    parameters: { position: 'vec3' },
    build: (builder, [position]) => pick(builder, builder.sample(texture, position), [channel]),
  });

/** The functions that a job's textures become. */
export function textureFunctions(textures: Job['textures']): Map<string, Builtin> {
  return new Map(
    Object.entries(textures).flatMap(([name, { type }]): [string, Builtin][] =>
      type === 'image'
        ? [[name, image(name)]]
        : CHANNELS[type].map((suffix, index) => [name + suffix, grid(name, index)]),
    ),
  );
}
