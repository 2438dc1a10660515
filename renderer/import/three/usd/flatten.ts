// Composes a USD stage into one layer: sublayers, the selected variants, references, payloads and inherited classes.
// Opinions are visited from the strongest to the weakest, and the first for each field wins. Time offsets are not applied.
import { checkLimit } from '../../../document/limits.js';
import type { LinkedFile } from '../../linked-files.js';
import type { ModelSource } from '../../model-source.js';
import type { UsdSpec, UsdSpecs } from '../three-types.js';
import { arcsOf, assetOf, parseLayer, subLayersOf, type Layer } from './layers.js';
import { ARC_FIELDS, SPEC_TYPES, SPECIFIERS } from './specs.js';

interface IndexedLayer extends Layer {
  /** By a prim's path: the last parts of the paths of its properties and children, each with its separator. */
  members: Map<string, string[]>;
}

/** A layer and its sublayers, the strongest first. */
type Stack = IndexedLayer[];
type PathMap = (path: string) => string;

const SPEC_BYTES = 500;
/** Of an element of an array: between a float and a matrix of doubles. */
export const ELEMENT_BYTES = 12;
const COMPOSING_FIELDS = [...ARC_FIELDS, 'variantSetChildren'];
const [DEF, CLASS] = ['def', 'class'].map((name) => SPECIFIERS.indexOf(name));

function indexed(layer: Layer): IndexedLayer {
  const members = new Map<string, string[]>();
  for (const path of Object.keys(layer.specs)) {
    const at = path.search(/[./][^./]+$/);
    if (at < 0) continue;
    if (!members.has(path.slice(0, at))) members.set(path.slice(0, at), []);
    members.get(path.slice(0, at))!.push(path.slice(at));
  }
  return { ...layer, members };
}

class Flattener {
  readonly specs: UsdSpecs = Object.create(null);
  private readonly stacks = new Map<string, Stack>();

  constructor(private readonly source: ModelSource) {}

  async stackOf(layer: Layer): Promise<Stack> {
    const stack = [indexed(layer)];
    for (const asset of subLayersOf(layer.specs)) stack.push(...(await this.open(layer, asset)));
    return [...new Set(stack)];
  }

  /** Adds the opinions that `stack` has at `path` to the prim at `target`. The root's path is empty. */
  async visit(stack: Stack, path: string, target: string, mapped: PathMap, depth: number): Promise<void> {
    checkLimit(this.source.limits, 'nesting', depth, `The depth of the prims and references in ${this.source.name}`);
    const variants = new Map<string, string[]>();
    const children = new Set<string>();
    for (const layer of stack) {
      const spec = layer.specs[path];
      if (spec) this.merge(target, { specType: SPEC_TYPES.prim, fields: spec.fields });
      for (const member of layer.members.get(path) ?? []) {
        const [, set, variant] = /^\/\{(.*)=(.*)\}$/.exec(member) ?? [];
        if (member.startsWith('.'))
          this.merge(target + member, this.property(layer, layer.specs[path + member]!, mapped));
        else if (set === undefined) children.add(member);
        else if (variant !== '') variants.set(set, [...(variants.get(set) ?? []), variant]);
      }
    }
    for (const child of children) await this.visit(stack, path + child, target + child, mapped, depth + 1);
    for (const [set, names] of variants) {
      const selected = (this.specs[target]?.fields.variantSelection as Record<string, string> | undefined)?.[set];
      await this.visit(stack, `${path}/{${set}=${selected ?? names[0]}}`, target, mapped, depth + 1);
    }
    for (const layer of stack) {
      for (const { asset, prim } of layer.specs[path] ? arcsOf(layer.specs[path]) : []) {
        const other = asset === '' ? stack : await this.open(layer, asset);
        if (other.length === 0) continue;
        const from = prim || `/${other[0].specs['/']?.fields.defaultPrim ?? other[0].members.get('')?.[0].slice(1)}`;
        const isInside = (one: string): boolean => one.startsWith(from) && /^[./]?$/.test(one.charAt(from.length));
        await this.visit(
          other,
          from,
          target,
          (one) => (isInside(one) ? target + one.slice(from.length) : mapped(one)),
          depth + 1,
        );
      }
    }
  }

  private async open(from: Layer, asset: string): Promise<Stack> {
    const { source, stacks } = this;
    const file: LinkedFile | undefined = from.linked.get(asset);
    if (!file) {
      source.warn(
        'missing-layer',
        `${source.name}: the layer "${asset}" was not found, and was left out. Keep it with the model.`,
      );
      return [];
    }
    if (!stacks.has(file.name)) {
      // A layer that is among its own sublayers finds nothing there.
      stacks.set(file.name, []);
      const specs = await parseLayer(await source.read(file), file.name, (length) =>
        source.reserve(length * ELEMENT_BYTES),
      );
      stacks.set(file.name, await this.stackOf({ specs, linked: file.linked }));
    }
    return stacks.get(file.name)!;
  }

  /** With its targets in the stage's own paths, and an asset as an `ImageOrigin`. */
  private property(layer: Layer, spec: UsdSpec, mapped: PathMap): UsdSpec {
    const fields = { ...spec.fields };
    for (const key of ['targetPaths', 'connectionPaths']) {
      if (Array.isArray(fields[key]))
        fields[key] = (fields[key] as string[]).map((path) => mapped(path.replace(/\/\{[^}]*\}/g, '')));
    }
    const name = assetOf(spec);
    if (name !== undefined) fields.default = { name, file: layer.linked.get(name) };
    return { ...spec, fields };
  }

  private merge(path: string, { specType, fields }: UsdSpec): void {
    this.source.reserve(SPEC_BYTES);
    const merged = (this.specs[path] ??= { specType, fields: {} }).fields;
    const isClass = merged.specifier === CLASS;
    const hasValue = 'default' in merged || 'timeSamples' in merged;
    for (const [key, value] of Object.entries(fields)) {
      if (COMPOSING_FIELDS.includes(key) || (hasValue && key === 'timeSamples')) continue;
      if (key === 'variantSelection') merged[key] = { ...(value as object), ...(merged[key] as object) };
      else if (key === 'specifier' && key in merged) merged[key] = !isClass && value === DEF ? DEF : merged[key];
      else if (merged[key] === undefined || merged[key] === '') merged[key] = value;
    }
  }
}

export async function flatten(source: ModelSource, root: UsdSpecs): Promise<UsdSpecs> {
  const flattener = new Flattener(source);
  const stack = await flattener.stackOf({ specs: root, linked: source.linked });
  await flattener.visit(stack, '', '', (path) => path, 0);
  return Object.assign(flattener.specs, { '/': root['/'] ?? { specType: SPEC_TYPES.prim, fields: {} } });
}
