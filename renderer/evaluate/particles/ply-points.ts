import { linearFromSrgb } from '../../math/color.js';
import type { VertexAttribute } from '../../scene/geometry.js';
import type { ParticleField, PointColumns } from './particle-columns.js';
import { invalidPly, type PlyPlace } from '../../import/ply/ply-header.js';
import type { PlyColumn, PlyVertices } from './read-ply.js';

const axes = (prefix: string, letters = 'xyz'): string[] => [...letters].map((letter) => prefix + letter);

/** The names that each field goes by, in order of preference. Case and underscores do not matter. */
const SPELLINGS: Record<ParticleField | 'index', string[][]> = {
  location: [axes(''), axes('location'), axes('position')],
  size: [['size'], ['scale'], ['pscale']],
  age: [['age']],
  lifetime: [['lifetime'], ['life']],
  rotation: [axes('q', 'xyzw'), axes('rotation', 'xyzw')],
  velocity: [axes('v'), axes('velocity')],
  angularVelocity: [axes('w'), axes('angularvelocity')],
  index: [['index'], ['id']],
};

const fold = (name: string): string => name.toLowerCase().replaceAll('_', '');

function interleave(columns: Float32Array[]): VertexAttribute {
  const components = columns.length as VertexAttribute['components'];
  if (components === 1) return { components, values: columns[0] };
  const values = new Float32Array(columns[0].length * components);
  columns.forEach((column, k) => {
    for (let i = 0; i < column.length; i++) values[i * components + k] = column[i];
  });
  return { components, values };
}

/** Integer colours are sRGB, as scanners and modellers write them; floats are taken as linear. */
const linearChannel = ({ type: { full }, values }: PlyColumn): Float32Array =>
  full ? values.map((value) => linearFromSrgb(value / full)) : values;

/** Columns that belong together, also offered as one attribute: `tint_r`, `tint_g` and `tint_b` as `tint`. */
function vectorAttributes(columns: Map<string, PlyColumn>): [string, VertexAttribute][] {
  const groups: [string, string[]][] = [
    ['color', ['red', 'green', 'blue']],
    ['normal', axes('n')],
  ];
  for (const name of columns.keys()) {
    const [, stem, first] = /^(.+)_([xr])$/.exec(name) ?? [];
    if (!stem) continue;
    const names = axes(`${stem}_`, first === 'x' ? 'xyzw' : 'rgba');
    while (!names.every((other) => columns.has(other))) names.pop();
    if (names.length > 1) groups.push([stem, names]);
  }
  return groups
    .filter(([name, parts]) => !columns.has(name) && parts.every((part) => columns.has(part)))
    .map(([name, parts]) => {
      const members = parts.map((part) => columns.get(part)!);
      return [name, interleave(members.map((column) => (parts[0] === 'red' ? linearChannel(column) : column.values)))];
    });
}

/** Gives a PLY file's columns their meaning. Those that are no particle field become attributes. */
export function plyColumns({ count, columns }: PlyVertices, place: PlyPlace): PointColumns {
  const extra = new Map(columns);
  const byFoldedName = new Map([...columns.keys()].map((name) => [fold(name), name]));
  const fields: Partial<Record<keyof typeof SPELLINGS, Float32Array>> = {};
  for (const field of Object.keys(SPELLINGS) as (keyof typeof SPELLINGS)[]) {
    const spelling = SPELLINGS[field].find((names) => names.every((name) => byFoldedName.has(name)));
    if (!spelling) continue;
    const names = spelling.map((name) => byFoldedName.get(name)!);
    fields[field] = interleave(names.map((name) => columns.get(name)!.values)).values;
    // A single column costs nothing to keep under its own name too.
    if (names.length > 1) for (const name of names) extra.delete(name);
  }
  const { location, index, ...others } = fields;
  if (!location) throw invalidPly(place, 'has no vertex properties "x", "y" and "z"');
  const scalars = [...extra].map(([name, { values }]): [string, VertexAttribute] => [name, interleave([values])]);
  const attributes = Object.fromEntries([...scalars, ...vectorAttributes(extra)]);
  return { count, location, index: index && new Uint32Array(index), ...others, attributes };
}
