import { headOf } from '../../../files/signatures.js';
import { textOf } from '../../build/lines.js';
import type { LinkedFiles } from '../../linked-files.js';
import type { Reference } from '../../registry.js';
import { loadThree, runLoader } from '../load-three.js';
import type { UsdSpec, UsdSpecs } from '../three-types.js';
import { parseCrate } from './crate-layer.js';
import { ARC_FIELDS, type Arc } from './specs.js';
import { parseUsda } from './text-layer.js';

const PATH_FIELDS = ['targetPaths', 'connectionPaths', 'subLayers'];

const isText = (value: unknown): value is string => typeof value === 'string';

/** One USD file. */
export interface Layer {
  specs: UsdSpecs;
  linked: LinkedFiles;
}

/**
 * A layer's specs, with the same fields whether it is text or binary. Throws `invalid-model`.
 * @param onArray Is told the length of each array of a binary layer before it is made, and may throw.
 */
export async function parseLayer(
  bytes: Uint8Array,
  name: string,
  onArray: (length: number) => void,
): Promise<UsdSpecs> {
  const [{ USDAParser }, { USDCParser }] = await Promise.all([loadThree('USDAParser'), loadThree('USDCParser')]);
  const isCrate = headOf(bytes).startsWith('PXR-USDC');
  // The parsers' notes are about types of metadata, and name no prim.
  const { result: specs } = runLoader(`${name} cannot be read as USD`, () =>
    isCrate ? parseCrate(USDCParser, bytes, onArray) : parseUsda(USDAParser, textOf(bytes), name),
  );
  for (const { fields } of Object.values(specs) as UsdSpec[]) {
    // In a damaged binary layer, any field can have any type.
    const listIn = (field: string): unknown[] => (Array.isArray(fields[field]) ? fields[field] : []);
    for (const field of PATH_FIELDS.filter((one) => one in fields)) fields[field] = listIn(field).filter(isText);
    for (const field of ARC_FIELDS.filter((one) => one in fields)) {
      const arcs = listIn(field).filter((arc) => isText(arc) || isText((arc as Arc | undefined)?.asset)) as (
        Arc | string
      )[];
      fields[field] = arcs.map((arc) => (typeof arc === 'string' ? { asset: '', prim: arc } : arc));
    }
  }
  return specs;
}

export const subLayersOf = (specs: UsdSpecs): string[] => (specs['/']?.fields.subLayers as string[] | undefined) ?? [];

export const arcsOf = ({ fields }: UsdSpec): Arc[] =>
  ARC_FIELDS.flatMap((field) => (fields[field] as Arc[] | undefined) ?? []);

/** The path of the file that an attribute holds, if it holds one. */
export const assetOf = ({ fields }: UsdSpec): string | undefined =>
  fields.typeName === 'asset' && typeof fields.default === 'string' && fields.default !== ''
    ? fields.default
    : undefined;

export function referencesOf(specs: UsdSpecs): Reference[] {
  const all = Object.entries(specs) as [string, UsdSpec][];
  const layers = new Set([...subLayersOf(specs), ...all.flatMap(([, spec]) => arcsOf(spec).map(({ asset }) => asset))]);
  const images = new Set(all.flatMap(([path, spec]) => (path.includes('.inputs:') ? (assetOf(spec) ?? []) : [])));
  layers.delete('');
  return [...[...layers].map((uri) => ({ uri, hasReferences: true })), ...[...images].map((uri) => ({ uri }))];
}
