import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import { pointerTo, type Path } from '../../document/schema-node.js';
import type { Animation } from '../../document/schema/animation.js';
import { compileFormula, type Formula } from '../../expressions/formula.js';
import { typeOfWidth, WIDTHS, type ValueType } from '../../expressions/types.js';
import type { State } from '../pose/state.js';
import { attributeGroups, checkSameInLayers } from './attribute-groups.js';
import { valueAt, type Draft } from './draft.js';
import type { Moment } from './moments.js';
import { joinPath } from './path-syntax.js';
import type { Paths } from './paths.js';
import { accepts, read, widthOf, write, type Property } from './property.js';

export interface Driver {
  path: string;
  place: Path;
  property: Property;
  formula: Formula;
  /** The properties that it reads, by path as `joinPath` writes it. */
  inputs: Map<string, Property>;
}

const BUILT_IN = ['time', 'frame', 'value'];

const placeOf = ({ keys }: Property): string => pointerTo(keys);
const overlap = (a: Property, b: Property): boolean =>
  a.component === undefined || b.component === undefined || a.component === b.component;

/** An attribute that the job does not declare is as wide as whatever sets it. */
const isUndeclared = ({ keys }: Property, rest: State): boolean =>
  keys.at(-2) === 'attributes' && valueAt(rest, keys) === undefined;

function compile(
  { path, expression }: Animation['drivers'][number],
  property: Property,
  place: Path,
  scope: DriverScope,
): Driver {
  const { paths, rest, animated } = scope;
  const typeOfProperty = (found: Property): ValueType | undefined =>
    isUndeclared(found, rest) ? 'flexible' : typeOfWidth(widthOf(found));
  const groups = attributeGroups(rest.job, property);
  const readable = (segments: readonly string[]): Property | undefined => {
    const tables = groups.get(segments[0]);
    if (tables) {
      if (segments.length !== 2) return undefined;
      if (segments[0] === 'layer') checkSameInLayers(rest.job, segments[1], [...place, 'expression']);
      return tables.map((table) => readable([...table, segments[1]])).find(Boolean);
    }
    const found = paths.find(segments);
    if (typeof found === 'string') return undefined;
    const hasValue = read(found, rest) !== undefined && (!isUndeclared(found, rest) || found.keys[3] === 'nodes');
    return hasValue || animated.has(placeOf(found)) ? found : undefined;
  };
  const options = {
    pointer: pointerTo([...place, 'expression']),
    names: (parent: readonly string[]) => [
      ...(parent.length === 0 ? [...BUILT_IN, ...groups.keys()] : []),
      ...(groups.get(joinPath(parent)) ?? []).flatMap((table) => paths.namesUnder(table)),
      ...paths
        .namesUnder(parent)
        .filter((name) => typeof paths.find([...parent, name]) === 'string' || readable([...parent, name])),
    ],
    typeOf(segments: readonly string[]): ValueType | undefined {
      if (BUILT_IN.includes(segments[0]))
        return segments.length > 1 ? undefined : segments[0] === 'value' ? typeOfProperty(property) : 'float';
      const found = readable(segments);
      return found && (groups.has(segments[0]) ? 'flexible' : typeOfProperty(found));
    },
  };
  let formula = compileFormula(expression, options);
  const fits = formula.type !== 'flexible' && (accepts(property, WIDTHS[formula.type]) || property.widths.length === 0);
  if (!fits) formula = compileFormula(expression, { ...options, result: typeOfWidth(widthOf(property)) });
  const reads = formula.reads.filter(([name]) => !BUILT_IN.includes(name));
  return {
    path,
    place,
    property,
    formula,
    inputs: new Map(reads.map((segments) => [joinPath(segments), readable(segments)!])),
  };
}

function cycleError(first: Driver, needs: Map<Driver, Set<Driver>>): Error {
  const trail = new Set<Driver>();
  let at = first;
  for (; !trail.has(at); [at] = needs.get(at)!) trail.add(at);
  const cycle = [...[...trail].slice([...trail].indexOf(at)), at].map(({ path }) => describeValue(path));
  const hint = cycle.length === 2 ? ' Use "value" for what a property held before its driver.' : '';
  const shown = cycle.length > 12 ? [...cycle.slice(0, 10), '…', cycle.at(-1)] : cycle;
  return invalidAt([...at.place, 'expression'], `the drivers form a cycle: ${shown.join(' needs ')}.${hint}`);
}

/** Orders the drivers so that each comes after those whose properties it reads, by Kahn's algorithm. */
function inDependencyOrder(drivers: Driver[]): Driver[] {
  const writers = new Map<string, Driver[]>();
  for (const driver of drivers) {
    const others = writers.get(placeOf(driver.property)) ?? [];
    const rival = others.find(({ property }) => overlap(property, driver.property));
    if (rival)
      throw invalidAt(
        [...driver.place, 'path'],
        `${describeValue(driver.path)} already has a driver, at ${pointerTo(rival.place)}.`,
      );
    writers.set(placeOf(driver.property), [...others, driver]);
  }
  const writersOf = (input: Property): Driver[] =>
    writers.get(placeOf(input))?.filter(({ property }) => overlap(property, input)) ?? [];
  const needs = new Map(drivers.map((driver) => [driver, new Set([...driver.inputs.values()].flatMap(writersOf))]));
  const users = new Map(drivers.map((driver) => [driver, [] as Driver[]]));
  for (const [driver, needed] of needs) for (const other of needed) users.get(other)!.push(driver);
  const ordered = drivers.filter((driver) => needs.get(driver)!.size === 0);
  for (const ready of ordered) {
    for (const user of users.get(ready)!) {
      needs.get(user)!.delete(ready);
      if (needs.get(user)!.size === 0) ordered.push(user);
    }
  }
  const stuck = drivers.find((driver) => needs.get(driver)!.size > 0);
  if (stuck) throw cycleError(stuck, needs);
  return ordered;
}

interface DriverScope {
  paths: Paths;
  rest: State;
  /** The places of the properties that curves and drivers set. */
  animated: Set<string>;
}

/** Compiles the drivers, in the order in which they must run. Throws for a bad path, a bad expression or a cycle. */
export function compileDrivers(settings: Animation['drivers'], paths: Paths, rest: State, keyed: Property[]): Driver[] {
  const places = settings.map((_, i) => ['animation', 'drivers', i]);
  const properties = settings.map(({ path }, i) => paths.resolve(path, [...places[i], 'path']));
  const scope = { paths, rest, animated: new Set([...keyed, ...properties].map(placeOf)) };
  return inDependencyOrder(settings.map((driver, i) => compile(driver, properties[i], places[i], scope)));
}

export function runDriver({ property, formula, inputs }: Driver, draft: Draft<State>, moment: Moment): void {
  const result = formula.evaluate((segments) => {
    const [name] = segments;
    if (name === 'time' || name === 'frame') return moment[name];
    return read(name === 'value' ? property : inputs.get(joinPath(segments))!, draft.tree);
  });
  write(property, draft, result);
}
