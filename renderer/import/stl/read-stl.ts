// STL, as text or binary: bare triangles. The normal that comes with each is only that of its face, and is often wrong
// or zero, so it is not read.
import { isBinaryStl, STL_HEADER_BYTES, STL_TRIANGLE_BYTES } from '../../files/model-formats.js';
import { linearFromSrgb } from '../../math/color.js';
import { eachLine, numberOf, quoted } from '../build/lines.js';
import { DEFAULT_COLOR } from '../build/materials.js';
import { recenter } from '../build/meshes.js';
import { ModelBuilder } from '../build/model-builder.js';
import { NumberList } from '../build/number-list.js';
import type { ModelSource } from '../model-source.js';
import type { ModelReader } from '../registry.js';

interface Solid {
  name: string;
  positions: Float32Array | Float64Array;
  colors?: Float32Array;
}

const ATTRIBUTE_OFFSET = 48;

/**
 * Two conventions keep five bits a channel in a triangle's spare bytes. Magics has "COLOR=" in the header, red lowest,
 * and the top bit clear where a triangle has a colour. VisCAM and SolidView have blue lowest and the top bit set.
 */
function readColors(source: ModelSource, file: Buffer, count: number): Float32Array | undefined {
  const magics = file.subarray(0, STL_HEADER_BYTES - 10).indexOf('COLOR=');
  const attributeOf = (triangle: number): number =>
    file.readUInt16LE(STL_HEADER_BYTES + triangle * STL_TRIANGLE_BYTES + ATTRIBUTE_OFFSET);
  // Some writers fill the bytes with zeros, or with ones, whatever the header says.
  const isSet = (bits: number): boolean => (magics >= 0 ? bits < 0x8000 && bits > 0 : bits > 0x8000 && bits < 0xffff);
  let isUsed = false;
  for (let triangle = 0; triangle < count && !isUsed; triangle++) isUsed = isSet(attributeOf(triangle));
  const stated = magics >= 0 ? [...file.subarray(magics + 6, magics + 9)] : [];
  if (!isUsed && !stated.some((value) => value > 0 && value < 255)) return undefined;

  const common = magics >= 0 ? stated.map((value) => linearFromSrgb(value / 255)) : DEFAULT_COLOR;
  const levels = Array.from({ length: 32 }, (_, level) => linearFromSrgb(level / 31));
  const colors = source.allocate(Float32Array, count * 12).fill(1);
  for (let triangle = 0; triangle < count; triangle++) {
    const bits = attributeOf(triangle);
    const hasOwn = isUsed && bits >= 0x8000 !== magics >= 0;
    for (let channel = 0; channel < 3; channel++) {
      const value = hasOwn ? levels[(bits >> (5 * (magics >= 0 ? channel : 2 - channel))) & 31] : common[channel];
      for (let corner = 0; corner < 3; corner++) colors[triangle * 12 + corner * 4 + channel] = value;
    }
  }
  return colors;
}

function readBinary(source: ModelSource, bytes: Uint8Array): Solid {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = file.readUInt32LE(STL_HEADER_BYTES - 4);
  const present = Math.floor((file.length - STL_HEADER_BYTES) / STL_TRIANGLE_BYTES);
  if (present < count) source.fail(`the file is cut short: it has ${present} of its ${count} triangles`);
  source.checkTriangles(count);
  const positions = source.allocate(Float32Array, count * 9);
  for (let triangle = 0; triangle < count; triangle++) {
    const first = STL_HEADER_BYTES + triangle * STL_TRIANGLE_BYTES + 12;
    for (let i = 0; i < 9; i++) positions[triangle * 9 + i] = file.readFloatLE(first + i * 4);
  }
  return { name: '', positions, colors: readColors(source, file, count) };
}

function readText(source: ModelSource, bytes: Uint8Array): Solid[] {
  const solids: { name: string; list: NumberList<Float64Array> }[] = [];
  let corners = 0;
  let isOpen = false;
  eachLine(bytes, (line, number) => {
    const words = line.split(/\s+/);
    const keyword = words[0].toLowerCase();
    if (keyword === 'solid') solids.push({ name: line.slice(5).trim(), list: new NumberList(source, Float64Array) });
    if (keyword.endsWith('solid')) isOpen = keyword === 'solid';
    if (keyword === 'endloop') {
      if (corners !== 3) source.fail(`the facet that ends at line ${number} has ${corners} vertices, and needs 3`);
      corners = 0;
    }
    if (keyword !== 'vertex') return;
    const [x, y, z] = [numberOf(words[1]), numberOf(words[2]), numberOf(words[3])];
    if (x === undefined || y === undefined || z === undefined || solids.length === 0) {
      source.fail(`line ${number} is not a vertex of three numbers: ${quoted(line)}`);
    }
    solids[solids.length - 1].list.push3(x, y, z);
    corners++;
  });
  if (isOpen || corners > 0) source.fail('the file is cut short: it has no "endsolid" line at its end');
  return solids.map(({ name, list }) => ({ name, positions: list.values }));
}

export const reader: ModelReader = {
  open: (bytes) => ({
    references: [],
    async read(source) {
      const builder = new ModelBuilder(source);
      const solids = isBinaryStl(bytes) ? [readBinary(source, bytes)] : readText(source, bytes);
      for (const { name, positions: stored, colors } of solids) {
        const translation = stored instanceof Float64Array ? recenter(stored) : undefined;
        const positions = stored instanceof Float64Array ? new Float32Array(stored) : stored;
        const materials = await builder.defaultMaterial(colors !== undefined);
        const primitives = await builder.mesh({ topology: 'triangles', positions, colors, materials }, name);
        builder.node({ name, primitives, ...(translation && { translation }) });
      }
      return builder.finish();
    },
  }),
};
