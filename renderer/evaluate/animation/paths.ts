// Finds the property that a path names by walking the job's schema, so that a new field can be animated at once.
import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import { alternativesOf, childSchema, isRecord, type Path, type SchemaNode } from '../../document/schema-node.js';
import { jobSchema } from '../../document/schema/job.js';
import { numbersOf } from '../pose/attributes.js';
import { alternatives } from '../pose/rig.js';
import type { State } from '../pose/state.js';
import { valueAt } from './draft.js';
import { fallbackOf, nodeField } from './fallbacks.js';
import { joinPath, splitPath } from './path-syntax.js';
import { read, type Property } from './property.js';
import { describeLeaf, isVector, needsFields, type Place } from './schema-places.js';

/** These fields cannot be animated, because they say how and when the job is rendered and not what is in it. */
const NOT_OF_THE_SCENE = new Set([
  'time',
  'frames',
  'shutter',
  'depthScale',
  'animation',
  'timeoutSeconds',
  'strict',
  'ground',
  'showShadowAtlas',
  'showProbeAtlas',
]);
/** Fields of these names are read only when the job is loaded, so they cannot be animated at any depth. */
const FIXED = new Set(['normalize', 'onGround', 'idPerInstance']);
/** Tables whose entries a path may name without the job declaring them. */
const OPEN_TABLES = new Set<unknown>(['attributes', 'nodes']);
const COMPONENTS = ['xyzw', 'rgba'];

/** The rest of an error message that begins `the path "…"`. */
type Fault = string;

export class Paths {
  private readonly namesInLists = new WeakMap<unknown[], Map<unknown, number>>();

  /** @param state At rest. Until models are loaded into it, the names of their nodes are taken on trust. */
  constructor(
    private readonly state: State,
    private readonly traits: ReadonlyMap<string, { props: Record<string, SchemaNode> }>,
  ) {}

  /** Throws `invalid-job` at `place`, naming the path and what is wrong with it. */
  resolve(text: string, place: Path): Property {
    const segments = splitPath(text);
    const found = segments ? this.find(segments) : 'is not a path. Write it like lights.key.intensity.';
    if (typeof found === 'string') throw invalidAt(place, `the path ${describeValue(text)} ${found}`);
    return found;
  }

  find(segments: readonly string[]): Property | Fault {
    const { place, depth } = this.walk(segments);
    const property = this.propertyAt(place);
    const [here, next] = [describeValue(joinPath(segments.slice(0, depth))), segments[depth]];
    if (typeof property === 'string') return property;
    if (property && next === undefined) return property;
    if (property && depth === segments.length - 1) {
      const component = /^\d+$/.test(next)
        ? Number(next)
        : Math.max(...COMPONENTS.map((letters) => [...letters].indexOf(next)));
      const width = property.widths[0] ?? Infinity;
      if (component >= 0 && component < width && (width > 1 || property.kind === 'list')) {
        return property.kind === 'list' || read(property, this.state)
          ? { ...property, component }
          : `is one component of ${here}, which the job does not give.`;
      }
    }
    const names = this.namesAt(place);
    if (next === undefined) {
      const hint = names.length > 0 ? ` Go on, as in ${describeValue(joinPath([...segments, names[0]]))}.` : '';
      return `does not name a number, a vector or a colour that can change.${hint}`;
    }
    if (depth === 1 && segments[0] === 'materials') {
      return `names a material that is not in "materials". List it there, if only as {}.${alternatives(next, names)}`;
    }
    return `is wrong: ${depth === 0 ? 'the scene' : here} has no ${describeValue(next)}.${alternatives(next, names)}`;
  }

  /** The names that can follow a path. */
  namesUnder(segments: readonly string[]): string[] {
    const { place, depth } = this.walk(segments);
    return depth === segments.length ? this.namesAt(place) : [];
  }

  /** The keys of whatever a path names, if it names anything. */
  keysOf(segments: readonly string[]): Path | undefined {
    const { place, depth } = this.walk(segments);
    return depth === segments.length ? place.keys : undefined;
  }

  private walk(segments: readonly string[]): { place: Place; depth: number } {
    let place: Place = { keys: ['job'], schemas: [jobSchema as SchemaNode] };
    for (const [depth, name] of segments.entries()) {
      const next = this.enter(place, name);
      if (!next) return { place, depth };
      place = next;
    }
    return { place, depth: segments.length };
  }

