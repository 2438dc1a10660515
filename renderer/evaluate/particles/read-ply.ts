import { checkLimit, type Limits } from '../../document/limits.js';
import { openPlyBody, type PlyBody } from '../../import/ply/ply-body.js';
import {
  invalidPly,
  readPlyHeader,
  type PlyElement,
  type PlyPlace,
  type PlyType,
} from '../../import/ply/ply-header.js';

export interface PlyColumn {
  type: PlyType;
  values: Float32Array;
}

/** The scalar properties of a PLY file's vertices. */
export interface PlyVertices {
  count: number;
  columns: Map<string, PlyColumn>;
  /** List properties of the vertices, which are passed over. */
  lists: string[];
}

/** Reads every row of an element, and keeps the properties that have an array in `into`. */
function readElement(body: PlyBody, element: PlyElement, into: (Float32Array | undefined)[] = []): void {
  const { count, properties } = element;
  for (let row = 0; row < count && properties.length > 0; row++) {
    body.beginRow(element, row);
    for (let k = 0; k < properties.length; k++) {
      const { type, lengthType } = properties[k];
      if (lengthType) for (let left = body.next(lengthType); left > 0; left--) body.next(type);
      else {
        const value = body.next(type);
        const column = into[k];
        if (column) column[row] = value;
      }
    }
    body.endRow();
  }
}

/** Reads ASCII and binary PLY of either byte order. Faces and other elements are passed over. Throws `JobError`. */
export function readPly(bytes: Uint8Array, place: PlyPlace, limits: Limits): PlyVertices {
  const header = readPlyHeader(bytes, place);
  const { format, elements } = header;
  const vertices = elements.find(({ name }) => name === 'vertex');
  if (!vertices) throw invalidPly(place, 'has no "vertex" element');
  const { count, properties } = vertices;
  checkLimit(limits, 'particles', count, `Vertices in "${place.name}"`, place.pointer);

  const body = openPlyBody(bytes, header, place);
  for (const element of elements.slice(0, elements.indexOf(vertices))) readElement(body, element);

  // Checked before anything is allocated, so that a header cannot ask for more memory than its file justifies.
  const rowBytes = properties.reduce((sum, p) => sum + (format === 'ascii' ? 1 : (p.lengthType ?? p.type).bytes), 0);
  if (count * rowBytes > body.bytesLeft()) {
    throw invalidPly(place, `declares ${count} vertices, but has only ${body.bytesLeft()} bytes for them`);
  }
  const columns = new Map<string, PlyColumn>();
  const into = properties.map(({ name, type, lengthType }) => {
    if (columns.has(name)) throw invalidPly(place, `has two vertex properties named ${JSON.stringify(name)}`);
    if (!lengthType) columns.set(name, { type, values: new Float32Array(count) });
    return columns.get(name)?.values;
  });
  readElement(body, vertices, into);
  if (format === 'ascii') {
    // The later elements are not used, but only reading them shows whether the vertices had lines to spare.
    for (const element of elements.slice(elements.indexOf(vertices) + 1)) {
      if (body.bytesLeft() > 0) readElement(body, element);
    }
    body.endFile();
  }
  return { count, columns, lists: properties.filter((p) => p.lengthType).map(({ name }) => name) };
}
