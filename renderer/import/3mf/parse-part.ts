// One model part of a 3MF, read as a stream: a print of a million triangles would not fit in memory as a DOM.
import { SaxesParser } from 'saxes';
import { linearColor } from '../../math/color.js';
import type { Vec4 } from '../../math/vector.js';
import { JobError } from '../../problems.js';
import { chunksOf, quoted } from '../build/lines.js';
import { NumberList } from '../build/number-list.js';
import type { ModelSource } from '../model-source.js';

/** By name, without their namespace's prefix. */
export type Attributes = Record<string, string | undefined>;

/** A resource that lists properties, such as `colorgroup`. `entries` are its child elements. */
export interface PropertyGroup {
  kind: string;
  attributes: Attributes;
  entries: Attributes[];
}

export interface PartObject {
  attributes: Attributes;
  positions: NumberList<Float32Array>;
  indices: NumberList<Uint32Array>;
  /** For each triangle, the id of its property group and an index into it for each corner. An id of -1 is none. */
  properties: NumberList<Int32Array>;
  components: Attributes[];
}

export interface Part {
  model: Attributes;
  groups: Map<number, PropertyGroup>;
  objects: Map<number, PartObject>;
  items: Attributes[];
  /** The names of elements that add to the shape, and that are not read. */
  unread: Set<string>;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Linear RGBA from "#rrggbb" or "#rrggbbaa". */
export function colorOf(text: string | undefined): Vec4 | undefined {
  if (!text || !/^#([\da-f]{2}){3,4}$/i.test(text)) return undefined;
  return [...linearColor(text), text.length === 9 ? parseInt(text.slice(7), 16) / 255 : 1];
}

export function parsePart(source: ModelSource, bytes: Uint8Array, name: string): Part {
  const part: Part = { model: {}, groups: new Map(), objects: new Map(), items: [], unread: new Set() };
  const parser = new SaxesParser();
  const fail = (fault: string): never => {
    throw new JobError('invalid-model', `${name}: line ${parser.line} ${fault}.`);
  };
  const path: string[] = [];
  let [object, group]: [PartObject?, PropertyGroup?] = [];

  function numberIn(attributes: Attributes, key: string, fallback?: number): number {
    const text = attributes[key];
    if (text === undefined && fallback !== undefined) return fallback;
    const value = text?.trim() ? Number(text) : NaN;
    return Number.isNaN(value) ? fail(`needs a number as its "${key}", not ${quoted(text ?? '')}`) : value;
  }

  function addTriangle({ attributes: own, positions, indices, properties }: PartObject, attributes: Attributes): void {
    for (const key of ['v1', 'v2', 'v3']) {
      const vertex = numberIn(attributes, key);
      if (vertex < 0 || vertex >= positions.length / 3)
        fail(`names vertex ${vertex}, and the object has ${positions.length / 3}`);
      indices.push(vertex);
    }
    if (indices.length > source.limits.triangles * 3) source.checkTriangles(indices.length / 3);
    const first = numberIn(attributes, 'p1', numberIn(own, 'pindex', 0));
    properties.push(numberIn(attributes, 'pid', numberIn(own, 'pid', -1)));
    properties.push3(first, numberIn(attributes, 'p2', first), numberIn(attributes, 'p3', first));
  }

  parser.on('opentag', (tag) => {
    const [kind, parent] = [withoutPrefix(tag.name), path.at(-1)];
    path.push(kind);
    if (kind === 'vertex' && object) {
      return object.positions.push3(
        numberIn(tag.attributes, 'x'),
        numberIn(tag.attributes, 'y'),
        numberIn(tag.attributes, 'z'),
      );
    }
    if (kind === 'triangle' && object) return addTriangle(object, tag.attributes);
    const attributes = Object.fromEntries(
      Object.entries(tag.attributes).map(([key, value]) => [withoutPrefix(key), value]),
    );
    source.reserve(100);
    if (parent === undefined) part.model = attributes;
    else if (kind === 'object') {
      const [positions, indices] = [new NumberList(source, Float32Array), new NumberList(source, Uint32Array)];
      object = { attributes, positions, indices, properties: new NumberList(source, Int32Array), components: [] };
      part.objects.set(numberIn(attributes, 'id'), object);
    } else if (parent === 'resources')
      part.groups.set(numberIn(attributes, 'id', -2), (group = { kind, attributes, entries: [] }));
    else if (kind === 'component') object?.components.push(attributes);
    else if (kind === 'item') part.items.push(attributes);
    else if (['beamlattice', 'booleanshape', 'displacementmesh', 'levelset'].includes(kind)) part.unread.add(kind);
    else if (parent === group?.kind) group.entries.push(attributes);
  });
  parser.on('closetag', () => void path.pop());
  parser.on('error', ({ message }) => fail(`is not valid XML: ${message.replace(/^[\d:]+\s*|\.$/g, '')}`));
  let isFirst = true;
  for (const chunk of chunksOf(bytes)) {
    parser.write(isFirst ? chunk.trimStart() : chunk);
    isFirst = false;
  }
  parser.close();
  return part;
}