  private enter({ keys, schemas }: Place, name: string): Place | undefined {
    const value = valueAt(this.state, keys);
    if (name === '__proto__' || (keys.length === 1 && this.isClosed(name))) return undefined;
    if (FIXED.has(name) && (keys.length === 1 || typeof keys.at(-1) === 'number')) return undefined;
    const options = schemas.flatMap(alternativesOf);
    if (Array.isArray(value)) {
      const index = options.some(isVector) ? undefined : this.indexIn(value, name);
      if (index === undefined) return undefined;
      const props = keys.at(-1) === 'traits' ? this.traits.get(value[index].type)?.props : undefined;
      const items = props
        ? [{ type: 'object', properties: props } as const]
        : options.flatMap((list) => childSchema(list, index) ?? []);
      return { keys: [...keys, index], schemas: items };
    }
    const declared = isRecord(value) && Object.hasOwn(value, name);
    const isOpen = declared || OPEN_TABLES.has(keys.at(-1));
    const children = options
      .filter(({ type, properties }) => type === 'object' && (properties || isOpen))
      .flatMap((parent) => childSchema(parent, name) ?? []);
    // A missing group, such as a sky or an emitter, is not created here, because it would lack its required fields.
    const isGroup = children.flatMap(alternativesOf).some(needsFields);
    return children.length === 0 || (isGroup && !declared) ? undefined : { keys: [...keys, name], schemas: children };
  }

  private isClosed(field: string): boolean {
    return NOT_OF_THE_SCENE.has(field) || (field === 'camera' && this.state.job.views !== undefined);
  }

  private indexIn(list: unknown[], name: string): number | undefined {
    let indices = this.namesInLists.get(list);
    if (!indices) {
      indices = new Map(list.map((entry, i) => [this.nameOfEntry(entry), i] as const).reverse());
      this.namesInLists.set(list, indices);
    }
    return indices.get(name) ?? (/^\d+$/.test(name) && Number(name) < list.length ? Number(name) : undefined);
  }

  private nameOfEntry(entry: unknown): unknown {
    if (!isRecord(entry)) return undefined;
    // A view is named by its label, whereas the label of an object is its class.
    const isView = this.state.job.views?.includes(entry);
    return (
      (isView ? entry.label : undefined) ??
      entry.name ??
      (this.traits.has(entry.type as string) ? entry.type : undefined)
    );
  }

  private namesAt(place: Place): string[] {
    const value = valueAt(this.state, place.keys);
    if (Array.isArray(value)) {
      if (place.schemas.flatMap(alternativesOf).some(isVector)) return [...COMPONENTS[0].slice(0, value.length)];
      return value.slice(0, 10_000).map((entry, i) => String(this.nameOfEntry(entry) ?? i));
    }
    const fields = place.schemas.flatMap(alternativesOf).flatMap(({ properties }) => Object.keys(properties ?? {}));
    return [...new Set([...fields, ...Object.keys(isRecord(value) ? value : {})])].filter((name) => {
      const child = this.enter(place, name);
      const holdsMore = child?.schemas
        .flatMap(alternativesOf)
        .some(({ type }) => type === 'object' || type === 'array');
      return child && (holdsMore || describeLeaf(child, undefined));
    });
  }

  private propertyAt(place: Place): Property | Fault | undefined {
    const { keys } = place;
    const held = valueAt(this.state, keys);
    const property = describeLeaf(place, Array.isArray(held) ? held.length : numbersOf(held)?.length);
    if (!property) return undefined;
    const inModel = nodeField(keys);
    if (!inModel && property.widths.length === 0) return 'names a list that the job does not give.';
    if (!inModel) return { ...property, fallback: fallbackOf(this.state, keys) };
    const { object, name, field } = inModel;
    const model = this.state.models[object];
    if (this.state.job.objects[object].model === undefined) return 'names a node of an object that has no model.';
    if (!model) return { ...property, fallback: property.kind === 'list' ? [0] : Array(property.widths[0]).fill(0) };
    const names = model.nodes.map((node) => node.name);
    const index = names.indexOf(name);
    if (index < 0) return `is wrong: the model has no node ${describeValue(name)}.${alternatives(name, names)}`;
    const node = model.nodes[index];
    const own = field === 'position' ? 'translation' : field;
    if (field === 'attributes') return { ...property, fallback: numbersOf(node.extras[keys.at(-1)!]) ?? [0] };
    if (field === 'weights' && node.weights.length === 0) return 'names a node that has no morph targets.';
    const widths = field === 'weights' ? [node.weights.length] : property.widths;
    // The curve writes to the model's own node, where it can be blended with the clips. A value in the job's `nodes`
    // would hide that, so then the curve writes there.
    if (held === undefined && !node.matrix)
      return { ...property, widths, keys: ['models', object, 'nodes', index, own] };
    const value = valueAt(node, [own]);
    return { ...property, widths, fallback: Array.isArray(value) ? value : numbersOf(value) };
  }
}
