// The subject of a picture is what cameras frame and what the ground lies under.
//
// What cannot be seen is never part of it. Unless `repair` is off, neither are a model's strays and backdrops. Those
// are guesses, so each model is judged alone: where a job puts its objects is always meant. The cost is one pass over
// each geometry's triangles, which is kept with the geometry.
import { boxCenter } from '../../math/box.js';
import type { Vec3 } from '../../math/vector.js';
import type { Warn } from '../../problems.js';
import { materialOf } from '../place/place-objects.js';
import { LayerFilter } from '../pose/layer-filter.js';
import { MaterialLibrary } from '../pose/material-library.js';
import type { Part, Pose } from '../pose/poser.js';
import { camerasOf, mayRepair, type State } from '../pose/state.js';
import { findBackdrops, isOverhead } from './backdrops.js';
import { boxOfItems, partsOf, visibleItems, type Item } from './items.js';
import { findStrays } from './strays.js';

const NO_LAYER = new LayerFilter(undefined);
const MOST_NAMES = 4;
const TURN_OFF = 'Set "repair": false to turn this off.';

interface Found {
  materials: State['job']['materials'];
  parts: Part[];
  /** In the object's own space. */
  center: Vec3;
  backdrops: Item[];
  strays: Item[];
}

function namesOf(items: Item[], kept: Part[]): string {
  const partly = new Set(kept.map(({ name }) => name));
  const names = [...new Set(items.map(({ part }) => part.name))];
  const shown = names.slice(0, MOST_NAMES).map((name) => `${partly.has(name) ? 'a part of ' : ''}"${name}"`);
  return shown.join(', ') + (names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '');
}

export class Subject {
  private readonly found = new WeakMap<Pose, Found>();
  /** By object: the names of the parts that guesses left out at first. Whatever flies off later still belongs. */
  private readonly suspects: Set<string>[] = [];

  /** @param first The pose of an object at the start of the job. */
  constructor(
    private readonly start: State,
    private readonly first: (object: number) => Pose,
    private readonly warn: Warn,
  ) {}

  /** What an object adds to the subject. The list is the same one for as long as the object is unchanged. */
  partsOf(state: State, object: number, pose: Pose): Part[] {
    return this.find(state, object, pose).parts;
  }

  /** Call it where a guess decides how the picture looks. */
  warnOfGuesses(object: number): void {
    const { parts, backdrops, strays } = this.find(this.start, object, this.first(object));
    const report = (code: string, items: Item[], reason: string): void => {
      if (items.length === 0) return;
      const what = `The subject was framed and grounded without ${namesOf(items, parts)}`;
      this.warn(code, `${what}, taken for ${reason}. ${TURN_OFF}`);
    };
    report('backdrop-ignored', backdrops, 'a floor or a backdrop around it');
    report('stray-ignored', strays, 'a stray far away from it');
  }

  /**
   * The names of an object's backdrops that would shut the world's light out. They are left out of the picture, unless
   * there are lights under them or the job places a camera.
   */
  roofsOf(object: number): Set<string> {
    const pose = this.first(object);
    const isPlaced = camerasOf(this.start.job).some(({ position, name }) => position ?? name !== undefined);
    if (isPlaced || !pose.model || pose.model.lights.length + this.start.job.lights.length > 0) return new Set();
    const { parts, backdrops, center } = this.find(this.start, object, pose);
    const names = backdrops.filter((item) => isOverhead(item, center)).map(({ part }) => part.name);
    const roofs = new Set(names.filter((name) => !parts.some((part) => part.name === name)));
    for (const name of roofs) {
      this.warn('backdrop-hidden', `"${name}" would keep all light from the subject, so it is not drawn. ${TURN_OFF}`);
    }
    return roofs;
  }

  private find(state: State, object: number, pose: Pose): Found {
    const { materials } = state.job;
    const known = this.found.get(pose);
    if (known?.materials === materials) return known;
    const isFirst = state === this.start && pose === this.first(object);
    if (!isFirst && !this.suspects[object]) this.find(this.start, object, this.first(object));

    const library = new MaterialLibrary(materials);
    const items = visibleItems(pose.parts, (part) => materialOf(part, pose.model, library, NO_LAYER));
    const guesses = pose.model && mayRepair(state.job, object) && (isFirst || this.suspects[object].size > 0);
    const isSuspect = ({ part }: Item): boolean => isFirst || this.suspects[object].has(part.name);
    const without = (some: Item[], left = new Set(some)): Item[] => items.filter((item) => !left.has(item));
    const backdrops = guesses ? findBackdrops(items).filter(isSuspect) : [];
    const strays = guesses ? findStrays(without(backdrops)).filter(isSuspect) : [];
    if (isFirst) this.suspects[object] = new Set([...backdrops, ...strays].map(({ part }) => part.name));

    const kept = without([...backdrops, ...strays]);
    const found = { materials, parts: partsOf(kept), center: boxCenter(boxOfItems(kept)), backdrops, strays };
    this.found.set(pose, found);
    return found;
  }
}
