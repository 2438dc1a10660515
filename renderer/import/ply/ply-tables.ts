import { NumberList } from '../build/number-list.js';
import type { ModelSource } from '../model-source.js';
import { openPlyBody, type PlyBody } from './ply-body.js';
import { invalidPly, type PlyElement, type PlyHeader, type PlyPlace } from './ply-header.js';

/** The properties that a model has a use for. A scan may have dozens of others. */
const WANTED =
  /^(n?[xyz]|normal_[xyz]|[stuvrgb]|texture_[stuv]|(diffuse_)?(red|green|blue)|f_dc_\d|vertex(\d|_indices|_index)|texcoord|texnumber)$/;

/** The rows of one PLY element, by property. */
export class PlyTable {
  /** `full` is the value that stands for 1, in a type that has one. */
  readonly columns = new Map<string, { values: Float64Array; full?: number }>();
  /** Row `i` is `values` from `starts[i]` up to `starts[i + 1]`. */
  readonly lists = new Map<string, { starts: Uint32Array; values: Float64Array }>();
  readonly count: number;

  constructor(
    private readonly source: ModelSource,
    body: PlyBody,
    element: PlyElement,
  ) {
    const { count, properties } = element;
    this.count = count;
    const targets = properties.map(({ name, type, lengthType }) => {
      if (!WANTED.test(name.toLowerCase())) return { type, lengthType };
      if (lengthType) {
        return {
          type,
          lengthType,
          starts: source.allocate(Uint32Array, count + 1),
          items: new NumberList(source, Float64Array),
        };
      }
      const values = source.allocate(Float64Array, count);
      this.columns.set(name.toLowerCase(), { values, full: type.full });
      return { type, values };
    });
    for (let row = 0; row < count && properties.length > 0; row++) {
      body.beginRow(element, row);
      for (const { type, lengthType, values, starts, items } of targets) {
        for (let left = lengthType ? body.next(lengthType) : 1; left > 0; left--) {
          const value = body.next(type);
          if (values) values[row] = value;
          else items?.push(value);
        }
        if (starts) starts[row + 1] = items.length;
      }
      body.endRow();
    }
    for (const [k, { starts, items }] of targets.entries()) {
      if (starts) this.lists.set(properties[k].name.toLowerCase(), { starts, values: items.values });
    }
  }

  /** The first of `choices` whose columns are all there, side by side. Each choice is names with spaces between. */
  interleaved(choices: string[]): { values: Float64Array; full?: number } | undefined {
    const names = choices.map((choice) => choice.split(' ')).find((all) => all.every((name) => this.columns.has(name)));
    if (!names) return undefined;
    const values = this.source.allocate(Float64Array, this.count * names.length);
    for (const [k, name] of names.entries()) {
      const column = this.columns.get(name)!.values;
      for (let row = 0; row < this.count; row++) values[row * names.length + k] = column[row];
    }
    return { values, full: this.columns.get(names[0])!.full };
  }
}

export function readTables(
  source: ModelSource,
  bytes: Uint8Array,
  header: PlyHeader,
  place: PlyPlace,
): Map<string, PlyTable> {
  const countOf = (name: string): number => header.elements.find((element) => element.name === name)?.count ?? 0;
  source.checkTriangles(countOf('face') || countOf('vertex'));
  const body = openPlyBody(bytes, header, place);
  const tables = new Map<string, PlyTable>();
  for (const element of header.elements) {
    const { name, count, properties } = element;
    // This keeps a header from asking for more memory than its file justifies.
    if (count * properties.length > body.bytesLeft()) {
      throw invalidPly(
        place,
        `is cut short: it declares ${count} of "${name}", and has ${body.bytesLeft()} bytes left for them`,
      );
    }
    tables.set(name, new PlyTable(source, body, element));
  }
  body.endFile();
  return tables;
}
