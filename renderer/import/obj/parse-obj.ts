import type { Geometry } from '../../scene/geometry.js';
import { eachLine, numberOf, quoted } from '../build/lines.js';
import { NumberList } from '../build/number-list.js';
import type { Triangulate } from '../build/polygons.js';
import type { ModelSource } from '../model-source.js';

/** The triangles, lines or points of one group. */
export interface Elements {
  /** For each corner, its indices among the file's positions, UVs and normals, from 0. An absent one is -1. */
  positions: NumberList<Int32Array>;
  uvs: NumberList<Int32Array>;
  normals: NumberList<Int32Array>;
  /** For each element, an index into `materialNames`. */
  materials: NumberList<Int32Array>;
}

export interface ObjGroup {
  /** From its `o` and `g` statements. */
  object: string;
  group: string;
  elements: Map<Geometry['topology'], Elements>;
}

/** An OBJ's statements, read into lists. Throws `invalid-model` with the line at fault. */
export class ObjFile {
  readonly positions: NumberList<Float64Array>;
  /** RGB as written, up to the last vertex that has a colour. Vertices with none are white. */
  readonly colors: NumberList<Float32Array>;
  readonly uvs: NumberList<Float32Array>;
  readonly normals: NumberList<Float32Array>;
  readonly groups = new Map<string, ObjGroup>();
  /** The first is for elements that come before any `usemtl`. */
  readonly materialNames = new Map<string | undefined, number>([[undefined, 0]]);
  hasFreeForms = false;
  private names = { object: '', group: '' };
  private current?: ObjGroup;
  private material = 0;
  private elementCount = 0;
  private line = 0;

  constructor(
    private readonly source: ModelSource,
    private readonly triangulate: Triangulate,
    bytes: Uint8Array,
  ) {
    this.positions = new NumberList(source, Float64Array);
    [this.colors, this.uvs, this.normals] = [0, 1, 2].map(() => new NumberList(source, Float32Array));
    eachLine(bytes, (text, number) => {
      this.line = number;
      if (!text.startsWith('#')) this.readStatement(text);
    });
  }

  private readStatement(text: string): void {
    const words = (text.includes('#') ? text.slice(0, text.indexOf('#')).trimEnd() : text).split(/\s+/);
    const keyword = words[0].toLowerCase();
    const number = (at: number): number =>
      numberOf(words[at]) ??
      this.source.fail(`line ${this.line} needs a number as its word ${at + 1}: ${quoted(text)}`);
    // A name is the rest of its line, spaces and all.
    const name = (): string => text.slice(keyword.length).trim();

    if (keyword === 'v') {
      if (words.length >= 7) {
        while (this.colors.length < this.positions.length) this.colors.push(1);
        this.colors.push3(number(4), number(5), number(6));
      }
      this.positions.push3(number(1), number(2), number(3));
    } else if (keyword === 'vt') {
      this.uvs.push(number(1));
      this.uvs.push(words.length > 2 ? number(2) : 0);
    } else if (keyword === 'vn') this.normals.push3(number(1), number(2), number(3));
    else if (keyword === 'f') this.readElement('triangles', words);
    else if (keyword === 'l') this.readElement('lines', words);
    else if (keyword === 'p') this.readElement('points', words);
    else if (keyword === 'o' || keyword === 'g') {
      this.names = keyword === 'o' ? { object: name(), group: '' } : { ...this.names, group: name() };
      this.current = undefined;
    } else if (keyword === 'usemtl') {
      if (!this.materialNames.has(name())) this.materialNames.set(name(), this.materialNames.size);
      this.material = this.materialNames.get(name())!;
    } else if (keyword === 'surf' || keyword === 'curv') this.hasFreeForms = true;
  }

  /** OBJ counts from 1, or backward from the last that was listed. */
  private indexOf(word: string | undefined, count: number, what: string): number {
    // Some exporters write indices for an attribute that they then leave out.
    if (what !== 'vertex' && (!word || count === 0 || word === '0')) return -1;
    const written = Number(word);
    const index = written < 0 ? count + written : written - 1;
    if (Number.isInteger(index) && index >= 0 && index < count) return index;
    return this.source.fail(`line ${this.line} names the ${what} ${quoted(word ?? '')}, and ${count} come before it`);
  }

  private readElement(topology: Geometry['topology'], words: string[]): void {
    const [positions, uvs, normals]: number[][] = [[], [], []];
    for (let at = 1; at < words.length; at++) {
      const indices = words[at].includes('/') ? words[at].split('/') : [words[at]];
      positions.push(this.indexOf(indices[0], this.positions.length / 3, 'vertex'));
      uvs.push(this.indexOf(indices[1], this.uvs.length / 2, 'texture coordinate'));
      normals.push(this.indexOf(indices[2], this.normals.length / 3, 'normal'));
    }
    if (topology === 'triangles' && positions.length < 3) {
      const { source } = this;
      return source.warn(
        'invalid-primitive',
        `${source.name}: the face at line ${this.line} has fewer than three corners, and was left out.`,
      );
    }
    const corners =
      topology === 'triangles'
        ? this.triangulate(this.positions.storage, positions)
        : positions.flatMap((_, i) => (topology === 'points' ? i : i === 0 ? [] : [i - 1, i]));
    const into = this.elementsOf(topology);
    for (const corner of corners) {
      into.positions.push(positions[corner]);
      into.uvs.push(uvs[corner]);
      into.normals.push(normals[corner]);
    }
    const count = corners.length / (topology === 'triangles' ? 3 : topology === 'lines' ? 2 : 1);
    for (let i = 0; i < count; i++) into.materials.push(this.material);
    if ((this.elementCount += count) > this.source.limits.triangles) this.source.checkTriangles(this.elementCount);
  }

  private elementsOf(topology: Geometry['topology']): Elements {
    if (!this.current) {
      const key = JSON.stringify(this.names);
      this.current = this.groups.get(key) ?? { ...this.names, elements: new Map() };
      this.groups.set(key, this.current);
    }
    const { elements } = this.current;
    if (!elements.has(topology)) {
      const [positions, uvs, normals, materials] = [0, 1, 2, 3].map(() => new NumberList(this.source, Int32Array));
      elements.set(topology, { positions, uvs, normals, materials });
    }
    return elements.get(topology)!;
  }
}
